//! From original bytes to one whole block.

mod runs;
mod sections;
mod split;

use std::cell::RefCell;

use self::sections::{SectionWriter, write_uncoded};
use super::block::{BlockHeader, BlockKind, MAX_BLOCK};
use super::section::Coding;
use super::span::SpanHeader;
use super::wire::crc;
use crate::Options;
use crate::coder::adaptive::{self, Model};
use crate::filter::choose::Chooser;
use crate::filter::{self, FilterParams};
use crate::kernel::Kernel;

/// A filter is chosen afresh for each span of this many bytes.
const SPAN: usize = 128 << 10;

/// The most bytes in an adaptive block. Even at their longest, their bits fit the limit on a body.
pub const MAX_ADAPTIVE_BLOCK: usize = 64 << 10;
const _: () = assert!(MAX_ADAPTIVE_BLOCK * adaptive::MAX_BITS / 8 < MAX_BLOCK);

/// Payloads are copied in pieces of this size. For longer ones the C library uses `rep movsb`,
/// which on Zen is many times slower when the target lies a few bytes further into its page than
/// the source, as it does behind a header.
const COPY_PIECE: usize = 2048;

#[derive(Default)]
struct Scratch {
    chooser: Chooser,
    filter: filter::Scratch,
    sections: sections::Scratch,
}

thread_local! {
    /// Kept between calls, because fresh pages cost more than coding a small input.
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// A block's body as it is appended to the output, with a copy of its headers for the checksum.
struct Body<'a> {
    out: &'a mut Vec<u8>,
    /// The block's header, with a guess at the body's length, lies in this part of `out`.
    header_at: std::ops::Range<usize>,
    header: BlockHeader,
    inner_headers: Vec<u8>,
}

impl<'a> Body<'a> {
    fn start(kind: BlockKind, offset: u64, size: usize, out: &'a mut Vec<u8>) -> Self {
        let header = BlockHeader { kind, offset, size: size as u64, body_len: size as u64 };
        let start = out.len();
        out.extend(header.to_bytes());
        Self { header_at: start..out.len(), out, header, inner_headers: Vec::new() }
    }

    fn header(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.out.len();
        write(self.out);
        self.inner_headers.extend(&self.out[start..]);
    }

    fn payload(&mut self, bytes: &[u8]) {
        self.out.reserve(bytes.len());
        bytes.chunks(COPY_PIECE).for_each(|piece| self.out.extend_from_slice(piece));
    }

    fn len(&self) -> usize {
        self.out.len() - self.header_at.end
    }

    /// Returns the block's checksum.
    fn finish(mut self, original_crc: u32) -> u32 {
        self.header.body_len = self.len() as u64;
        // The true length nearly always takes as many bytes as the guess, so nothing moves.
        self.out.splice(self.header_at, self.header.to_bytes());
        let checksum = self.header.checksum(original_crc, &self.inner_headers);
        self.out.extend(checksum.to_le_bytes());
        checksum
    }
}

/// Appends the block for `bytes`, which start at `offset` in their frame. Returns its checksum.
pub fn independent_block(
    kernel: &dyn Kernel,
    options: &Options,
    offset: u64,
    bytes: &[u8],
    out: &mut Vec<u8>,
) -> u32 {
    let start = out.len();
    let mut checksum = block_with_effort(kernel, options, false, offset, bytes, out);
    if options.best {
        // The search goes by estimates, so only a comparison can promise that it is no larger.
        let quick_end = out.len();
        let thorough = block_with_effort(kernel, options, true, offset, bytes, out);
        if out.len() - quick_end < quick_end - start {
            out.drain(start..quick_end);
            checksum = thorough;
        } else {
            out.truncate(quick_end);
        }
    }
    checksum
}

fn block_with_effort(
    kernel: &dyn Kernel,
    options: &Options,
    best: bool,
    offset: u64,
    bytes: &[u8],
    out: &mut Vec<u8>,
) -> u32 {
    let start = out.len();
    let mut body = Body::start(BlockKind::Coded, offset, bytes.len(), out);
    let original_crc = SCRATCH
        .with_borrow_mut(|scratch| write_spans(kernel, options, best, bytes, scratch, &mut body));
    // A stored block has no length field, which takes up to three bytes.
    if body.len() + 3 > bytes.len() {
        out.truncate(start);
        body = Body::start(BlockKind::Stored, offset, bytes.len(), out);
        body.payload(bytes);
    }
    body.finish(original_crc)
}

/// Returns the CRC of `bytes`, taken span by span because that also draws each into the cache.
fn write_spans(
    kernel: &dyn Kernel,
    options: &Options,
    best: bool,
    bytes: &[u8],
    scratch: &mut Scratch,
    body: &mut Body,
) -> u32 {
    if bytes[1..] == bytes[..bytes.len() - 1] {
        body.header(|out| {
            SpanHeader { size: bytes.len(), reshape: FilterParams::PLAIN }.write(true, out)
        });
        write_uncoded(Coding::Run, bytes, true, body);
        return crc(0, bytes);
    }
    let table = options.table.as_ref();
    let mut sections =
        SectionWriter { kernel, best, table, scratch: &mut scratch.sections, codes: Vec::new() };
    let mut original_crc = 0;
    scratch.chooser.start_block();
    for (index, span) in bytes.chunks(SPAN).enumerate() {
        original_crc = crc(original_crc, span);
        let is_last = (index + 1) * SPAN >= bytes.len();
        let reshape = scratch.chooser.choose(kernel, span, options.filter, best);
        let header = SpanHeader { size: span.len(), reshape };
        body.header(|out| header.write(is_last, out));
        let words = reshape.word_range(span.len());
        body.payload(&span[..words.start]);
        body.payload(&span[words.end..]);
        let planes = reshape.apply(kernel, &span[words], &mut scratch.filter);
        for (index, plane) in planes.chunks(header.plane_size()).enumerate() {
            sections.write_plane(plane, is_last && index + 1 == reshape.stride, body);
        }
    }
    original_crc
}

/// Appends an adaptive block for at most [`MAX_ADAPTIVE_BLOCK`] bytes. Returns its checksum.
pub fn adaptive_block(model: &mut Model, offset: u64, bytes: &[u8], out: &mut Vec<u8>) -> u32 {
    let body = Body::start(BlockKind::Adaptive, offset, bytes.len(), out);
    model.encode(bytes, body.out);
    body.finish(crc(0, bytes))
}
