//! Picking one place in each group by the bytes there, so that a repeat of them picks it again.

use crate::kernel::simd::{GROUP, SimdOps, Word};

/// How many bytes a place's strength depends on.
pub const GRAM: usize = 8;

#[inline(always)]
pub fn strongest(_: impl SimdOps, bytes: &[u8], out: &mut [u32]) {
    for (index, slot) in out.iter_mut().enumerate() {
        let window = &bytes[index * GROUP..][..GROUP + GRAM];
        // Places that are four apart fill the lanes of a vector with one load.
        let mut best = [0; GROUP / 4];
        for phase in 0..4 {
            for (lane, best) in best.iter_mut().enumerate() {
                let place = 4 * lane + phase;
                let (low, high) = (u32::read(&window[place..]), u32::read(&window[place + 4..]));
                let hash = (low.wrapping_mul(0x9E37_79B1) ^ high).wrapping_mul(0x85EB_CA6B);
                *best = (hash & !(GROUP as u32 - 1) | place as u32).max(*best);
            }
        }
        *slot = best.into_iter().fold(0, u32::max);
    }
}
