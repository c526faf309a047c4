//! A block's body as a row of headers and payloads: reading them, and appending them.

use std::ops::Range;

use super::block::{BlockHeader, BlockKind, WrittenBlock};
use super::crc::crc;
use super::programs::{self, Region};
use super::section::{Coding, Extent, SectionHeader};
use super::span::SpanHeader;
use super::wire::HEADER_CUT_SHORT;
use crate::Result;
use crate::error::{require, require_eq, require_in};
use crate::memory;

pub struct Section<'a> {
    pub header: SectionHeader,
    pub size: usize,
    pub payload: &'a [u8],
}

/// The parts of a body that its checksum covers, which is all but the payloads and raw bytes of
/// planes. Those are most of a file of numbers, and no change to them can give the same original.
#[derive(Default)]
struct Covered {
    ranges: Vec<Range<usize>>,
    /// Where the last span starts, unless it is of planes.
    whole_from: Option<usize>,
}

impl Covered {
    fn add_header(&mut self, header: Range<usize>) {
        if self.whole_from.is_none() {
            self.ranges.push(header);
        }
    }

    /// Ends the last span, and starts one that has this header.
    fn add_span(&mut self, header: Range<usize>, span: SpanHeader) {
        self.ranges.extend(self.whole_from.map(|start| start..header.start));
        self.whole_from = (!span.is_planes()).then_some(header.start);
        self.add_header(header);
    }

    fn continue_crc(&self, start: u32, body: &[u8]) -> u32 {
        let ranges =
            self.ranges.iter().cloned().chain(self.whole_from.map(|start| start..body.len()));
        ranges.fold(start, |so_far, range| crc(so_far, &body[range]))
    }
}

/// Yields each span, and after it the sections of its streams.
pub struct BodyReader<'a> {
    kind: BlockKind,
    body: &'a [u8],
    rest: &'a [u8],
    /// The original bytes that no span has claimed yet.
    block_left: usize,
    /// The bytes of this span's streams that no section has claimed yet, if its header says.
    span_left: Option<usize>,
    covered: Covered,
}

impl<'a> BodyReader<'a> {
    pub fn new(header: BlockHeader, body: &'a [u8]) -> Self {
        Self { kind: header.kind, ..Self::of_part(header.size as usize, body) }
    }

    /// Reads a part of a body, which stands for `size` bytes, by the rules of a long block.
    pub fn of_part(size: usize, body: &'a [u8]) -> Self {
        let (kind, covered) = (BlockKind::Long, Covered::default());
        Self { kind, body, rest: body, block_left: size, span_left: None, covered }
    }

    /// Continues a CRC over what the checksum covers of the body, once all of that has been read.
    pub fn continue_crc(&self, crc: u32) -> u32 {
        self.covered.continue_crc(crc, self.body)
    }

    /// The machine code that the block lists. This comes before the first span.
    pub fn programs(&mut self) -> Result<Vec<Region>> {
        let (size, has_list) = (
            self.block_left,
            self.kind == BlockKind::Long && self.rest.first() == Some(&programs::TAG),
        );
        if has_list { self.header(|input| programs::read(input, size)) } else { Ok(Vec::new()) }
    }

    pub fn span(&mut self) -> Result<Option<SpanHeader>> {
        if self.block_left == 0 {
            require_eq(self.rest.len(), 0, "a block has bytes after its last section")?;
            return Ok(None);
        }
        let start = self.position();
        let header = SpanHeader::read(&mut self.rest, self.block_left)?;
        if !header.is_planes() && self.kind != BlockKind::Long {
            return Err(header.unknown());
        }
        self.covered.add_span(start..self.position(), header);
        (self.block_left, self.span_left) = (self.block_left - header.size, None);
        Ok(Some(header))
    }

    /// Reads a header of the model's own.
    pub fn header<T>(&mut self, read: impl FnOnce(&mut &'a [u8]) -> Result<T>) -> Result<T> {
        let start = self.position();
        let header = read(&mut self.rest)?;
        self.covered.add_header(start..self.position());
        Ok(header)
    }

    pub fn raw(&mut self, len: usize) -> Result<&'a [u8]> {
        Ok(self.rest.split_off(..len).ok_or(HEADER_CUT_SHORT)?)
    }

    /// Says how large the span's streams are together, so that the block's last section can be told.
    /// A model whose streams have headers of their own does not, and no section of it is the last.
    pub fn expect_streams(&mut self, size: usize) {
        self.span_left = Some(size);
    }

    /// The next section of a stream of this span that has `stream_left` bytes to go.
    pub fn section(&mut self, stream_left: usize) -> Result<Section<'a>> {
        debug_assert!(stream_left > 0 && self.span_left.is_none_or(|left| stream_left <= left));
        let header = self.header(|input| SectionHeader::read(input, stream_left))?;
        let Extent { size, payload_len } =
            header.extent.unwrap_or(Extent { size: stream_left, payload_len: self.rest.len() });
        self.span_left = self.span_left.map(|left| left - size);
        let is_last = self.span_left == Some(0) && self.block_left == 0;
        require(is_last == header.extent.is_none(), "the wrong section is marked as the last")?;
        let allowed = match header.coding {
            Coding::Stored => size..=size,
            Coding::Run => 1..=1,
            Coding::SymbolOrder | Coding::NodeOrder => header.pad_bits / 8 + 1..=self.body.len(),
        };
        require_in(payload_len, allowed, "a payload has the wrong length")?;
        Ok(Section { header, size, payload: self.raw(payload_len)? })
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn position(&self) -> usize {
        self.body.len() - self.rest.len()
    }
}

/// Payloads are copied in pieces of this size. For longer ones the C library uses `rep movsb`,
/// which on Zen is many times slower when the target lies a few bytes further into its page than
/// the source, as it does behind a header.
const COPY_PIECE: usize = 2048;

/// Makes room for `len` bytes. A large output gets more, so that it is not moved for the headers that
/// follow, which could not fail gracefully.
fn make_room(out: &mut Vec<u8>, len: usize) {
    const HEADERS: usize = 32 << 10;
    const LARGE_OUTPUT: usize = 256 << 10;
    memory::reserve(out, if out.len() + len > LARGE_OUTPUT { len + HEADERS } else { len });
}

/// Appends one block to the output. It leaves out the sizes of the last span and section, which
/// it knows by counting down as the reader does.
pub struct BodyWriter<'a> {
    pub out: &'a mut Vec<u8>,
    /// The block's header, with a guess at the body's length, lies in this part of `out`.
    header_at: Range<usize>,
    header: BlockHeader,
    block_left: usize,
    span_left: Option<usize>,
    covered: Covered,
}

impl<'a> BodyWriter<'a> {
    pub fn start(kind: BlockKind, offset: u64, size: usize, out: &'a mut Vec<u8>) -> Self {
        let header = BlockHeader { kind, offset, size: size as u64, body_len: size as u64 };
        let start = out.len();
        make_room(out, 0);
        out.extend(header.to_bytes());
        let (header_at, covered) = (start..out.len(), Covered::default());
        Self { out, header_at, header, block_left: size, span_left: None, covered }
    }

    /// Starts a part of a body, for `size` bytes. It has no header, and is not finished.
    pub fn start_part(size: usize, out: &'a mut Vec<u8>) -> Self {
        let start = out.len();
        let writer = Self::start(BlockKind::Long, 0, size, out);
        writer.out.truncate(start);
        Self { header_at: start..start, ..writer }
    }

    /// As in [`BodyReader::continue_crc`].
    pub fn continue_crc(&self, crc: u32) -> u32 {
        self.covered.continue_crc(crc, &self.out[self.header_at.end..])
    }

    /// As in [`BodyReader::programs`].
    pub fn programs(&mut self, regions: &[Region]) {
        if !regions.is_empty() {
            self.header.kind = BlockKind::Long;
            self.header(|out| programs::write(regions, out));
        }
    }

    pub fn span(&mut self, header: SpanHeader) {
        debug_assert_eq!(self.span_left.unwrap_or(0), 0);
        let start = self.len();
        header.write(self.block_left, self.out);
        self.covered.add_span(start..self.len(), header);
        if !header.is_planes() {
            self.header.kind = BlockKind::Long;
        }
        (self.block_left, self.span_left) = (self.block_left - header.size, None);
    }

    /// As in [`BodyReader::expect_streams`].
    pub fn expect_streams(&mut self, size: usize) {
        self.span_left = Some(size);
    }

    /// The extent for the header of the next section, unless that is the last.
    pub fn claim(&mut self, size: usize, payload: &[u8]) -> Option<Extent> {
        self.span_left = self.span_left.map(|left| left - size);
        (self.span_left != Some(0) || self.block_left > 0)
            .then_some(Extent { size, payload_len: payload.len() })
    }

    pub fn header(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.len();
        write(self.out);
        self.covered.add_header(start..self.len());
    }

    pub fn payload(&mut self, bytes: &[u8]) {
        make_room(self.out, bytes.len());
        bytes.chunks(COPY_PIECE).for_each(|piece| self.out.extend_from_slice(piece));
    }

    pub fn len(&self) -> usize {
        self.out.len() - self.header_at.end
    }

    /// The place between two spans, or two streams of records, that it has reached.
    pub fn mark(&self) -> Mark {
        let (ranges, whole_from) = (self.covered.ranges.len(), self.covered.whole_from);
        Mark {
            len: self.len(),
            ranges,
            whole_from,
            kind: self.header.kind,
            block_left: self.block_left,
        }
    }

    /// Removes all after `mark`.
    pub fn take_back(&mut self, mark: Mark) -> Spans {
        let end = self.mark();
        self.set_state(mark);
        let bytes = memory::copy(&self.out[self.header_at.end + mark.len..]);
        self.out.truncate(self.header_at.end + mark.len);
        Spans { start: mark, end, bytes, ranges: self.covered.ranges.split_off(mark.ranges) }
    }

    /// Puts that back where it was, in place of anything written since.
    pub fn restore(&mut self, Spans { start, end, bytes, ranges }: Spans) {
        self.out.truncate(self.header_at.end + start.len);
        self.payload(&bytes);
        self.covered.ranges.splice(start.ranges.., ranges);
        self.set_state(end);
    }

    fn set_state(&mut self, mark: Mark) {
        (self.header.kind, self.block_left, self.span_left) = (mark.kind, mark.block_left, None);
        self.covered.whole_from = mark.whole_from;
    }

    /// A coded block becomes a long one only if it must, so that huff 1.0 reads all that it can.
    pub fn finish(self, original_crc: u32) -> WrittenBlock {
        let mut header = BlockHeader { body_len: self.len() as u64, ..self.header };
        if header.kind == BlockKind::Coded && header.check_short().is_err() {
            header.kind = BlockKind::Long;
        }
        let checksum = header.checksum(self.continue_crc(original_crc));
        // The true length often takes as many bytes as the guess, and then nothing moves.
        self.out.splice(self.header_at, header.to_bytes());
        self.out.extend(checksum.to_le_bytes());
        WrittenBlock { header, checksum }
    }
}

#[derive(Clone, Copy)]
pub struct Mark {
    /// The length of the body up to it.
    pub len: usize,
    ranges: usize,
    whole_from: Option<usize>,
    kind: BlockKind,
    block_left: usize,
}

/// Spans that were written and taken back.
pub struct Spans {
    start: Mark,
    end: Mark,
    bytes: Vec<u8>,
    ranges: Vec<Range<usize>>,
}
