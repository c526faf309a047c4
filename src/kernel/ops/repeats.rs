//! Offsets that repeat one of the last few.
//!
//! In records and logs, match after match reaches back by the same few distances. So an offset is
//! written as a number: 0 to 7 stand for the offset of the match 1 to 8 before, and any other is
//! the offset plus 7. Unlike a move-to-front list, this can be undone eight matches at a time.

use crate::kernel::simd::{Lanes, OFFSET_BIAS, REPEATS, SimdOps};

/// The offsets that the repeats at the start of a span refer to.
pub const FIRST_OFFSETS: Lanes = [1; REPEATS];

#[inline(always)]
pub fn mark(_: impl SimdOps, offsets: &[u32], numbers: &mut [u32]) {
    let offsets = &offsets[..REPEATS + numbers.len()];
    for (index, slot) in numbers.iter_mut().enumerate() {
        *slot = offset_number(&offsets[index..=index + REPEATS]);
    }
}

/// The number for the last of `offsets`, which are [`REPEATS`] and one.
#[inline(always)]
pub fn offset_number(offsets: &[u32]) -> u32 {
    let offset = offsets[REPEATS];
    let mut number = offset + OFFSET_BIAS;
    for (place, &earlier) in offsets[..REPEATS].iter().enumerate() {
        if earlier == offset {
            number = (REPEATS - 1 - place) as u32;
        }
    }
    number
}

#[inline(always)]
pub fn resolve(cpu: impl SimdOps, before: &mut Lanes, numbers: &mut [Lanes]) {
    let mut offsets = *before;
    for numbers in numbers {
        offsets = cpu.resolve_repeats(offsets, *numbers);
        *numbers = offsets;
    }
    *before = offsets;
}
