//! A block's body as a row of headers and payloads: reading them, and appending them.

use std::ops::Range;

use super::block::{BlockHeader, BlockKind};
use super::section::{Coding, Extent, SectionHeader};
use super::span::SpanHeader;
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
    rest: &'a [u8],
    /// The original bytes that no span has claimed yet.
    block_left: usize,
    /// The bytes of this span's streams that no section has claimed yet.
    span_left: usize,
    /// A copy of every header read, for the checksum.
    pub inner_headers: Vec<u8>,
}

impl<'a> BodyReader<'a> {
    pub fn new(body: &'a [u8], size: usize) -> Self {
        let inner_headers = Vec::with_capacity(body.len().min(1024));
        Self { rest: body, block_left: size, span_left: 0, inner_headers }
    }

    pub fn span(&mut self) -> Result<Option<Span<'a>>> {
        if self.block_left == 0 {
            require(self.rest.is_empty(), "a block has bytes after its last section")?;
            return Ok(None);
        }
        let left = self.block_left;
        let header = self.header(|input| SpanHeader::read(input, left))?;
        self.block_left -= header.size;
        self.span_left = header.plane_size() * header.filter.stride;
        let raw = self.rest.split_off(..header.size - self.span_left).ok_or(HEADER_CUT_SHORT)?;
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
        self.block_left -= header.size;
        self.span_left = header.plane_size() * header.filter.stride;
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

    /// Returns the block's checksum.
    pub fn finish(mut self, original_crc: u32) -> u32 {
        self.header.body_len = self.len() as u64;
        // The true length nearly always takes as many bytes as the guess, so nothing moves.
        self.out.splice(self.header_at, self.header.to_bytes());
        let checksum = self.header.checksum(original_crc, &self.inner_headers);
        self.out.extend(checksum.to_le_bytes());
        checksum
    }
}
