//! Getting the blocks that a block cites.
//!
//! From a source that can seek they are read again. From any other, each is kept as it passes, still
//! compressed, until it has left the window.

use std::collections::{BTreeMap, VecDeque};
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

use super::framing::{Checkpoint, Framing};
use super::seek_map::SeekMap;
use super::source::{Buffered, ReadSeek, Source};
use crate::block::cited::{CitedBlock, in_cited_block};
use crate::format::block::{BlockHeader, BlockKind};
use crate::format::frame::Record;
use crate::format::referring::{BAD_CITATION, CitationRules, MAX_CITED, ReferringBody, is_citable};
use crate::{Error, Options, Result};

/// The blocks that were cited last stay decoded, as long as they have no more own bytes than this.
const MOST_DECODED: usize = 24 << 20;

/// And as long as they are no more than this, so that they are quick to look through.
const MOST_RECENT: usize = 8 * MAX_CITED;

/// The most bytes that are held for a frame with this `window`.
pub fn most_held(window: u64, can_seek: bool) -> u64 {
    match window {
        0 => 0,
        _ if can_seek => MOST_DECODED as u64,
        _ => MOST_DECODED as u64 + window,
    }
}

/// Blocks are told apart by where they start in the original, in all frames.
#[derive(Default)]
pub struct Citations {
    /// The blocks that may be cited, with where each ends.
    passed: BTreeMap<u64, (u64, Passed)>,
    /// Those that have been, the latest first.
    recent: VecDeque<(u64, Arc<CitedBlock>)>,
}

enum Passed {
    At(Checkpoint),
    Kept(CitedBlock),
}

impl Citations {
    /// The blocks that the one whose header has just been read cites. Nothing is taken from the source,
    /// so a call that fails can be made again.
    pub fn of(
        &mut self,
        header: BlockHeader,
        framing: &mut Framing<impl Source>,
        map: &SeekMap,
    ) -> Result<Vec<Arc<CitedBlock>>> {
        if header.kind != BlockKind::Referring {
            return Ok(Vec::new());
        }
        let (mut here, can_seek) = (framing.checkpoint, framing.source.can_seek());
        here.position = framing.record_start;
        let (start, window) = (here.produced, here.reach().window);
        while self.passed.first_entry().is_some_and(|first| first.get().0 + window <= start) {
            self.passed.pop_first();
        }
        let body = framing.peek(header.body_len as usize)?;
        let offsets = ReferringBody::read(header, body)?.cited;
        if window > 0 && is_citable(header) {
            let passed = if can_seek {
                Passed::At(here)
            } else {
                Passed::Kept(CitedBlock::new(header, body)?)
            };
            self.passed.insert(start, (start + header.size, passed));
        }
        let mut rules = CitationRules::new(header, window);
        let get = |offset| {
            let block = self.get(start - (header.offset - offset), framing, map)?;
            Ok(rules.admit(block.header).map(|()| block)?)
        };
        offsets.into_iter().map(get).collect()
    }

    /// The offset in its frame and the position of each block that may still be cited.
    pub fn places(&self) -> impl Iterator<Item = (u64, u64)> {
        self.passed.values().filter_map(|(_, passed)| match passed {
            Passed::At(checkpoint) => Some((checkpoint.frame_size(), checkpoint.position)),
            Passed::Kept(_) => None,
        })
    }

    fn get(
        &mut self,
        start: u64,
        framing: &mut Framing<impl Source>,
        map: &SeekMap,
    ) -> Result<Arc<CitedBlock>> {
        let place = self.recent.iter().position(|&(other, _)| other == start);
        let block =
            match (place.and_then(|place| self.recent.remove(place)), self.passed.get(&start)) {
                (Some((_, block)), _) => block,
                (None, Some((_, Passed::Kept(block)))) => Arc::new(block.clone()),
                (None, Some(&(_, Passed::At(checkpoint)))) => {
                    Arc::new(read_again(framing, start, |side| side.return_to(checkpoint))?.1)
                }
                (None, None) => {
                    let (checkpoint, block) =
                        read_again(framing, start, |side| map.hop(side, start).map(drop))?;
                    self.passed.insert(start, (start + block.header.size, Passed::At(checkpoint)));
                    Arc::new(block)
                }
            };
        self.recent.push_front((start, block.clone()));
        let mut held = 0;
        let fits = |(_, block): &&(u64, Arc<CitedBlock>)| {
            held += block.own_size;
            held <= MOST_DECODED
        };
        self.recent.truncate(self.recent.iter().take(MOST_RECENT).take_while(fits).count());
        Ok(block)
    }
}

type Side<'a, 'b> = Framing<Buffered<&'a mut (dyn ReadSeek + 'b)>>;

/// Reads the block at `start` on a walk of its own, which `approach` takes to it or to shortly before.
fn read_again(
    framing: &mut Framing<impl Source>,
    start: u64,
    approach: impl FnOnce(&mut Side) -> Result<()>,
) -> Result<(Checkpoint, CitedBlock)> {
    let position = framing.checkpoint.position;
    let (mut reader, ahead) = framing.source.seekable()?.ok_or(BAD_CITATION)?;
    let (resume, options) = (reader.stream_position().map_err(Error::Read)?, Options::new());
    let mut side = Framing::new(Buffered::new(&mut *reader, &options), &options);
    side.checkpoint.position = position + ahead as u64;
    let block = approach(&mut side).and_then(|()| block_at(&mut side, start));
    reader.seek(SeekFrom::Start(resume)).map_err(Error::Read)?;
    Ok(block.map_err(in_cited_block)?.ok_or(BAD_CITATION)?)
}

/// Gives nothing if no block that may be cited starts there.
fn block_at(
    side: &mut Framing<Buffered<impl Read + Seek>>,
    start: u64,
) -> Result<Option<(Checkpoint, CitedBlock)>> {
    loop {
        let before = side.checkpoint;
        match side.next()? {
            Some(Record::Block(header)) if before.produced < start => {
                side.skip_block(header, header.body_len)?;
            }
            Some(Record::Block(header)) if before.produced == start && is_citable(header) => {
                return Ok(Some((before, CitedBlock::new(header, side.block(header)?.body)?)));
            }
            Some(Record::Block(_)) | None => return Ok(None),
            Some(Record::Frame(_) | Record::End(_)) => {}
        }
    }
}
