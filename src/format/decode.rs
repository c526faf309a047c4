//! From one whole block to its original bytes, verified.

use std::cell::RefCell;

use super::block::{BlockHeader, BlockKind};
use super::body::{BodyReader, Section, Span};
use super::section::{CodeSource, Coding, REMEMBERED_CODES};
use super::wire::crc;
use crate::coder::adaptive::Model;
use crate::coder::{node_order, symbol_order};
use crate::error::Damage;
use crate::filter::{MAX_STRIDE, WordTransform};
use crate::huffman::{Code, english};
use crate::kernel::{GROUP, Kernel, ensure_groups};
use crate::{Error, Result, Table};

#[derive(Default)]
struct Scratch {
    work: Vec<u8>,
    planes: Vec<u8>,
}

thread_local! {
    /// Kept between calls, because fresh pages cost more than decoding a small input.
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// A block of any kind but classic, in memory.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub header: BlockHeader,
    pub body: &'a [u8],
    pub checksum: u32,
}

impl Block<'_> {
    /// Decodes a stored block or a block of spans into `out`, which is exactly its size.
    pub fn decode(self, kernel: &dyn Kernel, table: Option<&Table>, out: &mut [u8]) -> Result<()> {
        if self.header.kind == BlockKind::Stored {
            out.copy_from_slice(self.body);
            return Ok(self.header.verify(crc(0, out), &[], self.checksum)?);
        }
        SCRATCH.with_borrow_mut(|Scratch { work, planes }| {
            let reader = BodyReader::new(self.body, out.len());
            let mut spans = SpanDecoder { kernel, table, reader, work, codes: Vec::new() };
            let (mut original_crc, mut done) = (0, 0);
            while let Some(span) = spans.reader.span()? {
                let out = &mut out[done..][..span.header.size];
                spans.decode_span(&span, planes, out)?;
                original_crc = crc(original_crc, out);
                done += out.len();
            }
            Ok(self.header.verify(original_crc, &spans.reader.inner_headers, self.checksum)?)
        })
    }

    pub fn decode_adaptive(self, model: &mut Model, out: &mut [u8]) -> Result<()> {
        model.decode(self.body, out)?;
        Ok(self.header.verify(crc(0, out), &[], self.checksum)?)
    }
}

struct SpanDecoder<'a> {
    kernel: &'a dyn Kernel,
    table: Option<&'a Table>,
    reader: BodyReader<'a>,
    work: &'a mut Vec<u8>,
    codes: Vec<Code>,
}

impl<'a> SpanDecoder<'a> {
    fn decode_span(&mut self, span: &Span, scratch: &mut Vec<u8>, out: &mut [u8]) -> Result<()> {
        let reshape = span.header.reshape;
        let words = reshape.word_range(out.len());
        let (lead, tail) = span.edges.split_at(words.start);
        out[..words.start].copy_from_slice(lead);
        out[words.end..].copy_from_slice(tail);
        let words = &mut out[words];

        if reshape.stride == 1 {
            let first = self.reader.section()?;
            self.decode_plane(first, words.len(), words)?;
            if reshape.words == WordTransform::Delta {
                self.kernel.undo_byte_delta(words);
            }
        } else {
            let size = span.header.plane_size();
            let groups = size.div_ceil(GROUP);
            let mut planes: [&[u8]; MAX_STRIDE] = Default::default();
            for (index, buffer) in
                ensure_groups(scratch, groups * reshape.stride).chunks_mut(groups).enumerate()
            {
                let first = self.reader.section()?;
                // A plane of noise is joined straight from the block.
                if first.header.coding == Coding::Stored && first.size == size {
                    planes[index] = first.payload;
                    continue;
                }
                let buffer = buffer.as_flattened_mut();
                self.decode_plane(first, size, buffer)?;
                planes[index] = &buffer[..size];
            }
            self.kernel.join_planes(
                &planes[..reshape.stride],
                reshape.plane_deltas,
                reshape.words,
                words,
            );
        }
        Ok(())
    }

    /// Decodes a plane of `size` bytes, from its first `section` on, to the start of `buffer`.
    fn decode_plane(
        &mut self,
        mut section: Section<'a>,
        size: usize,
        buffer: &mut [u8],
    ) -> Result<()> {
        let mut done = 0;
        loop {
            let start = done;
            done += section.size;
            self.decode_section(section, &mut buffer[start..])?;
            if done == size {
                return Ok(());
            }
            section = self.reader.section()?;
        }
    }

    fn decode_section(
        &mut self,
        Section { header, payload, size }: Section,
        buffer: &mut [u8],
    ) -> Result<()> {
        let out = &mut buffer[..size];
        let code = match &header.source {
            None if header.coding == Coding::Run => {
                out.fill(payload[0]);
                return Ok(());
            }
            None => {
                out.copy_from_slice(payload);
                return Ok(());
            }
            Some(CodeSource::Own(code)) => code,
            Some(CodeSource::Earlier(index)) => self
                .codes
                .get(usize::from(*index))
                .ok_or(Damage("a section uses a code that its block lacks"))?,
            Some(CodeSource::English) => &english::CODE,
            Some(CodeSource::Trained(id)) => match self.table {
                Some(table) if table.id() == *id => table.code(),
                other => {
                    return Err(Error::TableNeeded { needed: *id, given: other.map(Table::id) });
                }
            },
        };
        if header.coding == Coding::NodeOrder {
            node_order::decode(
                self.kernel,
                code,
                payload,
                header.pad_bits,
                self.work,
                size,
                buffer,
            )?;
        } else {
            symbol_order::decode(code, payload, header.pad_bits, out)?;
        }
        if let (Some(CodeSource::Own(code)), ..REMEMBERED_CODES) = (header.source, self.codes.len())
        {
            self.codes.push(code);
        }
        Ok(())
    }
}
