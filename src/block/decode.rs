//! From one whole block to its original bytes, verified.

use crate::coder::adaptive::Model;
use crate::format::block::{BlockHeader, BlockKind};
use crate::format::body::BodyReader;
use crate::format::wire::crc;
use crate::kernel::{Kernel, with_standard_floats};
use crate::model::Models;
use crate::sections::SectionReader;
use crate::{Result, Table};

/// Buffers that decoding reuses.
#[derive(Default)]
pub struct Scratch {
    work: Vec<u8>,
    models: Models,
}

/// A block of any kind but classic, in memory.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub header: BlockHeader,
    pub body: &'a [u8],
    pub checksum: u32,
}

impl Block<'_> {
    /// Decodes an independent block into `out`, which is exactly its size.
    pub fn decode(
        self,
        kernel: &dyn Kernel,
        table: Option<&Table>,
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> Result<()> {
        if self.header.kind == BlockKind::Stored {
            out.copy_from_slice(self.body);
            return Ok(self.header.verify(crc(0, out), self.checksum)?);
        }
        with_standard_floats(|| self.decode_spans(kernel, table, scratch, out))
    }

    fn decode_spans(
        self,
        kernel: &dyn Kernel,
        table: Option<&Table>,
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> Result<()> {
        let Scratch { work, models } = scratch;
        let body = BodyReader::new(self.header, self.body);
        let mut sections = SectionReader::new(kernel, table, body, work);
        let (mut original_crc, mut done) = (0, 0);
        while let Some(span) = sections.body.span()? {
            let out = &mut out[..done + span.size];
            models.of(span)?.read(span, &mut sections, out)?;
            (original_crc, done) = (crc(original_crc, &out[done..]), out.len());
        }
        Ok(self.header.verify(sections.body.continue_crc(original_crc), self.checksum)?)
    }

    pub fn decode_adaptive(self, model: &mut Model, out: &mut [u8]) -> Result<()> {
        model.decode(self.body, out)?;
        Ok(self.header.verify(crc(0, out), self.checksum)?)
    }
}
