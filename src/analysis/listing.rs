//! What a .huf file holds, from its headers alone.

use std::io::{Read, Seek};

use crate::archive::classic::Opening;
use crate::archive::framing::Framing;
use crate::archive::source::Buffered;
use crate::format::block::{BlockHeader, BlockKind, MAX_LONG_BLOCK};
use crate::format::body::{BodyReader, Section};
use crate::format::frame::{EndRecord, FrameHeader, Record};
use crate::format::programs::Region;
use crate::format::referring::ReferringBody;
use crate::format::section::{CodeSource, Coding};
use crate::huffman::Lengths;
use crate::kernel::Machine;
pub use crate::model::Fact;
use crate::model::{ColumnOutline, Models, Outline, StreamOutline};
use crate::streams::header::{Form, StreamHeader};
use crate::{Options, Result};

#[derive(Default)]
pub struct Summary {
    pub original_bytes: u64,
    pub compressed_bytes: u64,
    pub frames: u64,
    pub blocks: u64,
    /// The first frame's header.
    pub header: FrameHeader,
    /// The mode that wrote the blocks, or `mixed`.
    pub method: &'static str,
    /// The size and any stored name of the first base that a frame needs.
    pub base: Option<(u64, Option<String>)>,
    /// The largest window for far repeats, or zero.
    pub window: u64,
}

/// One header's fields.
pub enum Item {
    Frame {
        position: u64,
        header: FrameHeader,
    },
    Block {
        position: u64,
        kind: &'static str,
        offset: u64,
        size: u64,
        body_bytes: u64,
    },
    /// The bytes that a block copies, what saying so takes, and the offsets of the blocks that it cites.
    Copies {
        size: usize,
        bytes: usize,
        cited: Vec<u64>,
    },
    /// Bytes of the block whose branches were made absolute.
    Program {
        machine: &'static str,
        start: usize,
        size: usize,
    },
    Span {
        size: usize,
        model: &'static str,
        /// The model's header, in words and as data.
        summary: String,
        facts: Vec<(&'static str, Fact)>,
    },
    /// What the sections since the last column or span belong to, and what they take with their headers.
    Column {
        name: String,
        about: String,
        values: usize,
        bytes: usize,
    },
    Index {
        position: u64,
        entries_bytes: u64,
    },
    Section {
        /// The number of its stream in the span, and that stream's name unless it is a plane.
        plane: usize,
        stream: Option<String>,
        coding: &'static str,
        size: u64,
        payload_bytes: u64,
        code: Option<CodeFields>,
    },
}

pub struct CodeFields {
    pub pad_bits: usize,
    /// Where the code comes from, in words.
    pub source: String,
    /// What that takes in the header.
    pub table_bytes: usize,
    /// Present if the section has a code of its own.
    pub lengths: Option<Box<Lengths>>,
}

/// Walks all of `input`. If there is a `visit`, it gets every header, down to the sections.
pub fn list(
    input: impl Read + Seek,
    mut visit: Option<&mut dyn FnMut(Item) -> Result<()>>,
) -> Result<Summary> {
    let options = Options::new();
    let mut framing = Framing::new(Buffered::new(input, &options), &options);
    let mut summary = Summary { method: "blocks", ..Summary::default() };
    while let Some(record) = framing.next()? {
        let position = framing.record_start;
        match record {
            Record::Frame(header) => {
                if summary.frames == 0 {
                    summary.header = header.clone();
                }
                summary.frames += 1;
                let base = header.reach.base_size.map(|size| (size, header.base_name()));
                summary.base = summary.base.or(base);
                summary.window = summary.window.max(header.reach.window);
                visit.as_mut().map_or(Ok(()), |visit| visit(Item::Frame { position, header }))?;
            }
            Record::End(EndRecord { entries_len: None, .. }) => {}
            Record::End(EndRecord { entries_len: Some(entries_bytes), .. }) => {
                let item = Item::Index { position, entries_bytes };
                visit.as_mut().map_or(Ok(()), |visit| visit(item))?;
            }
            Record::Block(header) => {
                let (kind, method) = names(header.kind);
                summary.method =
                    if summary.blocks == 0 || summary.method == method { method } else { "mixed" };
                summary.blocks += 1;
                let Some(visit) = &mut visit else {
                    framing.skip_block(header, header.body_len)?;
                    continue;
                };
                visit(Item::Block {
                    position,
                    kind,
                    offset: header.offset,
                    size: header.size,
                    body_bytes: header.body_len,
                })?;
                visit_body(&mut framing, header, *visit)
                    .map_err(|error| error.in_record(position))?;
            }
        }
    }
    Ok(Summary {
        original_bytes: framing.checkpoint.produced,
        compressed_bytes: framing.checkpoint.position,
        ..summary
    })
}

/// What to call a kind of block, and the mode that writes it.
fn names(kind: BlockKind) -> (&'static str, &'static str) {
    match kind {
        BlockKind::Stored => ("stored", "blocks"),
        BlockKind::Coded => ("coded", "blocks"),
        BlockKind::Long => ("long", "blocks"),
        BlockKind::Referring => ("referring", "blocks"),
        BlockKind::ChainStart => ("chain start", "blocks"),
        BlockKind::Chained => ("chained", "blocks"),
        BlockKind::Recoded => ("chained with new codes", "blocks"),
        BlockKind::Classic => ("classic", "classic"),
        BlockKind::Adaptive => ("adaptive", "adaptive"),
    }
}

fn visit_body(
    framing: &mut Framing<Buffered<impl Read + Seek>>,
    header: BlockHeader,
    visit: &mut dyn FnMut(Item) -> Result<()>,
) -> Result<()> {
    match header.kind {
        BlockKind::Stored
        | BlockKind::Adaptive
        | BlockKind::ChainStart
        | BlockKind::Chained
        | BlockKind::Recoded => framing.skip_block(header, header.body_len),
        BlockKind::Classic => {
            let Opening { code, pad_bits, bytes, header_len } = Opening::read(framing, header)?;
            let code = Some(code_fields(&CodeSource::Own(Box::new(code)), pad_bits));
            let (coding, payload_bytes) =
                (coding_name(Coding::SymbolOrder), header.body_len - header_len as u64);
            visit(Item::Section {
                plane: 0,
                stream: None,
                coding,
                size: header.size,
                payload_bytes,
                code,
            })?;
            framing.skip_block(header, header.body_len - bytes.len() as u64)
        }
        BlockKind::Coded | BlockKind::Long => {
            visit_spans(BodyReader::new(header, framing.block(header)?.body), visit)
        }
        BlockKind::Referring => {
            let body = ReferringBody::read(header, framing.block(header)?.body)?;
            let (size, bytes) = (header.size as usize - body.own.size, body.references.len());
            if size > 0 {
                visit(Item::Copies { size, bytes, cited: body.cited })?;
            }
            if body.own.is_primed {
                let summary = format!("matches into the copies, in {} bytes", body.own.spans.len());
                return visit(Item::Span {
                    size: body.own.size,
                    model: "primed",
                    summary,
                    facts: Vec::new(),
                });
            }
            visit_spans(BodyReader::of_part(body.own.size, body.own.spans), visit)
        }
    }
}

fn visit_spans(mut reader: BodyReader, visit: &mut dyn FnMut(Item) -> Result<()>) -> Result<()> {
    let mut models = Models::default();
    for Region { machine, range, .. } in reader.programs()? {
        let machine = if machine == Machine::X86 { "x86-64" } else { "arm64" };
        visit(Item::Program { machine, start: range.start, size: range.len() })?;
    }
    while let Some(span) = reader.span()? {
        let Outline { model, summary, facts, streams } =
            models.of(span)?.outline(span, &mut reader)?;
        visit(Item::Span { size: span.size, model, summary, facts })?;
        let mut column_start = reader.position();
        for (number, StreamOutline { name, size, ends_column }) in streams.into_iter().enumerate() {
            if let Some(size) = size {
                visit_stream(&mut reader, number, name, size, visit)?;
                continue;
            }
            let mut next_header =
                || reader.header(|input| StreamHeader::read(input, 2 * MAX_LONG_BLOCK));
            let (mut header, mut name) = (next_header()?, name.unwrap_or_default());
            if let Form::BlockSorted(_) = header.form {
                (header, name) = (next_header()?, name + ", block-sorted");
            }
            reader.raw(header.raw_len())?;
            for (part, size) in header.parts() {
                let name = part.map_or_else(|| name.clone(), |part| format!("{name} ({part})"));
                visit_stream(&mut reader, number, Some(name), size, visit)?;
            }
            if let Some(ColumnOutline { name, about, values }) = ends_column {
                let bytes =
                    reader.position() - std::mem::replace(&mut column_start, reader.position());
                visit(Item::Column { name, about, values, bytes })?;
            }
        }
    }
    Ok(())
}

fn visit_stream(
    reader: &mut BodyReader,
    plane: usize,
    stream: Option<String>,
    mut left: usize,
    visit: &mut dyn FnMut(Item) -> Result<()>,
) -> Result<()> {
    while left > 0 {
        let Section { header, size, payload } = reader.section(left)?;
        visit(Item::Section {
            plane,
            stream: stream.clone(),
            coding: coding_name(header.coding),
            size: size as u64,
            payload_bytes: payload.len() as u64,
            code: header.source.map(|source| code_fields(&source, header.pad_bits)),
        })?;
        left -= size;
    }
    Ok(())
}

fn coding_name(coding: Coding) -> &'static str {
    match coding {
        Coding::Stored => "stored",
        Coding::Run => "run",
        Coding::SymbolOrder => "symbol order",
        Coding::NodeOrder => "node order",
    }
}

fn code_fields(source: &CodeSource, pad_bits: usize) -> CodeFields {
    let mut bytes = Vec::new();
    source.write(&mut bytes);
    let (source, lengths) = match source {
        CodeSource::Own(code) => {
            let about = format!(
                "own table of {} symbols, longest {} bits",
                code.symbol_count(),
                code.longest()
            );
            (about, Some(Box::new(*code.lengths())))
        }
        CodeSource::Earlier(index) => (format!("reuses table {index} of the block"), None),
        CodeSource::English => ("table english".to_owned(), None),
        CodeSource::Trained(id) => (format!("table with id {id:08x}"), None),
    };
    CodeFields { pad_bits, source, table_bytes: bytes.len(), lengths }
}
