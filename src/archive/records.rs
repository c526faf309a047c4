//! Walking the records of a .huf stream, and checking that they belong together.

use std::io::{BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};

use super::read_fully;
use crate::block::decode::Block;
use crate::error::require;
use crate::format::block::{BlockHeader, MAX_FRAME, Seal};
use crate::format::frame::{self, FrameHeader, Tally};
use crate::format::index::{Digest, Trailer};
use crate::format::wire::{Fields, crc};
use crate::kernel::ensure_len;
use crate::{Error, Result};

/// Big enough for any header. Bodies bypass it, and a hop from header to header wastes little.
const BUFFER: usize = 4096;

pub fn buffered<R: Read>(input: R) -> BufReader<R> {
    BufReader::with_capacity(BUFFER, input)
}

pub enum Record {
    Frame(FrameHeader),
    /// The body and checksum are still to be read.
    Block(BlockHeader),
    /// An end record with an index of this many bytes, which has been checked.
    Index(u32),
}

/// All that is known between two records, so a walk can go on from a copy of it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Checkpoint {
    /// The compressed bytes before it.
    pub position: u64,
    /// The original bytes before it, in all frames.
    pub produced: u64,
    /// Absent between frames.
    tally: Option<Tally>,
}

impl Checkpoint {
    /// The original bytes before it in its own frame.
    pub fn frame_size(&self) -> u64 {
        self.tally.map_or(0, Tally::size)
    }

    /// The compressed and the original bytes before its frame, if it is in one.
    pub fn frame_start(&self) -> Option<(u64, u64)> {
        let so_far = self.tally?.so_far;
        Some((self.position - so_far.position, self.produced - so_far.offset))
    }

    /// The checkpoint at the last entry of `index`, which is of the same frame.
    pub fn moved_to(&self, index: Digest) -> Option<Self> {
        let (position, produced) = self.frame_start()?;
        let produced = Some(produced + index.last.offset).filter(|&sum| sum <= MAX_FRAME)?;
        Some(Self {
            position: position + index.last.position,
            produced,
            tally: Some(Tally::at(index)),
        })
    }
}

pub struct Records<R> {
    input: R,
    pub checkpoint: Checkpoint,
    /// Where the latest record starts.
    pub record_start: u64,
    max_output: u64,
}

impl<R: BufRead> Fields for Records<R> {
    fn byte(&mut self) -> Result<u8> {
        let mut byte = [0];
        self.read_exact(&mut byte)?;
        Ok(byte[0])
    }
}

impl<R: BufRead> Records<R> {
    pub fn new(input: R, max_output: u64) -> Self {
        Self { input, checkpoint: Checkpoint::default(), record_start: 0, max_output }
    }

    /// The next frame header, block header or index, or nothing after the last frame's end record.
    pub fn next(&mut self) -> Result<Option<Record>> {
        self.next_unplaced().map_err(|error| error.in_record(self.record_start))
    }

    fn next_unplaced(&mut self) -> Result<Option<Record>> {
        self.record_start = self.checkpoint.position;
        let Some(tally) = self.checkpoint.tally else {
            return self.next_frame();
        };
        let kind = self.byte()?;
        if let frame::END | frame::INDEXED_END = kind {
            tally.read_end(self)?;
            self.checkpoint.tally = None;
            return if kind == frame::END {
                self.next_unplaced()
            } else {
                self.check_index(tally).map(Some)
            };
        }
        let header = BlockHeader::read(kind, self)?;
        require(header.offset == tally.size(), "a block is lost, repeated or out of order")?;
        if self.checkpoint.produced + header.size > self.max_output.min(MAX_FRAME) {
            return Err(Error::OutputLimit { limit: self.max_output.min(MAX_FRAME) });
        }
        Ok(Some(Record::Block(header)))
    }

    /// Reads the rest of an indexed end record.
    fn check_index(&mut self, tally: Tally) -> Result<Record> {
        const UNTRUE: &str = "the index does not match the blocks";
        let len = tally.trailer(0).entries_len;
        require(self.varint()? == len.into(), UNTRUE)?;
        let (mut entries, mut trailer) = (vec![0; len as usize], [0; Trailer::LEN]);
        self.read_exact(&mut entries)?;
        let expected = tally.trailer(self.checkpoint.position - self.record_start);
        self.read_exact(&mut trailer)?;
        require(
            crc(0, &entries) == expected.entries_crc && Trailer::parse(&trailer) == Some(expected),
            UNTRUE,
        )?;
        Ok(Record::Index(len))
    }

    fn next_frame(&mut self) -> Result<Option<Record>> {
        let offset = self.checkpoint.position;
        let mut magic = [0; frame::MAGIC.len()];
        let len = read_fully(&mut self.input, &mut magic)?;
        self.checkpoint.position += len as u64;
        if magic != frame::MAGIC {
            return match offset {
                0 if frame::MAGIC.starts_with(&magic[..len]) => {
                    Err(Error::Truncated { offset: len as u64 })
                }
                0 => Err(Error::NotHuff { format: frame::other_format(&magic[..len]) }),
                _ if len == 0 => Ok(None),
                _ => Err(Error::TrailingBytes { offset }),
            };
        }
        let header = FrameHeader::read(self)?;
        self.checkpoint.tally = Some(Tally::new(&header));
        Ok(Some(Record::Frame(header)))
    }

    pub fn read_exact(&mut self, buffer: &mut [u8]) -> Result<()> {
        let len = read_fully(&mut self.input, buffer)?;
        self.checkpoint.position += len as u64;
        if len < buffer.len() {
            Err(Error::Truncated { offset: self.checkpoint.position })
        } else {
            Ok(())
        }
    }

    /// Reads the checksum that follows a block's body.
    pub fn end_block(&mut self, header: BlockHeader) -> Result<u32> {
        let checksum = self.word()?;
        self.checkpoint.produced += header.size;
        if let Some(tally) = &mut self.checkpoint.tally {
            tally.add_block(Seal { header, checksum });
        }
        Ok(checksum)
    }

    /// Copies the rest of a block, which is not classic, into `buffer`.
    pub fn read_block<'a>(
        &mut self,
        header: BlockHeader,
        buffer: &'a mut Vec<u8>,
    ) -> Result<Block<'a>> {
        let body = ensure_len(buffer, header.body_len as usize);
        self.read_exact(body)?;
        Ok(Block { header, body, checksum: self.end_block(header)? })
    }

    /// The same, but with no copy if the reader already holds the block, as a slice always does.
    pub fn with_block(
        &mut self,
        header: BlockHeader,
        buffer: &mut Vec<u8>,
        then: impl FnOnce(Block) -> Result<()>,
    ) -> Result<()> {
        let len = header.body_len as usize;
        let held = match self.input.fill_buf() {
            Err(error) if error.kind() == ErrorKind::Interrupted => &[],
            result => result.map_err(Error::Read)?,
        };
        let Some(mut checksum) = held.get(len..len + 4) else {
            return then(self.read_block(header, buffer)?);
        };
        then(Block { header, body: &held[..len], checksum: checksum.word()? })?;
        self.input.consume(len);
        self.checkpoint.position += header.body_len;
        self.end_block(header).map(drop)
    }
}

impl<R: Read + Seek> Records<BufReader<R>> {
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
        self.checkpoint = checkpoint;
        Ok(())
    }

    /// Returns the length of the stream.
    pub fn move_to_end(&mut self) -> Result<u64> {
        let here = self.input.stream_position().map_err(Error::Read)?;
        let end = self.input.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        self.checkpoint.position =
            self.checkpoint.position.saturating_add(end).saturating_sub(here);
        Ok(self.checkpoint.position)
    }

    /// Moves by a distance, because the stream need not start where its reader does.
    pub fn move_to(&mut self, position: u64) -> Result<()> {
        self.input
            .seek_relative(position.wrapping_sub(self.checkpoint.position) as i64)
            .map_err(Error::Read)?;
        self.checkpoint.position = position;
        Ok(())
    }
}
