//! Modelling a span as byte planes, so that a code for single bytes can see the order in numbers.
//!
//! The high bytes of numbers are predictable and the low bytes are not. Mixed, they look like
//! noise. Dealt out to a plane each, every one gets the code that suits it.

mod header;

use std::ops::Range;

use super::edges;
use super::interface::{Estimate, Fact, Model, Outline, Request, Role, StreamOutline};
use super::survey::Block;
use crate::filter::{FilterParams, MAX_STRIDE, WordTransform};
use crate::format::body::BodyReader;
use crate::format::span::SpanHeader;
use crate::kernel::{GROUP, ensure_groups};
use crate::sections::{SectionReader, SectionWriter};
use crate::streams::planes::{Scratch, reshape};
use crate::{Filter, Result};

#[derive(Default)]
pub struct Planes {
    reshaped: Scratch,
    decoded: Vec<u8>,
}

impl Model for Planes {
    fn role(&self) -> Role {
        Role::Numbers
    }

    fn estimate(&mut self, block: &mut Block, request: Request) -> Option<Estimate> {
        let bits = if is_bare(block) { 0 } else { block.survey(request.stretch).words.bits };
        Some(Estimate { bits, ends_span: true, ..Estimate::default() })
    }

    /// The survey is the plan, so any stretch can be written.
    fn write(&mut self, block: &mut Block, mut span: Range<usize>, sections: &mut SectionWriter) {
        while !span.is_empty() {
            let stretch = block.stretch_at(span.start);
            span.start = stretch.end;
            let bytes = &block.bytes[stretch.clone()];
            let filter = if is_bare(block) {
                FilterParams::PLAIN
            } else {
                block.survey(stretch).words.filter
            };
            header::write(&mut sections.body, filter, bytes.len());
            let words = edges::write(&mut sections.body, bytes, filter.word_range(bytes.len()));
            let planes = reshape(sections.kernel, filter, words, &mut self.reshaped);
            for plane in planes.chunks(planes.len() / filter.stride) {
                sections.write_stream(plane, block.params.planes);
            }
        }
    }

    fn has_tag(&self, tag: u8) -> bool {
        header::filter_of(tag).is_some()
    }

    fn read(
        &mut self,
        span: SpanHeader,
        sections: &mut SectionReader,
        out: &mut [u8],
    ) -> Result<()> {
        let (filter, start) = (header::read(&mut sections.body, span)?, out.len() - span.size);
        let words =
            edges::read(&mut sections.body, &mut out[start..], filter.word_range(span.size))?;
        read_words(sections, filter, &mut self.decoded, words)
    }

    fn outline(&self, span: SpanHeader, body: &mut BodyReader) -> Result<Outline> {
        let filter = header::read(body, span)?;
        let (words, name) = (filter.word_range(span.size), filter.name().unwrap_or_default());
        body.raw(span.size - words.len())?;
        let deltas: Vec<_> = (0..filter.stride).filter(|&plane| filter.has_delta(plane)).collect();
        let mut summary = format!("filter {name}");
        if filter.lead > 0 {
            summary += &format!(", words start at byte {}", filter.lead);
        }
        if !deltas.is_empty() {
            summary += &format!(", delta on planes {deltas:?}");
        }
        let facts = vec![
            ("filter", Fact::Text(name.to_owned())),
            ("lead", Fact::Number(filter.lead)),
            ("delta_planes", Fact::Numbers(deltas)),
        ];
        let plane = |_| StreamOutline {
            name: None,
            size: Some(words.len() / filter.stride),
            ends_column: None,
        };
        Ok(Outline {
            model: "planes",
            summary,
            facts,
            streams: (0..filter.stride).map(plane).collect(),
        })
    }
}

/// Whether this is the bare Huffman coder, which has nothing to choose.
fn is_bare(block: &Block) -> bool {
    block.wanted == Filter::None && !block.may_match()
}

/// Writes a span whose bytes are all the same.
pub fn write_run(sections: &mut SectionWriter, bytes: &[u8]) {
    header::write(&mut sections.body, FilterParams::PLAIN, bytes.len());
    sections.write_run(bytes);
}

fn read_words(
    sections: &mut SectionReader,
    filter: FilterParams,
    scratch: &mut Vec<u8>,
    words: &mut [u8],
) -> Result<()> {
    if filter.stride == 1 {
        sections.read_stream(words.len(), words)?;
        match filter.transform {
            WordTransform::Kept => {}
            WordTransform::Delta => sections.kernel.undo_byte_delta(words),
            WordTransform::Rotated => unreachable!("no filter rotates single bytes"),
        }
        return Ok(());
    }
    let size = words.len() / filter.stride;
    let groups = size.div_ceil(GROUP);
    let buffers = ensure_groups(scratch, groups * filter.stride).chunks_mut(groups);
    let mut planes: [&[u8]; MAX_STRIDE] = Default::default();
    for (plane, buffer) in planes.iter_mut().zip(buffers) {
        *plane = sections.borrow_stream(size, buffer.as_flattened_mut())?;
    }
    let planes = &planes[..filter.stride];
    sections.kernel.join_planes(planes, filter.plane_deltas, filter.transform, words);
    Ok(())
}
