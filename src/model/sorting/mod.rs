//! Modelling a span by block sorting, which suits prose and other text with few long repeats.

use std::ops::Range;

use super::interface::{Estimate, Fact, Model, Outline, Request, Role, StreamOutline};
use super::survey::Block;
use crate::Result;
use crate::format::body::BodyReader;
use crate::format::span::SpanHeader;
use crate::sections::{SectionReader, SectionWriter};
use crate::streams::block_sort::{self, Scratch};
use crate::streams::header::SortingHeader;

const TAG: u8 = 0x43;

#[derive(Default)]
pub struct Sorting(Scratch);

impl Model for Sorting {
    fn role(&self) -> Role {
        Role::Challenger
    }

    /// What a stretch takes depends on all the others in its span, so it has no price by itself.
    fn estimate(&mut self, _: &mut Block, _: Request) -> Option<Estimate> {
        None
    }

    fn write(&mut self, block: &mut Block, span: Range<usize>, sections: &mut SectionWriter) {
        let (size, text) = (span.len(), &block.bytes[span]);
        block_sort::write(sections, block.params.streams, text, &mut self.0, |sections, header| {
            sections.body.span(SpanHeader { tag: TAG, size });
            sections.body.header(|out| header.write(out));
        });
    }

    fn free_buffers(&mut self) {
        *self = Self::default();
    }

    fn has_tag(&self, tag: u8) -> bool {
        tag == TAG
    }

    fn read(
        &mut self,
        span: SpanHeader,
        sections: &mut SectionReader,
        out: &mut [u8],
    ) -> Result<()> {
        let header = sections.body.header(|input| SortingHeader::read(input, span.size))?;
        let start = out.len() - span.size;
        block_sort::read(sections, header, &mut self.0, &mut out[start..])
    }

    fn outline(&self, span: SpanHeader, body: &mut BodyReader) -> Result<Outline> {
        let strands = body.header(|input| SortingHeader::read(input, span.size))?.ends.len() + 1;
        Ok(Outline {
            model: "sorting",
            summary: format!("block sorting, in {strands} strands"),
            facts: vec![("strands", Fact::Number(strands))],
            streams: vec![StreamOutline {
                name: Some("ranks".to_owned()),
                size: None,
                ends_column: None,
            }],
        })
    }
}
