//! Reading the headers in a block's body, without decoding anything.

use super::section::{Coding, Extent, SectionHeader};
use super::span::SpanHeader;
use super::wire::HEADER_CUT_SHORT;
use crate::Result;
use crate::error::require;

pub struct Span<'a> {
    pub header: SpanHeader,
    /// The bytes before the first whole word, then those after the last.
    pub edges: &'a [u8],
}

pub struct Section<'a> {
    pub header: SectionHeader,
    pub size: usize,
    pub payload: &'a [u8],
}

/// Yields each span, and after it the sections of its planes.
pub struct BodyReader<'a> {
    rest: &'a [u8],
    /// The original bytes that no span has claimed yet.
    block_left: usize,
    /// The bytes of this span's planes that no section has claimed yet.
    span_left: usize,
    plane_size: usize,
    /// A copy of every header read, for the checksum.
    pub inner_headers: Vec<u8>,
}

impl<'a> BodyReader<'a> {
    pub fn new(body: &'a [u8], size: usize) -> Self {
        let inner_headers = Vec::with_capacity(body.len().min(1024));
        Self { rest: body, block_left: size, span_left: 0, plane_size: 0, inner_headers }
    }

    pub fn span(&mut self) -> Result<Option<Span<'a>>> {
        if self.block_left == 0 {
            require(self.rest.is_empty(), "a block has bytes after its last section")?;
            return Ok(None);
        }
        let left = self.block_left;
        let header = self.header(|input| SpanHeader::read(input, left))?;
        self.block_left -= header.size;
        self.plane_size = header.plane_size();
        self.span_left = self.plane_size * header.reshape.stride;
        let edges = self.rest.split_off(..header.size - self.span_left).ok_or(HEADER_CUT_SHORT)?;
        Ok(Some(Span { header, edges }))
    }

    /// The next section. Call it only while the span has bytes that no section has claimed.
    pub fn section(&mut self) -> Result<Section<'a>> {
        let plane_left = (self.span_left - 1) % self.plane_size + 1;
        let header = self.header(|input| SectionHeader::read(input, plane_left))?;
        let Extent { size, payload_len } =
            header.extent.unwrap_or(Extent { size: plane_left, payload_len: self.rest.len() });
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
