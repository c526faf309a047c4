//! The sizes of the members that were taken from an archive.
//!
//! Members share blocks, so their compressed size is an estimate: each byte of a member costs what
//! the bytes around it did on average.

use crate::report::Sizes;

/// How far the reading has come.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    /// In the tar stream: the end of the latest member, and of what has been decoded.
    pub position: u64,
    pub decoded: u64,
    /// The compressed bytes that gave all of that.
    pub compressed: u64,
}

#[derive(Default)]
pub struct Share {
    reach: Reach,
    /// What each byte cost in the stretch that was decoded last.
    latest_cost: f64,
    original: u64,
    compressed: f64,
    tar: u64,
    is_partial: bool,
}

impl Share {
    /// Counts the member that ends at `reach`. If it was taken, it gave that many bytes of content.
    pub fn add(&mut self, reach: Reach, taken: Option<u64>) {
        let (before, spent_before) = (self.reach, self.spent());
        if reach.decoded > before.decoded {
            let compressed = reach.compressed.saturating_sub(before.compressed);
            self.latest_cost = compressed as f64 / (reach.decoded - before.decoded) as f64;
        }
        self.reach = reach;
        let Some(bytes) = taken else {
            self.is_partial = true;
            return;
        };
        let stretch = reach.position - before.position;
        self.original = self.original.saturating_add(bytes);
        self.compressed += (self.spent() - spent_before) * bytes as f64 / stretch as f64;
        self.tar += stretch;
    }

    /// The compressed bytes up to the end of the latest member.
    fn spent(&self) -> f64 {
        let Reach { position, decoded, compressed } = self.reach;
        compressed as f64 - (decoded - position) as f64 * self.latest_cost
    }

    /// If every member was taken, they are those of the whole archive, which ends at `end`.
    pub fn sizes(&self, end: Reach) -> Sizes {
        let (compressed, tar) = match self.is_partial {
            true => (self.compressed.ceil() as u64, self.tar),
            false => (end.compressed, end.position),
        };
        Sizes { original: self.original, compressed, tar: Some(tar) }
    }
}
