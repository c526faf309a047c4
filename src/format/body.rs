//! A block's body as a row of headers and payloads: reading them, and appending them.

use std::ops::Range;

use super::block::{BlockHeader, BlockKind, MAX_BLOCK, Seal};
use super::section::{Coding, Extent, SectionHeader};
use super::span::{Model, SpanHeader};
use super::wire::HEADER_CUT_SHORT;
use crate::Result;
use crate::error::require;

pub struct Span<'a> {
    pub header: SpanHeader,
    /// The bytes between the header and the first section.
    pub raw: &'a [u8],
}

pub struct Section<'a> {
    pub header: SectionHeader,
    pub size: usize,
    pub payload: &'a [u8],
}

/// Yields each span, and after it the sections of its streams.
pub struct BodyReader<'a> {
    kind: BlockKind,
    body: &'a [u8],
    rest: &'a [u8],
    /// The original bytes that no span has claimed yet.
    block_left: usize,
    /// The bytes of this span's streams that no section has claimed yet.
    span_left: usize,
    /// A copy of every header read, for the checksum.
    inner_headers: Vec<u8>,
}

impl<'a> BodyReader<'a> {
    pub fn new(header: BlockHeader, body: &'a [u8]) -> Self {
        let (kind, block_left) = (header.kind, header.size as usize);
        let inner_headers = Vec::with_capacity(body.len().min(1024));
        Self { kind, body, rest: body, block_left, span_left: 0, inner_headers }
    }

    /// What the checksum covers of the body, once all of it has been read.
    pub fn covered(&self) -> &[u8] {
        if self.kind == BlockKind::Long { self.body } else { &self.inner_headers }
    }

    pub fn span(&mut self) -> Result<Option<Span<'a>>> {
        if self.block_left == 0 {
            require(self.rest.is_empty(), "a block has bytes after its last section")?;
            return Ok(None);
        }
        let (kind, left) = (self.kind, self.block_left);
        let header = self.header(|input| SpanHeader::read(input, kind, left))?;
        self.block_left -= header.size;
        self.span_left = header.streams_len();
        let raw = self.rest.split_off(..header.raw_len()).ok_or(HEADER_CUT_SHORT)?;
        Ok(Some(Span { header, raw }))
    }

    /// The next section of a stream of this span that has `stream_left` bytes to go.
    pub fn section(&mut self, stream_left: usize) -> Result<Section<'a>> {
        debug_assert!((1..=self.span_left).contains(&stream_left));
        let header = self.header(|input| SectionHeader::read(input, stream_left))?;
        let Extent { size, payload_len } =
            header.extent.unwrap_or(Extent { size: stream_left, payload_len: self.rest.len() });
        self.span_left -= size;
        let is_last = self.span_left == 0 && self.block_left == 0;
        require(is_last == header.extent.is_none(), "the wrong section is marked as the last")?;
        let fits = match header.coding {
            Coding::Stored => payload_len == size,
            Coding::Run => payload_len == 1,
            Coding::SymbolOrder | Coding::NodeOrder => header.pad_bits < 8 * payload_len,
        };
        require(fits, "a payload has the wrong length")?;
        let payload = self.rest.split_off(..payload_len).ok_or(HEADER_CUT_SHORT)?;
        Ok(Section { header, size, payload })
    }

    fn header<T>(&mut self, read: impl FnOnce(&mut &'a [u8]) -> Result<T>) -> Result<T> {
        let before = self.rest;
        let header = read(&mut self.rest)?;
        self.inner_headers.extend(&before[..before.len() - self.rest.len()]);
        Ok(header)
    }
}

/// Payloads are copied in pieces of this size. For longer ones the C library uses `rep movsb`,
/// which on Zen is many times slower when the target lies a few bytes further into its page than
/// the source, as it does behind a header.
const COPY_PIECE: usize = 2048;

/// Appends one block to the output. It leaves out the sizes of the last span and section, which
/// it knows by counting down as the reader does.
pub struct BodyWriter<'a> {
    pub out: &'a mut Vec<u8>,
    /// The block's header, with a guess at the body's length, lies in this part of `out`.
    header_at: Range<usize>,
    header: BlockHeader,
    block_left: usize,
    span_left: usize,
    inner_headers: Vec<u8>,
}

impl<'a> BodyWriter<'a> {
    pub fn start(kind: BlockKind, offset: u64, size: usize, out: &'a mut Vec<u8>) -> Self {
        let header = BlockHeader { kind, offset, size: size as u64, body_len: size as u64 };
        let start = out.len();
        out.extend(header.to_bytes());
        let (header_at, inner_headers) = (start..out.len(), Vec::new());
        Self { out, header_at, header, block_left: size, span_left: 0, inner_headers }
    }

    pub fn span(&mut self, header: SpanHeader) {
        debug_assert_eq!(self.span_left, 0);
        let left = self.block_left;
        self.header(|out| header.write(left, out));
        if !matches!(header.model, Model::Planes(_)) {
            self.header.kind = BlockKind::Long;
        }
        self.block_left -= header.size;
        self.span_left = header.streams_len();
    }

    /// The extent for the header of the next section, unless that is the last.
    pub fn claim(&mut self, size: usize, payload: &[u8]) -> Option<Extent> {
        self.span_left -= size;
        (self.span_left + self.block_left > 0)
            .then_some(Extent { size, payload_len: payload.len() })
    }

    pub fn header(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.out.len();
        write(self.out);
        self.inner_headers.extend(&self.out[start..]);
    }

    pub fn payload(&mut self, bytes: &[u8]) {
        self.out.reserve(bytes.len());
        bytes.chunks(COPY_PIECE).for_each(|piece| self.out.extend_from_slice(piece));
    }

    pub fn len(&self) -> usize {
        self.out.len() - self.header_at.end
    }

    /// The place between two spans that it has reached.
    pub fn mark(&self) -> Mark {
        let (kind, block_left) = (self.header.kind, self.block_left);
        Mark { len: self.len(), headers_len: self.inner_headers.len(), kind, block_left }
    }

    /// Removes the spans after `mark`.
    pub fn take_back(&mut self, mark: Mark) -> Spans {
        let end = self.mark();
        (self.header.kind, self.block_left) = (mark.kind, mark.block_left);
        let bytes = self.out.split_off(self.header_at.end + mark.len);
        Spans { start: mark, end, bytes, headers: self.inner_headers.split_off(mark.headers_len) }
    }

    /// Puts spans back where they were, in place of any written since.
    pub fn restore(&mut self, Spans { start, end, bytes, headers }: Spans) {
        self.out.truncate(self.header_at.end + start.len);
        self.inner_headers.truncate(start.headers_len);
        self.payload(&bytes);
        self.inner_headers.extend(headers);
        (self.header.kind, self.block_left) = (end.kind, end.block_left);
    }

    /// A coded block becomes a long one only if it must, so that huff 1.0 reads all that it can.
    pub fn finish(self, original_crc: u32) -> Seal {
        let mut header = BlockHeader { body_len: self.len() as u64, ..self.header };
        if header.kind == BlockKind::Coded && !header.fits(MAX_BLOCK) {
            header.kind = BlockKind::Long;
        }
        let body = &self.out[self.header_at.end..];
        let covered = if header.kind == BlockKind::Long { body } else { &self.inner_headers };
        let checksum = header.checksum(original_crc, covered);
        // The true length often takes as many bytes as the guess, and then nothing moves.
        self.out.splice(self.header_at, header.to_bytes());
        self.out.extend(checksum.to_le_bytes());
        Seal { header, checksum }
    }
}

#[derive(Clone, Copy)]
pub struct Mark {
    /// The length of the body up to it.
    pub len: usize,
    headers_len: usize,
    kind: BlockKind,
    block_left: usize,
}

/// Spans that were written and taken back.
pub struct Spans {
    start: Mark,
    end: Mark,
    bytes: Vec<u8>,
    headers: Vec<u8>,
}
