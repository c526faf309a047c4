//! Finding a place in a file, by the index if there is one, and then from header to header.

use std::io::{Read, Seek};
use std::sync::{Mutex, OnceLock};

use super::framing::{Checkpoint, Framing};
use super::index::Indexes;
use super::pipeline::lock;
use super::source::Buffered;
use crate::Result;
use crate::format::block::BlockKind;
use crate::format::frame::Record;

/// A shorter way takes fewer reads to hop than an index takes to fetch.
const INDEX_FROM: u64 = 2 << 20;

/// A checkpoint is kept about this often, in original bytes, so that later seeks hop little.
const CHECKPOINT_GAP: u64 = 16 << 20;

/// What seeks have learnt of a file. Several decoders of it can share this.
#[derive(Default)]
pub struct SeekMap {
    /// Places that a seek can start from, in order.
    checkpoints: Mutex<Vec<Checkpoint>>,
    /// The indexes in the file, once a seek has been far enough to look for them.
    indexes: OnceLock<Indexes>,
}

impl SeekMap {
    /// Goes to the last place at or before `target` that decoding can start from. Returns where
    /// the block that holds `target` ends, or the size of the original if there is none.
    pub fn hop(
        &self,
        framing: &mut Framing<Buffered<impl Read + Seek>>,
        target: u64,
    ) -> Result<u64> {
        let mut start = self.before(target);
        if self.indexes.get().is_none() && target - start.produced >= INDEX_FROM {
            let indexes = Indexes::read(framing)?;
            self.indexes.get_or_init(|| indexes);
        }
        start = self.jump(start, target);
        framing.return_to(start)?;

        // After an adaptive block, the rest of the frame depends on it.
        let mut depends = false;
        let reached = loop {
            let (before, record) = (framing.checkpoint, framing.next()?);
            if !depends && !record.as_ref().is_some_and(Record::continues_chain) {
                start = before;
                self.offer(start);
            }
            match record {
                None => break before.produced,
                Some(Record::Frame(_)) => {
                    framing.return_to(self.jump(framing.checkpoint, target))?
                }
                Some(Record::End(_)) => depends = false,
                Some(Record::Block(header)) => {
                    let end = before.produced + header.size;
                    if end > target {
                        break end;
                    }
                    depends |= header.kind == BlockKind::Adaptive;
                    framing.skip_block(header, header.body_len)?;
                }
            }
        };
        framing.return_to(start).map(|()| reached)
    }

    fn before(&self, target: u64) -> Checkpoint {
        let checkpoints = lock(&self.checkpoints);
        let known = checkpoints.partition_point(|checkpoint| checkpoint.produced <= target);
        checkpoints[..known].last().copied().unwrap_or_default()
    }

    /// Keeps `checkpoint` unless one lies shortly before it.
    fn offer(&self, checkpoint: Checkpoint) {
        let mut checkpoints = lock(&self.checkpoints);
        let place = checkpoints.partition_point(|known| known.produced <= checkpoint.produced);
        if checkpoint.produced
            >= checkpoints[..place].last().map_or(0, |last| last.produced) + CHECKPOINT_GAP
        {
            checkpoints.insert(place, checkpoint);
        }
    }

    fn jump(&self, from: Checkpoint, target: u64) -> Checkpoint {
        self.indexes.get().and_then(|indexes| indexes.jump(from, target)).unwrap_or(from)
    }
}
