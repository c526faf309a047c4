//! The own bytes of the blocks in the window, which an encoder finds far repeats in.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::find::anchors::{Anchor, AnchorTable, KEY};
use super::find::{Older, Seed, is_confirmed, most_seeded};
use crate::Result;
use crate::format::block::MAX_LONG_BLOCK;
use crate::format::referring::{MAX_CITED, MAX_CITED_RATIO, MIN_CITABLE};
use crate::pages::Pages;

/// One anchor in this many bytes finds most repeats of twice that. Each costs a miss of the cache.
const SPACING: usize = 128;

/// Each block has this many addresses, so an address says which it is in.
const ADDRESSES: u64 = MAX_LONG_BLOCK as u64;

/// A reader has to decode a block once more if it is cited. That is worth it if its anchors stand
/// for one part in this many of the block that cites it.
const LEAST_SHARE: usize = 256;

/// Only so many seeds in a row on one diagonal count toward that. Tables and logs are full of shorter
/// repeats, which their own models code for less than a copy takes.
const SHORTEST_ROW: usize = 8;

/// A block as later ones see it.
pub struct Citable {
    pub offset: u64,
    pub size: u64,
    pub own: Pages,
}

pub struct History {
    window: u64,
    pub(super) table: AnchorTable,
    blocks: VecDeque<Arc<Citable>>,
    /// How many blocks have left the window.
    dropped: u64,
    /// The own bytes of those that have not.
    held: u64,
}

impl History {
    pub fn new(window: u64) -> Self {
        Self {
            window,
            table: AnchorTable::new(SPACING),
            blocks: VecDeque::new(),
            dropped: 0,
            held: 0,
        }
    }

    /// Drops the blocks that one at `offset` is too far from.
    pub(super) fn move_to(&mut self, offset: u64) {
        while let Some(block) = self.blocks.front()
            && offset - (block.offset + block.size) >= self.window
        {
            (self.dropped, self.held) = (self.dropped + 1, self.held - block.own.len() as u64);
            self.blocks.pop_front();
        }
    }

    /// The block that holds `address`, if it is still here, and the place among its own bytes.
    pub(super) fn locate(&self, address: u64) -> Option<(&Arc<Citable>, usize)> {
        let index = (address / ADDRESSES).checked_sub(self.dropped)?;
        Some((self.blocks.get(index as usize)?, (address % ADDRESSES) as usize))
    }

    /// The seeds for a block of `size` bytes, in those blocks that it does best to cite.
    pub(super) fn seeds(&self, anchors: &[Anchor], size: usize) -> Vec<Seed> {
        let all = self.table.seeds(anchors);
        let is_good = |&index: &usize| {
            is_confirmed(&all[index..]) && self.locate(all[index].address).is_some()
        };
        let mut seeds = Vec::from_iter((0..all.len()).filter(is_good).map(|index| all[index]));
        let rows = seeds.chunk_by(|a, b| a.diagonal() == b.diagonal());
        let votes = Vec::from_iter(rows.filter(|row| row.len() >= SHORTEST_ROW).flatten().copied());
        let mut room = MAX_CITED_RATIO * size as u64;
        let mut chosen = most_seeded(&votes, ADDRESSES);
        chosen.retain(|&(number, count)| {
            let cited = &self.blocks[(number - self.dropped) as usize];
            let left =
                room.checked_sub(cited.size).filter(|_| count * SPACING >= size / LEAST_SHARE);
            left.inspect(|&left| room = left).is_some()
        });
        chosen.truncate(MAX_CITED);
        seeds.retain(|seed| chosen.iter().any(|&(number, _)| number == seed.address / ADDRESSES));
        seeds
    }

    /// Adds a block, whose own bytes were the `gaps` of the bytes that have these `anchors`.
    pub(super) fn add(&mut self, block: Arc<Citable>, gaps: &[Range<usize>], anchors: &[Anchor]) {
        if block.size < MIN_CITABLE || block.own.is_empty() {
            return;
        }
        let mut address = (self.dropped + self.blocks.len() as u64) * ADDRESSES;
        self.held += block.own.len() as u64;
        self.blocks.push_back(block);
        self.table.make_room(self.held);
        for gap in gaps {
            let first = anchors.partition_point(|anchor| anchor.position < gap.start);
            for anchor in
                anchors[first..].iter().take_while(|anchor| anchor.position + KEY <= gap.end)
            {
                self.table.insert(*anchor, address + (anchor.position - gap.start) as u64);
            }
            address += gap.len() as u64;
        }
    }
}

impl Older for &History {
    fn extent(&self, address: u64) -> Range<u64> {
        let start = address - address % ADDRESSES;
        start..start + self.locate(address).map_or(0, |(block, _)| block.own.len() as u64)
    }

    fn bytes(&mut self, address: u64, len: usize) -> Result<&[u8]> {
        Ok(self.locate(address).map_or(&[], |(block, place)| &block.own[place..place + len]))
    }
}
