//! Telling floats from other bytes, and where they start.
//!
//! The top byte of a float is mostly its exponent, so it is much like that of its neighbours. The
//! byte below it is not.

use crate::kernel::{Word, ordered};

/// This many bytes are enough to tell.
pub const SAMPLE: usize = 512;

/// Bytes are quiet if they differ by less than this on average, without their top bit. Noise
/// differs by 42, and the top bytes of float16 by about 6.
const QUIET: u32 = 14;

/// Top bytes that are lower than this on average are those of integers.
const LEAST_EXPONENT: u32 = 8;

/// Little-endian floats of `width` bytes, the first of which is `lead` bytes in.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub width: usize,
    pub lead: usize,
}

impl Shape {
    /// The shape of the floats that `bytes` start with, if they seem to.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let rows = bytes.first_chunk::<SAMPLE>()?.as_chunks::<8>().0;
        let (mut steps, mut sums) = ([0u16; 8], [0u16; 8]);
        for (row, next) in rows.iter().zip(&rows[1..]) {
            for place in 0..8 {
                steps[place] += u16::from((row[place] & 0x7F).abs_diff(next[place] & 0x7F));
                sums[place] += u16::from(row[place] & 0x7F);
            }
        }
        let count = rows.len() as u32 - 1;
        let is_quiet = |place: usize| u32::from(steps[place % 8]) < QUIET * count;
        let is_top = |&place: &usize| {
            is_quiet(place)
                && !is_quiet(place + 7)
                && u32::from(sums[place]) >= LEAST_EXPONENT * count
        };
        let tops: u8 = (0..8).filter(is_top).map(|place| 1 << place).sum();
        let first = tops.trailing_zeros() as usize;
        let width = match tops.checked_shr(first as u32)? {
            0b0101_0101 => 2,
            0b0001_0001 => 4,
            0b0000_0001 => 8,
            _ => return None,
        };
        Some(Self { width, lead: (first + 1) % width })
    }
}

/// Each float as an integer that keeps its order, in the top bits.
pub fn values(bytes: &[u8], width: usize) -> impl Iterator<Item = i64> + Clone {
    bytes.chunks_exact(width).map(move |word| match width {
        2 => ordered(u16::read(word)).widened() << 48,
        4 => ordered(u32::read(word)).widened() << 32,
        _ => ordered(u64::read(word)),
    } as i64)
}
