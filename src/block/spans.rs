//! Some bytes as a row of spans, whether they are a whole block or the own bytes of one.

use crate::format::block::WRONG_CHECKSUM;
use crate::format::body::{BodyReader, BodyWriter};
use crate::format::referring::OwnPart;
use crate::format::wire::{crc, verify};
use crate::kernel::{Kernel, with_standard_floats};
use crate::model::{self, Block, Models, Surveyor};
use crate::params::Params;
use crate::sections::{self, SectionReader, SectionWriter};
use crate::{Options, Result, Table};

/// The buffers that writing reuses.
#[derive(Default)]
pub struct SpanWriter {
    models: Models,
    surveyor: Surveyor,
    pub sections: sections::Scratch,
}

impl SpanWriter {
    /// Gives the body back, and the CRC of `bytes`.
    pub fn write<'a>(
        &'a mut self,
        kernel: &'a dyn Kernel,
        (options, params): (&'a Options, &Params),
        bytes: &[u8],
        body: BodyWriter<'a>,
    ) -> (BodyWriter<'a>, u32) {
        let mut sections =
            SectionWriter::new(kernel, options.table.as_ref(), body, &mut self.sections);
        let original_crc = with_standard_floats(|| {
            let block = Block::new(kernel, params, options.filter, bytes, &mut self.surveyor);
            model::write_spans(&mut self.models.0, block, &mut sections)
        });
        (sections.body, original_crc)
    }
}

/// The buffers that reading reuses.
#[derive(Default)]
pub struct SpanReader {
    pub work: Vec<u8>,
    models: Models,
}

/// The CRC of some original bytes, and that continued over what a checksum covers of their spans.
pub struct Crcs {
    pub original: u32,
    pub content: u32,
}

impl SpanReader {
    pub fn read(
        &mut self,
        kernel: &dyn Kernel,
        table: Option<&Table>,
        body: BodyReader,
        out: &mut [u8],
    ) -> Result<Crcs> {
        let mut sections = SectionReader::new(kernel, table, body, &mut self.work);
        let (mut original, mut done) = (0, 0);
        with_standard_floats(|| {
            while let Some(span) = sections.body.span()? {
                let out = &mut out[..done + span.size];
                self.models.of(span)?.read(span, &mut sections, out)?;
                (original, done) = (crc(original, &out[done..]), out.len());
            }
            Ok(Crcs { original, content: sections.body.continue_crc(original) })
        })
    }

    /// Decodes and verifies the own bytes of a block, which fill `out`. Returns their CRC.
    pub fn read_own(
        &mut self,
        kernel: &dyn Kernel,
        table: Option<&Table>,
        own: OwnPart,
        out: &mut [u8],
    ) -> Result<u32> {
        let crcs = self.read(kernel, table, BodyReader::of_part(own.size, own.spans), out)?;
        verify(crcs.content, own.checksum, WRONG_CHECKSUM)?;
        Ok(crcs.original)
    }
}
