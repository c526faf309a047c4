//! Anchors: a few places that the content picks, and a table of where each was seen.
//!
//! Bytes are cut into windows of equal length, and the anchor of a window is the place with the
//! greatest hash. A repeat is cut elsewhere, but a place that beat all its neighbours mostly does
//! so again. So about two anchors in three come back, and they are never bunched or far apart.

use super::{Older, Seed};
use crate::Result;
use crate::kernel::{GRAM, GROUP, Kernel, Word};
use crate::memory;

/// An anchor is looked up by this many bytes. Fewer would mostly find common phrases.
pub const KEY: usize = 24;

/// An entry has an address in its low bits, and more of the hash above them.
const ADDRESS_BITS: u32 = 48;

/// A base gets windows so long that it has no more anchors than this. Its table then takes 32 MiB.
const MOST_IN_BASE: u64 = 2 << 20;

/// A base is read in pieces of about this size.
const PIECE: usize = 256 << 10;

#[derive(Clone, Copy)]
pub struct Anchor {
    pub position: usize,
    hash: u64,
}

/// The anchors of `bytes`, one for each `spacing`, which is whole groups. Runs have none.
pub fn anchors_of(kernel: &dyn Kernel, bytes: &[u8], spacing: usize) -> Vec<Anchor> {
    const _: () = assert!(KEY >= GRAM);
    let mut places = vec![0; bytes.len().saturating_sub(KEY) / GROUP];
    kernel.strongest_places(bytes, &mut places);
    let mut anchors = Vec::new();
    memory::reserve(&mut anchors, places.len() * GROUP / spacing + 1);
    let mut last_hash = 0;
    for (start, window) in (0..).step_by(spacing).zip(places.chunks(spacing / GROUP)) {
        let numbered = window.iter().zip(0..).map(|(&place, group)| u64::from(place) << 32 | group);
        let best = numbered.fold(0, u64::max);
        let position = start + best as u32 as usize * GROUP + (best >> 32) as usize % GROUP;
        let words = [0, 8, 16].map(|at| u64::read(&bytes[position + at..]));
        let hash = words.into_iter().fold(0, |hash: u64, word| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B1_85EB_CA87)
        });
        if hash != std::mem::replace(&mut last_hash, hash) && words[0] != words[1] {
            anchors.push(Anchor { position, hash });
        }
    }
    anchors
}

pub struct AnchorTable {
    pub spacing: usize,
    /// Their number is a power of two above one. Zero is an empty one.
    entries: Vec<u64>,
}

impl AnchorTable {
    pub fn new(spacing: usize) -> Self {
        Self { spacing, entries: vec![0; 2] }
    }

    /// The anchors of a base. Of equal ones the first is kept.
    pub fn of(kernel: &dyn Kernel, base: &mut impl Older) -> Result<Self> {
        let size = base.extent(0).end.min(1 << ADDRESS_BITS);
        let spacing = (size.div_ceil(MOST_IN_BASE).min(PIECE as u64) as usize).max(1);
        let spacing = spacing.next_multiple_of(GROUP);
        let slots = (2 * size / spacing as u64).clamp(2, 2 * MOST_IN_BASE).next_power_of_two();
        let mut table = Self { spacing, entries: memory::zeros(slots as usize) };
        let piece = PIECE.next_multiple_of(spacing);
        for start in (0..size).step_by(piece) {
            let bytes = base.bytes(start, (size - start).min((piece + KEY) as u64) as usize)?;
            for anchor in anchors_of(kernel, bytes, spacing) {
                if table.address_of(anchor).is_none() {
                    table.insert(anchor, start + anchor.position as u64);
                }
            }
        }
        Ok(table)
    }

    /// Doubles the table until it has room for the anchors of `size` bytes.
    pub fn make_room(&mut self, size: u64) {
        let wanted = (size / self.spacing as u64).next_power_of_two() as usize;
        let times = wanted / self.entries.len();
        if times > 1 {
            // An entry does not say which of its new slots is the right one, so it goes in each.
            let copies = self.entries.iter().flat_map(|&entry| std::iter::repeat_n(entry, times));
            let mut larger = Vec::new();
            memory::reserve(&mut larger, wanted);
            larger.extend(copies);
            self.entries = larger;
        }
    }

    pub fn insert(&mut self, anchor: Anchor, address: u64) {
        let (slot, tag) = self.locate(anchor);
        self.entries[slot] = tag << ADDRESS_BITS | address & !(u64::MAX << ADDRESS_BITS);
    }

    /// Where each of `anchors` was seen, if it seems to have been.
    pub fn seeds(&self, anchors: &[Anchor]) -> Vec<Seed> {
        // With no branch between them, the misses of the cache overlap.
        let entries: Vec<u64> =
            anchors.iter().map(|&anchor| self.entries[self.locate(anchor).0]).collect();
        let seed = |(&anchor, entry): (&Anchor, u64)| {
            Some(Seed { position: anchor.position, address: self.address_in(entry, anchor)? })
        };
        memory::collect(anchors.iter().zip(entries).filter_map(seed))
    }

    fn address_of(&self, anchor: Anchor) -> Option<u64> {
        self.address_in(self.entries[self.locate(anchor).0], anchor)
    }

    fn address_in(&self, entry: u64, anchor: Anchor) -> Option<u64> {
        (entry >> ADDRESS_BITS == self.locate(anchor).1)
            .then_some(entry & !(u64::MAX << ADDRESS_BITS))
    }

    /// The slot of an anchor, and its tag, which is never zero.
    fn locate(&self, Anchor { hash, .. }: Anchor) -> (usize, u64) {
        let slot = hash >> (u64::BITS - self.entries.len().trailing_zeros());
        (slot as usize, (hash >> 20 & 0xFFFF).max(1))
    }
}
