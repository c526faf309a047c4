//! The places in a file that seeks can start from.

use std::sync::{Mutex, OnceLock};

use super::framing::Checkpoint;
use super::index::Indexes;
use super::pipeline::lock;

/// A checkpoint is kept about this often, in original bytes, so that later seeks hop little.
const CHECKPOINT_GAP: u64 = 16 << 20;

/// What seeks have learnt of a file. Several decoders of it can share this.
#[derive(Default)]
pub struct SeekMap {
    /// Places that a seek can start from, in order.
    checkpoints: Mutex<Vec<Checkpoint>>,
    /// The indexes in the file, once a seek has been far enough to look for them.
    pub indexes: OnceLock<Indexes>,
}

impl SeekMap {
    pub fn before(&self, target: u64) -> Checkpoint {
        let checkpoints = lock(&self.checkpoints);
        let known = checkpoints.partition_point(|checkpoint| checkpoint.produced <= target);
        checkpoints[..known].last().copied().unwrap_or_default()
    }

    /// Keeps `checkpoint` unless one lies shortly before it.
    pub fn offer(&self, checkpoint: Checkpoint) {
        let mut checkpoints = lock(&self.checkpoints);
        let place = checkpoints.partition_point(|known| known.produced <= checkpoint.produced);
        if checkpoint.produced
            >= checkpoints[..place].last().map_or(0, |last| last.produced) + CHECKPOINT_GAP
        {
            checkpoints.insert(place, checkpoint);
        }
    }

    pub fn jump(&self, from: Checkpoint, target: u64) -> Checkpoint {
        self.indexes.get().and_then(|indexes| indexes.jump(from, target)).unwrap_or(from)
    }
}
