//! Some bytes as a row of spans, whether they are a whole block or the own bytes of one.

use super::programs;
use crate::format::block::WRONG_CHECKSUM;
use crate::format::body::{BodyReader, BodyWriter};
use crate::format::crc::crc;
use crate::format::referring::OwnPart;
use crate::format::wire::verify;
use crate::kernel::{Conversion, Kernel, with_standard_floats};
use crate::memory;
use crate::model::{self, Block, Models, Surveyor};
use crate::params::Params;
use crate::sections::{self, SectionReader, SectionWriter};
use crate::{Filter, Options, Result, Table};

/// The buffers that writing reuses.
#[derive(Default)]
pub struct SpanWriter {
    models: Models,
    surveyor: Surveyor,
    pub sections: sections::Scratch,
    /// The bytes with their branches made absolute.
    converted: Vec<u8>,
}

impl SpanWriter {
    /// Gives the body back, and the CRC of `bytes`.
    pub fn write<'a>(
        &'a mut self,
        kernel: &'a dyn Kernel,
        (options, params): (&'a Options, &Params),
        bytes: &[u8],
        mut body: BodyWriter<'a>,
    ) -> (BodyWriter<'a>, u32) {
        let Self { models: Models(models), surveyor, sections, converted } = self;
        let may_convert = params.converts_branches && options.filter == Filter::Auto;
        let regions = if may_convert { programs::find(kernel, bytes) } else { Vec::new() };
        let original_crc = (!regions.is_empty()).then(|| crc(0, bytes));
        if !regions.is_empty() {
            body.programs(&regions);
            memory::copy_into(bytes, converted);
            programs::convert(kernel, &regions, Conversion::ToAbsolute, converted);
        }
        let bytes = if regions.is_empty() { bytes } else { &converted[..] };

        let mut sections = SectionWriter::new(kernel, options.table.as_ref(), body, sections);
        let spans_crc = with_standard_floats(|| {
            let (start, block) =
                (sections.mark(), Block::new(kernel, params, options.filter, bytes, surveyor));
            let is_revised = options.is_extreme && params.is_revised && block.may_match();
            let (spans, spans_crc) = model::write_spans(models, block, &mut sections);
            if is_revised && let Some(revision) = model::plan_revision(spans) {
                let block = Block::new(kernel, revision.params, options.filter, bytes, surveyor);
                sections.try_instead(start, 1, |sections| revision.write(models, block, sections));
            }
            spans_crc
        });
        (sections.body, original_crc.unwrap_or(spans_crc))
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
        let (regions, mut original, mut done) = (sections.body.programs()?, 0, 0);
        with_standard_floats(|| {
            while let Some(span) = sections.body.span()? {
                let out = &mut out[..done + span.size];
                self.models.of(span)?.read(span, &mut sections, out)?;
                if regions.is_empty() {
                    original = crc(original, &out[done..]);
                }
                done = out.len();
            }
            if !regions.is_empty() {
                programs::convert(kernel, &regions, Conversion::ToRelative, out);
                original = crc(0, out);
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
