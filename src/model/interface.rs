//! What a model is.

use std::ops::Range;

use super::survey::Block;
use crate::Result;
use crate::format::body::BodyReader;
use crate::format::span::SpanHeader;
use crate::sections::{SectionReader, SectionWriter};

/// A way to turn a span into streams, and back.
pub trait Model: Send + Sync {
    fn role(&self) -> Role;

    /// Forgets every plan. Blocks go to any thread, so nothing may be left of the one before.
    fn start_block(&mut self, _block: &Block) {}

    /// Prices a stretch, and keeps a plan for writing it. Gives nothing if the model does not suit
    /// it, or has no hope of beating the price so far.
    fn estimate(&mut self, block: &mut Block, request: Request) -> Option<Estimate>;

    /// Writes one or more stretches in a row, by the plans that their estimates left.
    fn write(&mut self, block: &mut Block, span: Range<usize>, sections: &mut SectionWriter);

    /// Gives back the memory that writing takes, but keeps every plan.
    fn free_buffers(&mut self) {}

    /// Whether spans that start with `tag` are this model's.
    fn has_tag(&self, tag: u8) -> bool;

    /// Decodes a span into the end of `out`, which before that has the block so far.
    fn read(
        &mut self,
        span: SpanHeader,
        sections: &mut SectionReader,
        out: &mut [u8],
    ) -> Result<()>;

    /// Reads a span up to its first stream, and says what it holds.
    fn outline(&self, span: SpanHeader, body: &mut BodyReader) -> Result<Outline>;
}

/// What a model is for, which says where a second pass could gain.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Numbers,
    Strings,
    /// It gives no prices, and is tried on whole runs of what others have won.
    Challenger,
}

#[derive(Clone)]
pub struct Request {
    pub stretch: Range<usize>,
    /// Where this model's open span starts, or with none the stretch. Plans for earlier bytes are dead.
    pub span_start: usize,
    /// The lowest price that another model has given.
    pub to_beat: Option<u64>,
}

#[derive(Clone, Copy, Default)]
pub struct Estimate {
    pub bits: u64,
    /// What the level charges, in bits, for the model's time.
    pub toll: u64,
    /// Whether the stretch cannot join the model's open span.
    pub starts_span: bool,
    /// Whether no later stretch should join it.
    pub ends_span: bool,
}

impl Estimate {
    pub fn price(self) -> u64 {
        self.bits + self.toll
    }
}

/// A span, as a listing shows it.
pub struct Outline {
    pub model: &'static str,
    /// Its header, in words and as data.
    pub summary: String,
    pub facts: Vec<(&'static str, Fact)>,
    pub streams: Vec<StreamOutline>,
}

/// The value of one field of a span's header.
#[allow(missing_docs, reason = "not public API")]
pub enum Fact {
    Number(usize),
    Numbers(Vec<usize>),
    Text(String),
}

pub struct StreamOutline {
    /// A plane has none.
    pub name: Option<String>,
    /// Absent if the stream has a header of its own.
    pub size: Option<usize>,
    /// The column that it is the last stream of.
    pub ends_column: Option<ColumnOutline>,
}

/// Some streams in a row that a reader thinks of as one thing.
pub struct ColumnOutline {
    pub name: String,
    /// How it is coded, in words.
    pub about: String,
    pub values: usize,
}
