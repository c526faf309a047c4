//! From one whole block to its original bytes, verified.

use std::sync::Arc;

use super::cited::CitedBlock;
use super::spans::SpanReader;
use crate::coder::adaptive::Model;
use crate::error::require_eq;
use crate::format::block::{BlockHeader, BlockKind, WRONG_CHECKSUM};
use crate::format::body::BodyReader;
use crate::format::crc::crc;
use crate::format::referring::ReferringBody;
use crate::format::wire::{Fields, verify};
use crate::kernel::{Kernel, ensure_len};
use crate::reference::{copies, patch, primed};
use crate::sections::SectionReader;
use crate::{Base, Result, Table, streams};

/// Buffers that decoding reuses.
#[derive(Default)]
pub struct Scratch {
    spans: SpanReader,
    own: Vec<u8>,
    primed: primed::Scratch,
    patches: patch::Scratch,
    streams: streams::ReadScratch,
}

/// A block of any kind but classic, in memory.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub header: BlockHeader,
    pub body: &'a [u8],
    pub checksum: u32,
}

/// All that a block may need from outside.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub table: Option<&'a Table>,
    pub base: Option<&'a Base>,
    /// The blocks that it lists.
    pub cited: &'a [Arc<CitedBlock>],
}

impl Block<'_> {
    /// Decodes an independent block into `out`, which is exactly its size.
    pub fn decode(
        self,
        kernel: &dyn Kernel,
        sources: Sources,
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> Result<()> {
        let content_crc = match self.header.kind {
            BlockKind::Stored => {
                out.copy_from_slice(self.body);
                crc(0, out)
            }
            BlockKind::Referring => self.decode_referring(kernel, sources, scratch, out)?,
            _ => {
                let body = BodyReader::new(self.header, self.body);
                scratch.spans.read(kernel, sources.table, body, out)?.content
            }
        };
        Ok(self.header.verify(content_crc, self.checksum)?)
    }

    fn decode_referring(
        self,
        kernel: &dyn Kernel,
        Sources { table, base, cited }: Sources,
        Scratch { spans, own, primed, patches, streams }: &mut Scratch,
        out: &mut [u8],
    ) -> Result<u32> {
        let body = ReferringBody::read(self.header, self.body)?;
        body.verify_head(self.header)?;
        if body.references.is_empty() {
            return Ok(body.content_crc(spans.read_own(kernel, table, body.own, out)?));
        }
        let own = ensure_len(own, body.own.size);
        if !body.own.is_primed {
            spans.read_own(kernel, table, body.own, own)?;
        }
        let cited: Vec<_> = cited
            .iter()
            .map(|block| block.own_bytes(kernel, table, spans))
            .collect::<Result<_>>()?;

        let references = BodyReader::of_part(out.len(), body.references);
        let mut sections = SectionReader::new(kernel, table, references, &mut spans.work);
        let place = (self.header.offset, out.len());
        let copies =
            copies::read(&mut sections, place, cited.len(), (&mut patches.integers, streams))?;
        let gaps_len = copies::gaps(&copies, out.len()).map(|gap| gap.len()).sum();
        require_eq(own.len(), gaps_len, "a block's own bytes do not fill its gaps")?;
        let base_crc = copies::carry_out(&copies, (base, &cited), out)?;
        let stated = sections.body.header(Fields::word)?;
        // The head has been verified, so the fault is the base's.
        let base = base.filter(|_| copies.iter().any(|copy| copy.source == copies::BASE));
        verify(base_crc, stated, "a block has a checksum of a base that it does not use")
            .map_err(|damage| base.map_or(damage.into(), copies::differs))?;
        let mut own = &*own;
        if body.own.is_primed {
            let (part, mut work) = (BodyReader::of_part(own.len(), body.own.spans), Vec::new());
            own = primed::read(
                &mut SectionReader::new(kernel, table, part, &mut work),
                (&copies, out),
                primed,
            )?;
            verify(crc(crc(0, own), body.own.spans), body.own.checksum, WRONG_CHECKSUM)?;
        }
        copies::fill_gaps(&copies, own, out);
        patch::apply(&mut sections, out, (patches, streams))?;
        Ok(body.content_crc(crc(0, out)))
    }

    pub fn decode_adaptive(self, model: &mut Model, out: &mut [u8]) -> Result<()> {
        model.decode(self.body, out)?;
        Ok(self.header.verify(crc(0, out), self.checksum)?)
    }
}
