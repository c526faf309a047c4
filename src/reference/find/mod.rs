//! Finding which older bytes those of a block are like.
//!
//! Both finders work alike. A sparse table gives a *seed*, one place of the block with one in the
//! older bytes, and the seed is grown both ways for as long as the two sides stay alike. For
//! `repeats` the table has `anchors`, and for `floats` it has `outlines`.

pub mod anchors;
pub mod floats;
pub mod outlines;
pub mod repeats;
mod shape;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::Result;

/// Bytes that a block may copy from.
pub trait Older {
    /// The addresses around `address` that one copy can cover.
    fn extent(&self, address: u64) -> Range<u64>;

    /// The `len` bytes at `address`, which lie in one extent.
    fn bytes(&mut self, address: u64, len: usize) -> Result<&[u8]>;
}

/// A position in the block, and an address that may hold the same.
#[derive(Clone, Copy)]
pub struct Seed {
    pub position: usize,
    pub address: u64,
}

impl Seed {
    /// What all seeds of one copy have in common.
    pub fn diagonal(self) -> u64 {
        self.address.wrapping_sub(self.position as u64)
    }

    /// The address that goes with another `position`.
    pub fn address_of(self, position: usize) -> u64 {
        self.diagonal().wrapping_add(position as u64)
    }

    /// Those of `positions` that have an address in the seed's extent.
    fn reach(self, older: &impl Older, positions: Range<usize>) -> Range<usize> {
        let extent = older.extent(self.address);
        if !(extent.start..=extent.end).contains(&self.address) {
            return self.position..self.position;
        }
        let before = (self.address - extent.start).min((self.position - positions.start) as u64);
        let after = (extent.end - self.address).min((positions.end - self.position) as u64);
        self.position - before as usize..self.position + after as usize
    }
}

/// Whether one of the next few seeds lies on the diagonal of the first. A common phrase leads anywhere, but
/// a real repeat gives seed after seed.
pub fn is_confirmed(seeds: &[Seed]) -> bool {
    const NEIGHBOURS: usize = 4;
    seeds[1..].iter().take(NEIGHBOURS).any(|other| other.diagonal() == seeds[0].diagonal())
}

/// Counts the seeds in each region of `size` addresses. Gives the number and the count of each that
/// has any, with the most first.
pub fn most_seeded(seeds: &[Seed], size: u64) -> Vec<(u64, usize)> {
    let mut counts = BTreeMap::new();
    for run in seeds.chunk_by(|a, b| a.address / size == b.address / size) {
        *counts.entry(run[0].address / size).or_default() += run.len();
    }
    let mut regions = Vec::from_iter(counts);
    regions.sort_by_key(|&(_, count)| Reverse(count));
    regions
}

/// Some bytes of the block that are like older ones.
#[derive(Clone)]
pub struct Found {
    pub range: Range<usize>,
    pub seed: Seed,
    /// The size of the words in which they differ.
    pub width: usize,
}
