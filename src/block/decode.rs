//! From one whole block to its original bytes, verified.

use std::cell::RefCell;

use crate::coder::adaptive::Model;
use crate::format::block::{BlockHeader, BlockKind};
use crate::format::body::BodyReader;
use crate::format::wire::crc;
use crate::kernel::Kernel;
use crate::model::planes;
use crate::sections::SectionReader;
use crate::{Result, Table};

#[derive(Default)]
struct Scratch {
    work: Vec<u8>,
    streams: Vec<u8>,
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
    /// Decodes a stored or coded block into `out`, which is exactly its size.
    pub fn decode(self, kernel: &dyn Kernel, table: Option<&Table>, out: &mut [u8]) -> Result<()> {
        if self.header.kind == BlockKind::Stored {
            out.copy_from_slice(self.body);
            return Ok(self.header.verify(crc(0, out), &[], self.checksum)?);
        }
        SCRATCH.with_borrow_mut(|Scratch { work, streams }| {
            let body = BodyReader::new(self.body, out.len());
            let mut sections = SectionReader::new(kernel, table, body, work);
            let (mut original_crc, mut done) = (0, 0);
            while let Some(span) = sections.body.span()? {
                let out = &mut out[done..][..span.header.size];
                planes::read(&mut sections, span.header.filter, span.raw, streams, out)?;
                original_crc = crc(original_crc, out);
                done += out.len();
            }
            Ok(self.header.verify(original_crc, &sections.body.inner_headers, self.checksum)?)
        })
    }

    pub fn decode_adaptive(self, model: &mut Model, out: &mut [u8]) -> Result<()> {
        model.decode(self.body, out)?;
        Ok(self.header.verify(crc(0, out), &[], self.checksum)?)
    }
}
