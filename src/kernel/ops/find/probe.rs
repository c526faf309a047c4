//! A quick guess at how much of a stretch repeats, made before any search.
//!
//! It looks up one position in each window. Two copies of the same bytes seldom lie alike in their
//! windows, so the position is chosen by the content: the first at which a pair of bytes has a rare
//! property. Then both copies tend to be looked up at the same place.

use super::{Hasher, WORD, offset_between, word_at};
use crate::kernel::simd::{GROUP, Group, SimdOps, map_in_place};

/// Fewer bytes than this would repeat by chance in arrays of numbers.
const HASHED: usize = 6;

/// How often the probe looks. Only data with many different pairs of bytes is sure to have those
/// that a sparse probe needs.
#[derive(Clone, Copy)]
pub enum Density {
    Dense = 1,
    Sparse = 4,
}

#[inline(always)]
pub fn probe(
    cpu: impl SimdOps,
    bytes: &[u8],
    start: usize,
    density: Density,
    table: &mut [u32],
) -> usize {
    match density {
        Density::Dense => probe_windows::<{ Density::Dense as usize }>(cpu, bytes, start, table),
        Density::Sparse => probe_windows::<{ Density::Sparse as usize }>(cpu, bytes, start, table),
    }
}

#[inline(always)]
fn probe_windows<const GROUPS: usize>(
    cpu: impl SimdOps,
    bytes: &[u8],
    start: usize,
    table: &mut [u32],
) -> usize {
    // The property is that some bits of a mix are all set, enough for about two places a window.
    let ignored = u64::from_ne_bytes([u8::MAX << (GROUPS * GROUP / 2).ilog2(); 8]);
    let hasher = Hasher::new(HASHED, table.len());
    let end = bytes.len().saturating_sub(WORD).max(start);
    let windows = bytes[start..end].as_chunks::<GROUP>().0.as_chunks::<GROUPS>().0;
    let mut hits = 0;
    for (index, window) in windows.iter().enumerate() {
        let mut place = 0;
        for (number, &group) in window.iter().enumerate().rev() {
            let mut mix: Group = group;
            map_in_place(&mut mix, |word: u64| (word ^ word >> 9) | ignored);
            let found = cpu.at_least(mix, u8::MAX);
            let first = number * GROUP + found.trailing_zeros() as usize;
            place = std::hint::select_unpredictable(found == 0, place, first);
        }
        let position = start + index * GROUPS * GROUP + place;
        let (slot, new) = hasher.locate(word_at(bytes, position), position);
        let old = std::mem::replace(&mut table[slot], new);
        hits += usize::from(offset_between(old, new, position).is_some());
    }
    hits * GROUPS
}
