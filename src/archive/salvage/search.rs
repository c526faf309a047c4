//! Finding the blocks of a damaged file that still verify.
//!
//! From the start of each frame it decodes as usual until that fails. From there it searches for
//! headers, byte by byte where it must. Each block says where it belongs and has its own checksum,
//! so one that verifies can be placed without its neighbours or the index.
//!
//! The hard part is that a file may hold another .huf file as it is, whose blocks verify too. So a
//! header found by searching is believed only if a long trail of headers follows from it, or a short
//! one that breaks off as a crash would leave it.

use std::io::{Read, Seek};

use super::map::{Map, Part};
use super::records::{Records, ends_search};
use crate::archive::read_fully;
use crate::archive::source::Buffered;
use crate::archive::unpack::Unpacker;
use crate::format::block::{BlockHeader, BlockKind, MAX_LONG_BLOCK, MAX_SHORT_BLOCK};
use crate::format::frame::{EndRecord, Record};
use crate::format::referring::is_citable;
use crate::{Error, Options, Result};

/// No block is shorter than this.
const MIN_BLOCK: u64 = 8;
/// No byte of a file stands for more original bytes than this.
const MOST_EXPANSION: u64 = 300_000;
const _: () = assert!(MOST_EXPANSION * 14 >= MAX_LONG_BLOCK as u64);

/// A classic block shows its damage only at its end, and may claim all the rest of the file. Failed
/// ones may take this many passes over the file, so that a heap of them cannot take for ever.
const WASTED_PASSES: u64 = 8;

/// How the headers go on from one that a search has found.
enum Trail {
    /// For longer than any file inside a stored block could, or to the end of the input.
    Sound,
    /// Until the middle of a frame. That is a crash, or the end of a block around them.
    BreaksOff { last_block: u64 },
    /// Not at all, or to an end record that no frame follows.
    Stray,
}

pub struct Search<'a, R> {
    pub records: Records<'a, R>,
    len: u64,
    /// Where the search goes on.
    position: u64,
    /// The last block that was met in its place and failed, and where its header says it ends.
    failed: Option<(BlockHeader, u64)>,
    /// Before here, trails that break off are known to be followed by a frame or by nothing.
    crashes_end: u64,
    /// The bytes read of classic blocks that failed.
    wasted: u64,
    options: &'a Options,
}

impl<'a, R: Read + Seek> Search<'a, R> {
    pub fn new(input: &'a mut R, options: &'a Options) -> Result<Self> {
        let records = Records::new(input, options)?;
        Ok(Self {
            len: records.len,
            records,
            position: 0,
            failed: None,
            crashes_end: 0,
            wasted: 0,
            options,
        })
    }

    /// Returns all that can be verified, and what stops the file from decoding as usual.
    pub fn find_parts(&mut self) -> Result<(Map, Option<Error>)> {
        let mut map = Map::default();
        let damage = self.add_run(0, &mut map)?;
        match damage {
            Some(error @ Error::TableNeeded { given: None, .. }) if map.size() == 0 => {
                return Err(error);
            }
            Some(_) => self.search(&mut map)?,
            None => {}
        }
        if map.size() > self.options.max_output {
            return Err(Error::OutputLimit { limit: self.options.max_output });
        }
        Ok((map, damage))
    }

    /// Decodes as usual from the frame at `position`, and returns what stopped that. If it gets
    /// anywhere, the search goes on from there.
    fn add_run(&mut self, position: u64, map: &mut Map) -> Result<Option<Error>> {
        self.records.seek(position)?;
        let mut unpacker =
            Unpacker::new(Buffered::new(&mut *self.records.input, self.options), self.options)?;
        unpacker.framing.source.allow_seeks();
        let mut verified = unpacker.framing.checkpoint;
        let damage = loop {
            match unpacker.next_piece(&mut self.records.context, &mut self.records.decoded, 0) {
                Ok(size) => {
                    if unpacker.classic.is_none() {
                        verified = unpacker.framing.checkpoint;
                    }
                    if size == 0 {
                        break None;
                    }
                }
                Err(error) if ends_search(&error) => return Err(error),
                Err(error) => break Some(error),
            }
        };
        self.records
            .citable
            .extend(unpacker.citations.places().map(|(offset, at)| (offset, position + at)));
        if unpacker.classic.is_some() {
            self.wasted += unpacker.framing.checkpoint.position - verified.position;
        }
        if verified.position > 0 {
            self.position = position + verified.position;
            map.parts.push((map.frame_start, Part::Run { position, size: verified.produced }));
            map.frame_size = verified.frame_size();
            map.frame_start += verified.produced - map.frame_size;
            map.between_frames = damage.is_none();
        }
        Ok(damage)
    }

    fn search(&mut self, map: &mut Map) -> Result<()> {
        // Where the last thing that could be trusted ended.
        let mut trusted_end = self.position;
        while map.size() <= self.options.max_output
            && let Some((position, record, end)) = self.next_record()?
        {
            let (skipped, in_step) = (position - trusted_end, position == self.position);
            self.position = end;
            match record {
                Record::Frame(_) => {
                    self.failed = None;
                    if position > 0 && !map.between_frames {
                        map.break_frame();
                    }
                    map.between_frames = false;
                    if !self.is_followed_by(0, end)? {
                        self.position = position + 1;
                    } else if position > 0 && self.wasted / WASTED_PASSES < self.len {
                        self.add_run(position, map)?;
                    }
                }
                Record::Block(header) => {
                    // Its own bytes may be intact even if it is not.
                    self.records
                        .citable
                        .extend(is_citable(header).then_some((header.offset, position)));
                    // The gap before it becomes zeros, so it must be one this file could hold.
                    let is_credible = header.offset / MOST_EXPANSION <= self.len;
                    let verified =
                        if is_credible { self.records.verified(position)? } else { None };
                    let Some((size, verified_end)) =
                        verified.map(|(bytes, end)| (bytes.len() as u64, end))
                    else {
                        map.between_frames = false;
                        // Its length may be the damaged part. If so, search on from its start.
                        if !self.is_followed_by(header.offset + header.size, end)? {
                            self.position = position + 1;
                            if in_step && header.offset == map.frame_size {
                                self.failed = Some((header, end));
                            }
                        }
                        continue;
                    };
                    self.position = verified_end;
                    // The damage has taken one frame's end and the next one's start.
                    if !in_step && header.offset < map.frame_size {
                        map.break_frame();
                    }
                    map.between_frames = false;
                    map.parts.push((map.frame_start + header.offset, Part::Block { position }));
                    map.frame_size = map.frame_size.max(header.offset + size);
                }
                Record::End(EndRecord { size, .. }) => {
                    // The size has no checksum, so believe only what the lost bytes could hold.
                    let most = (skipped - skipped % MIN_BLOCK)
                        .saturating_mul(MOST_EXPANSION)
                        .saturating_add(map.frame_size);
                    let is_last = end == self.len || self.is_frame_at(end)?;
                    // Within what a block claims, it is chance unless it ends that block.
                    let around = self.failed.filter(|&(_, block_end)| position < block_end);
                    let is_credible = (map.frame_size..=most).contains(&size)
                        && around.is_none_or(|(block, _)| size == block.offset + block.size)
                        && (is_last || size == map.frame_size);
                    if is_credible {
                        map.frame_size = size;
                        map.end_frame();
                    }
                    // If it was cut short, its last bytes are the next frame's.
                    if !(is_credible && is_last) {
                        self.position = position + 1;
                        continue;
                    }
                }
            }
            trusted_end = self.position;
        }
        Ok(())
    }

    /// The record where the search stands if there is one, or else the next that can be believed.
    /// Returns where it starts and ends.
    fn next_record(&mut self) -> Result<Option<(u64, Record, u64)>> {
        if let Some((record, end)) = self.records.at(self.position)? {
            return Ok(Some((self.position, record, end)));
        }
        let mut window = vec![0; MAX_SHORT_BLOCK / 8];
        // The first frame that broke off, and the last header of all such frames.
        let (mut position, mut crashed, mut passed) = (self.position, None, 0);
        while position < self.len {
            self.records.seek(position)?;
            let len = read_fully(self.records.input, &mut window)?;
            for (at, &byte) in (position..).zip(&window[..len]) {
                if !Record::may_start_with(byte) || at <= passed {
                    continue;
                }
                let Some((record, end)) = self.records.at(at)? else {
                    continue;
                };
                let is_frame = matches!(record, Record::Frame(_));
                let found = Some((at, record, end));
                match (self.trail_from(at)?, is_frame) {
                    (Trail::BreaksOff { .. }, true) if at < self.crashes_end => {
                        return Ok(found);
                    }
                    (Trail::BreaksOff { last_block }, true) => {
                        (crashed, passed) = (crashed.or(found), last_block);
                    }
                    (Trail::Sound, true) => {
                        self.crashes_end = at;
                        return Ok(crashed.or(found));
                    }
                    // The old frame goes on, so any that broke off was inside it.
                    (Trail::Sound, false) if crashed.is_none() || self.is_no_chance(at)? => {
                        return Ok(found);
                    }
                    _ => {}
                }
            }
            position += len.max(1) as u64;
        }
        self.crashes_end = self.len;
        // A .huf file that is compressed again gets stored, and breaks off where that block does.
        let is_inner =
            |(block, end): (BlockHeader, u64)| block.kind == BlockKind::Stored && end > self.len;
        Ok(crashed.filter(|_| !self.failed.is_some_and(is_inner)))
    }

    /// A stored block may hold another .huf file, whose blocks verify but belong elsewhere. Their
    /// trail breaks at the end of that block, so one that goes on for longer is the real one.
    fn trail_from(&mut self, start: u64) -> Result<Trail> {
        let (mut position, mut last, mut last_start) = (start, None, start);
        while let Some((record, end)) = self.records.at(position)? {
            let follows = match (&last, &record) {
                // A writer that is killed mostly stops between two blocks.
                (None, _) | (_, Record::Frame(_)) => true,
                (Some(Record::Frame(_)), record) => record.offset() == Some(0),
                (Some(Record::Block(header)), record) => {
                    record.offset() == Some(header.offset + header.size)
                }
                (Some(Record::End(_)), _) => false,
            };
            if !follows {
                break;
            }
            if end == self.len || position - start > MAX_SHORT_BLOCK as u64 {
                return Ok(Trail::Sound);
            }
            // The input has been cut short. Frames that start so are left to the caller's judgement.
            if end > self.len && last.is_some() && !self.is_frame_at(start)? {
                return Ok(Trail::Sound);
            }
            (last_start, position, last) = (position, end, Some(record));
        }
        Ok(match last {
            Some(Record::Block(_)) => Trail::BreaksOff { last_block: last_start },
            _ => Trail::Stray,
        })
    }

    /// About one crash in 256 ends in bytes that read as a record, and lead up to the next frame.
    fn is_no_chance(&mut self, position: u64) -> Result<bool> {
        Ok(match self.records.at(position)? {
            Some((Record::End(EndRecord { size, .. }), _)) => {
                self.failed.is_some_and(|(block, _)| size == block.offset + block.size)
            }
            _ => self.records.verified(position)?.is_some(),
        })
    }

    fn is_frame_at(&mut self, position: u64) -> Result<bool> {
        Ok(matches!(self.records.at(position)?, Some((Record::Frame(_), _))))
    }

    /// Whether the record at `position` comes after `offset` bytes of its frame's original.
    fn is_followed_by(&mut self, offset: u64, position: u64) -> Result<bool> {
        Ok(self.records.at(position)?.is_some_and(|(next, _)| next.offset() == Some(offset)))
    }
}
