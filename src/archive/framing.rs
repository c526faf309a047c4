//! Walking the records of a .huf stream, and checking that they belong together.

use std::io::{Read, Seek};

use super::source::{Buffered, Source};
use crate::block::decode::Block;
use crate::error::{require, require_eq};
use crate::format::block::{BlockHeader, CHECKSUM_LEN, MAX_FRAME, WrittenBlock};
use crate::format::crc::crc;
use crate::format::frame::{self, FrameHeader, FrameTotals, Reach, Record};
use crate::format::index::{Digest, Trailer};
use crate::format::wire::Fields;
use crate::{Error, Options, Result};

/// All that is known between two records, so a walk can go on from a copy of it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Checkpoint {
    /// The compressed bytes before it.
    pub position: u64,
    /// The original bytes before it, in all frames.
    pub produced: u64,
    /// Absent between frames.
    totals: Option<FrameTotals>,
}

impl Checkpoint {
    /// The original bytes before it in its own frame.
    pub fn frame_size(&self) -> u64 {
        self.totals.map_or(0, FrameTotals::size)
    }

    /// What the blocks of its frame may copy from.
    pub fn reach(&self) -> Reach {
        self.totals.map(|totals| totals.reach).unwrap_or_default()
    }

    /// The compressed and the original bytes before its frame, if it is in one.
    pub fn frame_start(&self) -> Option<(u64, u64)> {
        let so_far = self.totals?.so_far;
        Some((self.position - so_far.position, self.produced - so_far.offset))
    }

    /// The checkpoint at the last entry of `index`, which is of the same frame.
    pub fn moved_to(&self, index: Digest) -> Option<Self> {
        let (position, produced) = self.frame_start()?;
        let produced = Some(produced + index.last.offset).filter(|&sum| sum <= MAX_FRAME)?;
        Some(Self {
            position: position + index.last.position,
            produced,
            totals: Some(self.totals?.at(index)),
        })
    }
}

pub struct Framing<S> {
    pub source: S,
    pub checkpoint: Checkpoint,
    /// Where the latest record starts.
    pub record_start: u64,
    /// The block whose header has been taken, and whose checksum has not.
    open_block: Option<BlockHeader>,
    /// That of the first frame, once it has been read.
    pub first_header: Option<FrameHeader>,
    max_output: u64,
    single_frame: bool,
}

/// Reads the fields of a record without taking them from the source.
struct Lookahead<'a, S> {
    source: &'a mut S,
    /// Where the source is in the stream.
    position: u64,
    len: usize,
}

impl<S: Source> Lookahead<'_, S> {
    fn bytes(&mut self, len: usize) -> Result<&[u8]> {
        let start = self.len;
        self.len += len;
        let held = self.source.peek(self.len)?;
        let Some(bytes) = held.get(start..self.len) else {
            return Err(Error::Truncated { offset: self.position + held.len() as u64 });
        };
        Ok(bytes)
    }

    fn frame_header(&mut self) -> Result<Option<FrameHeader>> {
        let held = self.source.peek(frame::MAGIC.len())?;
        let (magic, offset) = (&held[..held.len().min(frame::MAGIC.len())], self.position);
        if magic == frame::MAGIC {
            self.len = magic.len();
            return FrameHeader::read(self).map(Some);
        }
        match offset {
            0 if frame::MAGIC.starts_with(magic) => {
                Err(Error::Truncated { offset: magic.len() as u64 })
            }
            0 => Err(Error::NotHuff { format: frame::other_format(magic) }),
            _ if magic.is_empty() => Ok(None),
            _ => Err(Error::TrailingBytes { offset }),
        }
    }

    /// Checks the index that follows an end record, which says that its entries take `stated_len`.
    fn index(&mut self, totals: FrameTotals, stated_len: u64) -> Result<()> {
        const UNTRUE: &str = "the index does not match the blocks";
        let len = totals.trailer(0).entries_len;
        require_eq(stated_len, len.into(), UNTRUE)?;
        let entries_crc = crc(0, self.bytes(len as usize)?);
        let expected = totals.trailer(self.len as u64);
        let trailer = self.bytes(Trailer::LEN)?.first_chunk().and_then(Trailer::parse);
        Ok(require(entries_crc == expected.entries_crc && trailer == Some(expected), UNTRUE)?)
    }
}

impl<S: Source> Fields for Lookahead<'_, S> {
    fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }
}

impl<S: Source> Framing<S> {
    pub fn new(source: S, options: &Options) -> Self {
        Self {
            source,
            checkpoint: Checkpoint::default(),
            record_start: 0,
            open_block: None,
            first_header: None,
            max_output: options.max_output,
            single_frame: options.single_frame,
        }
    }

    /// The next record, checked against those before it, or nothing after the last frame's end record.
    /// A block comes again until its body has been read or skipped.
    pub fn next(&mut self) -> Result<Option<Record>> {
        self.next_unplaced().map_err(|error| error.in_record(self.record_start))
    }

    fn next_unplaced(&mut self) -> Result<Option<Record>> {
        if let Some(header) = self.open_block {
            return Ok(Some(Record::Block(header)));
        }
        let Checkpoint { position, produced, totals } = self.checkpoint;
        self.record_start = position;
        let mut ahead = Lookahead { source: &mut self.source, position, len: 0 };
        let record = if let Some(totals) = totals {
            let mut record = Record::read_in_frame(&mut ahead)?;
            if let Record::Block(header) = &mut record
                && header.kind.continues_chain()
            {
                header.offset = totals.size();
            }
            if let Record::End(end) = record {
                totals.check_end(end)?;
                end.entries_len.map_or(Ok(()), |len| ahead.index(totals, len))?;
                self.checkpoint.totals = None;
            } else if let Record::Block(header) = record {
                require_eq(
                    header.offset,
                    totals.size(),
                    "a block is lost, repeated or out of order",
                )?;
                let limit = self.max_output.min(MAX_FRAME);
                if produced + header.size > limit {
                    return Err(Error::OutputLimit { limit });
                }
                self.open_block = Some(header);
            }
            record
        } else if self.single_frame && position > 0 {
            return Ok(None);
        } else {
            let Some(header) = ahead.frame_header()? else {
                return Ok(None);
            };
            self.checkpoint.totals = Some(FrameTotals::new(&header));
            self.first_header.get_or_insert_with(|| header.clone());
            Record::Frame(header)
        };
        let len = ahead.len;
        self.take(len)?;
        Ok(Some(record))
    }

    /// Exactly the next `len` bytes, which stay in the source.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        let held = self.source.peek(len)?;
        let offset = self.checkpoint.position + held.len() as u64;
        held.get(..len).ok_or(Error::Truncated { offset })
    }

    /// Exactly the next `len` bytes. After an error, none has been taken.
    pub fn take(&mut self, len: usize) -> Result<&[u8]> {
        self.peek(len)?;
        self.checkpoint.position += len as u64;
        Ok(self.source.take(len))
    }

    /// Looks at the checksum after the last `len` bytes of a block's body, and counts the block as
    /// read. The caller takes those bytes and the checksum.
    fn close_block(&mut self, header: BlockHeader, len: usize) -> Result<u32> {
        let checksum = (&self.peek(len + CHECKSUM_LEN)?[len..]).word()?;
        self.open_block = None;
        self.checkpoint.produced += header.size;
        if let Some(totals) = &mut self.checkpoint.totals {
            totals.add_block(WrittenBlock { header, checksum });
        }
        Ok(checksum)
    }

    /// Reads the checksum that follows a block's body.
    pub fn end_block(&mut self, header: BlockHeader) -> Result<u32> {
        let checksum = self.close_block(header, 0)?;
        self.take(CHECKSUM_LEN).map(|_| checksum)
    }

    /// Reads the rest of a block. A classic one can be too large for any source but a slice.
    pub fn block(&mut self, header: BlockHeader) -> Result<Block<'_>> {
        let len = header.body_len.min(isize::MAX as u64) as usize;
        let checksum = self.close_block(header, len)?;
        Ok(Block { header, body: &self.take(len + CHECKSUM_LEN)?[..len], checksum })
    }

    /// The same for one that is not classic, but it stays in the source.
    pub fn peek_block(&mut self, header: BlockHeader) -> Result<Block<'_>> {
        let (body, mut checksum) =
            self.peek(header.body_len as usize + CHECKSUM_LEN)?.split_at(header.body_len as usize);
        Ok(Block { header, body, checksum: checksum.word()? })
    }

    /// The next block, if it continues a chain, has arrived whole, and is within the limit. None of it is taken.
    pub fn peek_chained(&mut self) -> Option<Block<'_>> {
        let mut held = self.source.peek(0).ok()?;
        let Ok(Record::Block(header)) = Record::read_in_frame(&mut held) else {
            return None;
        };
        let (body, mut rest) = held.split_at_checked(header.body_len as usize)?;
        let is_next = header.kind.continues_chain()
            && self.checkpoint.produced + header.size <= self.max_output.min(MAX_FRAME);
        let header = BlockHeader { offset: self.checkpoint.frame_size(), ..header };
        is_next.then_some(Block { header, body, checksum: rest.word().ok()? })
    }

    /// Like [`block`](Self::block), but hands the body over, at the start of `held`, for another
    /// thread to decode. Returns the checksum.
    pub fn hand_over_block(&mut self, header: BlockHeader, held: &mut S::Held) -> Result<u32> {
        let len = header.body_len as usize;
        let checksum = self.close_block(header, len)?;
        self.source.hand_over(len + CHECKSUM_LEN, held);
        self.checkpoint.position += (len + CHECKSUM_LEN) as u64;
        Ok(checksum)
    }
}

impl<R: Read + Seek> Framing<Buffered<R>> {
    /// Passes over the last `len` bytes of a block's body, and its checksum.
    pub fn skip_block(&mut self, header: BlockHeader, len: u64) -> Result<()> {
        self.move_to(self.checkpoint.position + len)?;
        let result = self.end_block(header).map(drop);
        if let Err(Error::Truncated { offset }) = result {
            // A seek can pass the end, so ask where that really is.
            return Err(Error::Truncated { offset: self.move_to_end()?.min(offset) });
        }
        result
    }

    pub fn return_to(&mut self, checkpoint: Checkpoint) -> Result<()> {
        self.move_to(checkpoint.position)?;
        (self.checkpoint, self.open_block) = (checkpoint, None);
        Ok(())
    }

    /// Returns the length of the stream.
    pub fn move_to_end(&mut self) -> Result<u64> {
        let distance = self.source.skip_to_end()?;
        self.checkpoint.position = self.checkpoint.position.saturating_add_signed(distance);
        Ok(self.checkpoint.position)
    }

    pub fn move_to(&mut self, position: u64) -> Result<()> {
        self.source.skip(position.wrapping_sub(self.checkpoint.position) as i64)?;
        self.checkpoint.position = position;
        Ok(())
    }
}
