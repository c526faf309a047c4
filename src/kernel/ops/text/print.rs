//! Printing numbers into slots, a batch at a time.
//!
//! Vectors turn the whole batch into digits. Then one shuffle puts a number's digits into its
//! picture, and one comparison with the bare picture shows the zeros that are left off at each end.

use super::{BATCH, HALF_SCALE, MAX_DIGITS, NOTHING, SLOT};
use crate::kernel::simd::{LANE, SimdOps};

/// Some bytes of a buffer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Piece {
    pub start: u32,
    pub len: u32,
}

/// A way to spell numbers, made ready for printing.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Stencil {
    /// The picture, with a zero before it for each digit that it has no place for.
    zeros: [u8; SLOT],
    picks: [[u8; LANE]; 2],
    /// Each has one bit set: where the picture starts in the slot, and where it ends at the earliest.
    start_bit: u64,
    end_bit: u64,
    has_digits: bool,
}

impl Stencil {
    /// The last `hidden` digits are not printed, and up to `trim` bytes are left off the end while
    /// they are as in `picture`. That has at most `MAX_DIGITS - hidden` zeros and `MAX_MARKS` other
    /// bytes, and at least `trim` in all.
    pub fn new(picture: &[u8], hidden: usize, trim: usize) -> Self {
        let (start, has_digits) = (SLOT - picture.len(), picture.contains(&b'0'));
        let (mut zeros, mut picks) = ([b'0'; SLOT], [[NOTHING; LANE]; 2]);
        zeros[start..].copy_from_slice(picture);
        let places = (0..SLOT).rev().filter(|&place| has_digits && zeros[place] == b'0');
        for (place, digit) in places.zip((0..MAX_DIGITS - hidden).rev()) {
            picks.as_flattened_mut()[place] = digit as u8;
        }
        Self { zeros, picks, start_bit: 1 << start, end_bit: 1 << (SLOT - trim), has_digits }
    }
}

/// Prints up to a batch of `values`, each with the stencil that `stencil_of` gives for its place.
/// The slots start at `first_slot` of their buffer.
#[inline(always)]
pub fn print<'a>(
    cpu: impl SimdOps,
    values: &[u64; BATCH],
    stencil_of: impl Fn(usize) -> &'a Stencil,
    (slots, first_slot): (&mut [[u8; SLOT]; BATCH], usize),
    pieces: &mut [Piece; BATCH],
) {
    let (mut low, mut high) = ([0; BATCH], [0; BATCH]);
    let mut all_bits = 0;
    for (size, &value) in low.iter_mut().zip(values) {
        *size = (value as i64).unsigned_abs();
        all_bits |= *size;
    }
    if all_bits >= HALF_SCALE {
        for (low, high) in low.iter_mut().zip(&mut high) {
            (*high, *low) = (*low / HALF_SCALE, *low % HALF_SCALE);
            if *high >= HALF_SCALE {
                *high %= HALF_SCALE;
            }
        }
        high.iter_mut().for_each(|half| *half = to_digits(*half));
    }
    low.iter_mut().for_each(|half| *half = to_digits(*half));

    for index in 0..BATCH {
        let stencil = stencil_of(index);
        let digits = (u128::from(low[index]) << 64 | u128::from(high[index])).to_le_bytes();
        let spread = cpu.shuffle_halves([digits; 2], stencil.picks);
        let mut text = stencil.zeros;
        text.iter_mut().zip(spread.as_flattened()).for_each(|(byte, digit)| *byte |= digit);
        let not_zero = u64::from(!cpu.equal_bytes(text, stencil.zeros));
        let start = (not_zero | stencil.start_bit).trailing_zeros();
        let end = (not_zero << 1 | stencil.end_bit | 1).ilog2();
        slots[index] = text;
        pieces[index] =
            Piece { start: (first_slot + index * SLOT) as u32 + start, len: end - start };
    }
    if values.iter().fold(0, |all, value| all | value) >> 63 != 0 {
        for (index, (piece, &value)) in pieces.iter_mut().zip(values).enumerate() {
            // The sign is always written, and only then taken or not.
            slots[index][piece.start.wrapping_sub(1) as usize % SLOT] = b'-';
            let sign = u32::from(((value as i64) < 0) & stencil_of(index).has_digits);
            *piece = Piece { start: piece.start - sign, len: piece.len + sign };
        }
    }
}

/// The eight digits of a number below 10^8, of which the lowest byte is the first. It is cut into
/// fours, pairs and single digits, each time by products that divide exactly in that range.
#[inline(always)]
fn to_digits(number: u64) -> u64 {
    let number = u64::from(number as u32);
    let top = (number * 109_951_163) >> 40;
    let fours = top | (number.wrapping_sub(top * 10_000)) << 32;
    let tops = (fours.wrapping_mul(10_486) >> 20) & 0x0000_007F_0000_007F;
    let pairs = tops | fours.wrapping_sub(tops.wrapping_mul(100)) << 16;
    let tens = (pairs.wrapping_mul(103) >> 10) & 0x000F_000F_000F_000F;
    tens | pairs.wrapping_sub(tens.wrapping_mul(10)) << 8
}
