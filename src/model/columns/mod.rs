//! Modelling text as a template and columns of values.
//!
//! Tables, logs and JSON are mostly numbers written out, and no match can see that 1013.25 follows
//! 1013.21. So the values are cut out and sorted into columns, where numbers are coded as numbers
//! and other texts as picks from a list. What is left is the *template*, with a marker for each
//! value, and that nearly vanishes in matches.
//!
//! On the way in, `cut/` finds the values, `table.rs` plans each column with `numbers.rs` or `list.rs`,
//! and `write.rs` makes the streams. Cutting is only a guess at what will code well. A value is taken
//! only with a form that prints its very bytes, so no text can be misread.

mod cut;
mod glance;
mod header;
mod list;
mod numbers;
mod outline;
mod picks;
mod predict;
mod read;
mod spelling;
mod table;
mod template;
mod write;

use std::ops::Range;

use self::glance::Glance;
use self::header::{MAX_COLUMNS, MAX_SPAN, TAG};
use self::table::Table;
use super::interface::{Estimate, Model, Outline, Request, Role};
use super::survey::texture::{Texture, WHOLE};
use super::survey::{Block, STRETCH};
use crate::format::body::BodyReader;
use crate::format::span::SpanHeader;
use crate::kernel::Kernel;
use crate::sections::{SectionReader, SectionWriter};
use crate::{Filter, Result};

/// A span ends before it would pass this. It has then long paid for its lists and tables, and its
/// buffers take a few MiB.
const VALUES_PER_SPAN: usize = 96 << 10;

/// So many bytes price a text.
const PRICED: usize = 32 << 10;

/// A text is of the same kind while its share of digits moves by one part in this many, and by what
/// chance can do to a sample.
const DRIFT: u32 = 3;
const CHANCE: u32 = WHOLE / 64;

#[derive(Default)]
pub struct Columns {
    /// The last stretch that was priced from its own bytes.
    priced: Option<Priced>,
    table: Table,
    writing: write::Scratch,
    reading: read::Scratch,
}

#[derive(Clone, Copy)]
struct Priced {
    texture: Texture,
    /// For a whole stretch.
    bits: u64,
    values: usize,
}

impl Priced {
    fn holds_for(self, now: Texture) -> bool {
        let then = self.texture;
        then.is_text()
            && now.is_text()
            && then.digits.abs_diff(now.digits) <= then.digits / DRIFT + CHANCE
    }
}

impl Columns {
    /// Cuts `text` and plans its columns, of which there may be none.
    fn plan(&mut self, kernel: &dyn Kernel, text: &[u8]) {
        let markers = template::markers(kernel, text);
        self.table.cutter.cut(kernel, text);
        self.table.plan(kernel, text, markers.len().min(MAX_COLUMNS).saturating_sub(1));
        template::assign(kernel, text, &markers, &mut self.table);
    }

    fn price(&mut self, block: &mut Block, stretch: Range<usize>) -> Option<Priced> {
        let (kernel, params, texture) =
            (block.kernel, block.params.streams, block.texture(&stretch));
        let bytes = &block.bytes[stretch];
        // Where text is mingled with other data, no part stands for the whole.
        let text = if texture.is_text() { glance::middle(bytes, PRICED) } else { bytes };
        self.plan(kernel, text);
        let values = self.table.columns.last()?.values.end * STRETCH / text.len();
        let planned = (text, &self.table);
        let bits = write::estimate(
            kernel,
            params,
            planned,
            bytes.len(),
            &mut self.writing,
            block.streams(),
        );
        Some(Priced { texture, bits: bits * STRETCH as u64 / bytes.len() as u64, values })
    }
}

impl Model for Columns {
    fn role(&self) -> Role {
        Role::Numbers
    }

    fn start_block(&mut self, _: &Block) {
        self.priced = None;
    }

    fn estimate(&mut self, block: &mut Block, request: Request) -> Option<Estimate> {
        let params = block.params.columns.filter(|_| block.wanted == Filter::Auto)?;
        let Request { stretch, span_start, to_beat } = request;
        // The survey also shows the chooser when a table starts to repeat itself, which no sample can.
        let (survey, texture) = (block.survey(stretch.clone()), block.texture(&stretch));
        if !self.priced.is_some_and(|priced| priced.holds_for(texture)) {
            let glance =
                Glance { bytes: &block.bytes[stretch.clone()], survey, texture, params, to_beat };
            let has_hope = glance.has_hope(block.kernel, &mut self.table.cutter);
            self.priced = has_hope.then(|| self.price(block, stretch.clone())).flatten();
        }
        let Priced { bits, values, .. } = self.priced?;
        let scaled = |whole: u64| whole * stretch.len() as u64 / STRETCH as u64;
        let toll = scaled(
            params.toll_per_value * values as u64 + params.least_gain.map_or(0, |gain| bits / gain),
        );
        let next_len = stretch.end - span_start + STRETCH;
        let ends_span = next_len > MAX_SPAN || next_len / STRETCH * values > VALUES_PER_SPAN;
        Some(Estimate { bits: scaled(bits), toll, starts_span: false, ends_span })
    }

    fn write(&mut self, block: &mut Block, span: Range<usize>, sections: &mut SectionWriter) {
        let text = &block.bytes[span];
        self.plan(block.kernel, text);
        write::write(
            sections,
            block.params.streams,
            (text, &mut self.table),
            &mut self.writing,
            block.streams(),
        );
    }

    fn free_buffers(&mut self) {
        (self.table, self.writing) = Default::default();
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
        let columns = sections.body.header(|input| header::read(input, span.size))?;
        let start = out.len() - span.size;
        read::read(sections, &columns, &mut self.reading, &mut out[start..])
    }

    fn outline(&self, span: SpanHeader, body: &mut BodyReader) -> Result<Outline> {
        Ok(outline::of(&body.header(|input| header::read(input, span.size))?))
    }
}
