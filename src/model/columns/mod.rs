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

use self::header::{MAX_COLUMNS, MAX_SPAN, TAG};
use self::table::Table;
use super::interface::{Estimate, Model, Outline, Request};
use super::survey::texture::{Texture, WHOLE};
use super::survey::{Block, STRETCH};
use crate::format::body::BodyReader;
use crate::format::span::SpanHeader;
use crate::kernel::Kernel;
use crate::params::ColumnParams;
use crate::sections::{SectionReader, SectionWriter};
use crate::{Filter, Result};

/// A span ends before it would pass this. It has then long paid for its lists and tables, and its
/// buffers take a few MiB.
const VALUES_PER_SPAN: usize = 96 << 10;

/// A shorter text has too few values in any column.
const SHORTEST: usize = 512;

/// So many bytes show whether a text has values at all, and so many price it.
const GLANCED: usize = 4 << 10;
const PRICED: usize = 32 << 10;

// Margins, each as "one part in so many".
/// How much of the price to beat the tolls may take, and how much of a stretch must be text.
const MOST_TOLL: u64 = 3;
const LEAST_TEXT: u32 = 4;
/// What a filter saves on bytes that are no text.
const FILTER_GAIN: u64 = 10;
/// How far its share of digits may move while a text is of the same kind.
const DRIFT: u32 = 3;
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
            && then.digits.abs_diff(now.digits) <= then.digits / DRIFT + WHOLE / 64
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

    fn price(
        &mut self,
        block: &mut Block,
        stretch: Range<usize>,
        to_beat: Option<u64>,
        params: ColumnParams,
    ) -> Option<Priced> {
        let texture = block.texture(&stretch);
        let (kernel, words, bytes) =
            (block.kernel, block.latest_survey(&stretch).words, &block.bytes[stretch]);
        // Values can be much of what a text costs only if it has enough bytes of them.
        let needed = to_beat.map_or(0, |bits| bits / params.bits_per_value_byte);
        let digits = u64::from(texture.digits) * bytes.len() as u64 / u64::from(WHOLE);
        // A bright picture has no control bytes either. But filters help only text that is all digits.
        let is_picture = words.bits < words.plain_bits - words.plain_bits / FILTER_GAIN
            && texture.digits < WHOLE / LEAST_TEXT;
        (bytes.len() >= SHORTEST
            && digits > needed / 4
            && texture.text >= WHOLE / LEAST_TEXT
            && !is_picture)
            .then_some(())?;
        let middle =
            |len: usize| &bytes[bytes.len().saturating_sub(len) / 2..][..len.min(bytes.len())];
        // Where text gives way to other data, no part stands for the whole.
        let text = if texture.is_text() { middle(PRICED) } else { bytes };
        if texture.is_text()
            && let Some(to_beat) = to_beat
        {
            let glanced = middle(GLANCED);
            self.table.cutter.cut(kernel, glanced);
            let tokens = &self.table.cutter.tokens;
            let scaled = |count: usize| count as u64 * bytes.len() as u64 / glanced.len() as u64;
            let in_values = scaled(tokens.iter().map(|token| usize::from(token.len)).sum());
            (in_values > needed
                && params.toll_per_value * scaled(tokens.len()) < to_beat / MOST_TOLL)
                .then_some(())?;
        }
        self.plan(kernel, text);
        let (params, values) = (block.params.streams, self.table.columns.last()?.values.end);
        let bits = write::estimate(
            kernel,
            params,
            (text, &self.table),
            bytes.len(),
            &mut self.writing,
            block.streams(),
        );
        Some(Priced {
            texture,
            bits: bits * STRETCH as u64 / bytes.len() as u64,
            values: values * STRETCH / text.len(),
        })
    }
}

impl Model for Columns {
    fn start_block(&mut self, _: &Block) {
        self.priced = None;
    }

    fn estimate(&mut self, block: &mut Block, request: Request) -> Option<Estimate> {
        let params = block.params.columns.filter(|_| block.wanted == Filter::Auto)?;
        let Request { stretch, span_start, to_beat } = request;
        let texture = block.texture(&stretch);
        if !self.priced.is_some_and(|priced| priced.holds_for(texture)) {
            self.priced = self.price(block, stretch.clone(), to_beat, params);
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
