//! Finding the blocks of a damaged file that still verify.
//!
//! It decodes as usual until that fails. From there it searches for headers, byte by byte where it
//! must. Each block says where it belongs and has its own checksum, so one that verifies can be
//! placed without its neighbours or the index.
//!
//! The hard part is that a file may hold another .huf file as it is, whose blocks verify too. So a
//! header found by searching is believed only if a long chain of headers follows from it.

use std::io::{Read, Seek, SeekFrom};

use crate::archive::read_fully;
use crate::archive::source::Buffered;
use crate::archive::unpack::Unpacker;
use crate::block::decode::Block;
use crate::format::block::{BlockHeader, BlockKind, CHECKSUM_LEN, MAX_BLOCK, MAX_LONG_BLOCK};
use crate::format::frame::{self, FrameHeader};
use crate::format::index::Trailer;
use crate::format::wire::Fields;
use crate::kernel::{self, ensure_len};
use crate::{Error, Options, Result};

/// No record is longer than this, apart from its body. A frame header with a name comes closest.
const MAX_HEADER: usize = 1040;
/// No block is shorter than this.
const MIN_BLOCK: u64 = 8;
/// No byte of a file stands for more original bytes than this.
const MOST_EXPANSION: u64 = 300_000;
const _: () = assert!(MOST_EXPANSION * 14 >= MAX_LONG_BLOCK as u64);

/// What is known of the original so far.
pub struct Map {
    /// Where the search goes on in the file.
    position: u64,
    /// Where the current frame starts in the original, and how far it is known to reach.
    pub frame_start: u64,
    pub frame_size: u64,
    pub between_frames: bool,
    /// Each verified block's offset in the original, and position in the file.
    pub blocks: Vec<(u64, u64)>,
}

#[derive(Clone, Copy)]
enum Record {
    Frame,
    Block(BlockHeader),
    End {
        size: u64,
        /// Present if it has an index.
        entries_len: Option<u32>,
    },
}

pub struct Search<'a, R> {
    pub input: &'a mut R,
    start: u64,
    len: u64,
    options: &'a Options,
    buffer: Vec<u8>,
    decoded: Vec<u8>,
}

impl<'a, R: Read + Seek> Search<'a, R> {
    pub fn new(input: &'a mut R, options: &'a Options) -> Result<Self> {
        let start = input.stream_position().map_err(Error::Read)?;
        let len = input.seek(SeekFrom::End(0)).map_err(Error::Read)?.saturating_sub(start);
        Ok(Self { input, start, len, options, buffer: Vec::new(), decoded: Vec::new() })
    }

    /// Decodes as usual, and returns how far that got and what stopped it.
    pub fn intact_prefix(&mut self) -> Result<(Map, Option<Error>)> {
        self.seek(0)?;
        let mut unpacker =
            Unpacker::new(Buffered::new(&mut *self.input, self.options), self.options)?;
        let mut checkpoint = unpacker.framing.checkpoint;
        let damage = loop {
            match unpacker.next_piece(&mut self.decoded, 0) {
                Ok(0) => break None,
                Ok(_) if unpacker.classic.is_none() => checkpoint = unpacker.framing.checkpoint,
                Ok(_) => {}
                Err(error @ (Error::Read(_) | Error::OutputLimit { .. } | Error::Cancelled)) => {
                    return Err(error);
                }
                Err(error @ Error::TableNeeded { given: None, .. }) if checkpoint.produced == 0 => {
                    return Err(error);
                }
                Err(error) => break Some(error),
            }
        };
        let frame_size = checkpoint.frame_size();
        let (position, frame_start) = (checkpoint.position, checkpoint.produced - frame_size);
        Ok((
            Map { position, frame_start, frame_size, between_frames: false, blocks: Vec::new() },
            damage,
        ))
    }

    pub fn find_blocks(&mut self, map: &mut Map) -> Result<()> {
        // Where the last thing that could be trusted ended.
        let mut trusted_end = map.position;
        while let Some((position, record, end)) = self.next_record(map.position)? {
            let (skipped, in_step) = (position - trusted_end, position == map.position);
            map.position = end;
            match record {
                Record::Frame if map.between_frames || map.frame_size == 0 && skipped == 0 => {}
                // Only the end record is lost, so the frame's size is still known.
                Record::Frame if skipped < 2 * MIN_BLOCK => map.end_frame(),
                // With a frame's size lost, nothing after it can be placed.
                Record::Frame => break,
                Record::Block(header) if !in_step && header.offset < map.frame_size => break,
                Record::Block(header) => {
                    // The gap before it becomes zeros, so it must be one this file could hold.
                    let is_credible = header.offset / MOST_EXPANSION <= self.len;
                    map.between_frames = false;
                    if !is_credible || self.verified_block(position)?.is_none() {
                        // Its length may be the damaged part. If so, search on from its start.
                        if !self.is_followed_rightly(header, end)? {
                            map.position = position + 1;
                        }
                        continue;
                    }
                    map.blocks.push((map.frame_start + header.offset, position));
                    map.frame_size = map.frame_size.max(header.offset + header.size);
                }
                Record::End { size, .. } => {
                    // The size has no checksum, so believe only what the lost bytes could hold.
                    let most = (skipped - skipped % MIN_BLOCK)
                        .saturating_mul(MOST_EXPANSION)
                        .saturating_add(map.frame_size);
                    let is_last =
                        end == self.len || matches!(self.record_at(end)?, Some((Record::Frame, _)));
                    if !(map.frame_size..=most).contains(&size)
                        || !is_last && size != map.frame_size
                    {
                        map.position = position + 1;
                        continue;
                    }
                    map.frame_size = size;
                    map.end_frame();
                }
            }
            trusted_end = end;
        }
        Ok(())
    }

    /// The record at `from` if there is one, or else the next that a sound chain of headers
    /// follows. Returns where it starts and ends.
    fn next_record(&mut self, from: u64) -> Result<Option<(u64, Record, u64)>> {
        let mut window = vec![0; MAX_BLOCK / 8];
        let mut position = from;
        while position < self.len {
            self.seek(position)?;
            let len = read_fully(self.input, &mut window)?;
            for (at, &byte) in (position..).zip(&window[..len]) {
                if ![frame::MAGIC[0], frame::END, frame::INDEXED_END].contains(&byte)
                    && BlockKind::from_byte(byte).is_none()
                {
                    continue;
                }
                if let Some((record, end)) = self.record_at(at)?
                    && (at == from || self.starts_chain(at)?)
                {
                    return Ok(Some((at, record, end)));
                }
            }
            position += len.max(1) as u64;
        }
        Ok(None)
    }

    /// A stored block may hold another .huf file, whose blocks verify but belong elsewhere. Their
    /// chain breaks at the end of that block, so one that goes on for longer is the real one.
    fn starts_chain(&mut self, start: u64) -> Result<bool> {
        let (mut position, mut last) = (start, None);
        while let Some((record, end)) = self.record_at(position)? {
            let follows = match (last, record) {
                (None, _) | (Some(Record::End { .. }), Record::Frame) => true,
                (Some(Record::Frame), record) => record.offset() == Some(0),
                (Some(Record::Block(header)), record) => {
                    record.offset() == Some(header.offset + header.size)
                }
                (Some(Record::End { .. }), _) => false,
            };
            let is_cut_short = end > self.len && last.is_some();
            if !follows || is_cut_short || end == self.len || position - start > MAX_BLOCK as u64 {
                return Ok(follows);
            }
            (position, last) = (end, Some(record));
        }
        Ok(false)
    }

    fn is_followed_rightly(&mut self, header: BlockHeader, end: u64) -> Result<bool> {
        Ok(self
            .record_at(end)?
            .is_some_and(|(next, _)| next.offset() == Some(header.offset + header.size)))
    }

    /// The record whose header is at `position`, and where it ends.
    fn record_at(&mut self, position: u64) -> Result<Option<(Record, u64)>> {
        if position >= self.len {
            return Ok(None);
        }
        self.seek(position)?;
        let mut bytes = [0; MAX_HEADER];
        let len = read_fully(self.input, &mut bytes)?;
        let mut rest = &bytes[..len];
        let record = Record::parse(&mut rest).ok();
        let header_end = position + (len - rest.len()) as u64;
        let end = match record {
            Some(Record::Block(header)) => header_end + header.body_len + CHECKSUM_LEN as u64,
            Some(Record::End { entries_len: Some(len), .. }) => self.index_end(header_end, len)?,
            _ => header_end,
        };
        Ok(record.map(|record| (record, end)))
    }

    /// Where an index that starts at `start` ends. A damaged length could pass over whole frames,
    /// so unless the trailer agrees with it, the search goes on from the start.
    fn index_end(&mut self, start: u64, entries_len: u32) -> Result<u64> {
        let (entries_end, mut bytes) = (start + u64::from(entries_len), [0; Trailer::LEN]);
        self.seek(entries_end.min(self.len))?;
        read_fully(self.input, &mut bytes)?;
        let agrees =
            Trailer::parse(&bytes).is_some_and(|trailer| trailer.entries_len == entries_len);
        Ok(if agrees { entries_end + Trailer::LEN as u64 } else { start })
    }

    /// The original bytes of the independent block at `position`, if it is intact.
    pub fn verified_block(&mut self, position: u64) -> Result<Option<&[u8]>> {
        let Some((Record::Block(header), end)) = self.record_at(position)? else {
            return Ok(None);
        };
        if end > self.len || !header.kind.is_independent() {
            return Ok(None);
        }
        self.seek(end - CHECKSUM_LEN as u64 - header.body_len)?;
        let bytes = ensure_len(&mut self.buffer, header.body_len as usize + CHECKSUM_LEN);
        read_fully(self.input, bytes)?;
        let (body, mut checksum) = bytes.split_at(header.body_len as usize);
        let block = Block { header, body, checksum: checksum.word()? };
        let out = ensure_len(&mut self.decoded, header.size as usize);
        Ok(block.decode(kernel::any(), self.options.table.as_ref(), out).ok().map(|()| &*out))
    }

    pub fn seek(&mut self, position: u64) -> Result<()> {
        self.input.seek(SeekFrom::Start(self.start + position)).map(drop).map_err(Error::Read)
    }
}

impl Map {
    fn end_frame(&mut self) {
        self.frame_start += std::mem::take(&mut self.frame_size);
        self.between_frames = true;
    }
}

impl Record {
    fn parse(bytes: &mut &[u8]) -> Result<Self> {
        if let Some(rest) = bytes.strip_prefix(&frame::MAGIC) {
            *bytes = rest;
            return FrameHeader::read(bytes).map(|_| Self::Frame);
        }
        match bytes.byte()? {
            kind @ (frame::END | frame::INDEXED_END) => {
                let (size, _checksum) = (bytes.varint()?, bytes.word()?);
                let entries_len =
                    (kind == frame::INDEXED_END).then(|| bytes.varint()).transpose()?;
                Ok(Self::End { size, entries_len: entries_len.map(|len| len as u32) })
            }
            kind => BlockHeader::read(kind, bytes).map(Self::Block),
        }
    }

    /// How many of its frame's original bytes come before it.
    fn offset(self) -> Option<u64> {
        match self {
            Self::Frame => None,
            Self::Block(header) => Some(header.offset),
            Self::End { size, .. } => Some(size),
        }
    }
}
