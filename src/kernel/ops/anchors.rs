//! Picking one place in each group by the bytes there, so that a repeat of them picks it again.

use crate::kernel::simd::{GROUP, SimdOps, Word};

/// How many bytes a place's strength depends on.
pub const GRAM: usize = 8;

/// How many groups are hashed before their greatest hashes are picked.
const BATCH: usize = 32;

#[inline(always)]
pub fn strongest(_: impl SimdOps, bytes: &[u8], out: &mut [u32]) {
    let mut best = [0; BATCH * GROUP / 4];
    for (index, out) in out.chunks_mut(BATCH).enumerate() {
        let best = &mut best[..out.len() * GROUP / 4];
        let bytes = &bytes[index * BATCH * GROUP..][..4 * best.len() + GRAM];
        // Places that are four apart fill the lanes of a vector with one load.
        let words = |skip: usize| &bytes[skip..].as_chunks::<4>().0[..best.len()];
        let (lows, highs) = ([0, 1, 2, 3].map(words), [4, 5, 6, 7].map(words));
        for lane in 0..best.len() {
            let strength = |phase: usize| {
                let (low, high) = (u32::read(&lows[phase][lane]), u32::read(&highs[phase][lane]));
                let hash = (low.wrapping_mul(0x9E37_79B1) ^ high).wrapping_mul(0x85EB_CA6B);
                let place = (4 * lane + phase) as u32 % GROUP as u32;
                hash & !(GROUP as u32 - 1) | place
            };
            best[lane] = strength(0).max(strength(1)).max(strength(2).max(strength(3)));
        }
        for (slot, best) in out.iter_mut().zip(best.as_chunks::<{ GROUP / 4 }>().0) {
            *slot = best.iter().fold(0, |top, &one| top.max(one));
        }
    }
}
