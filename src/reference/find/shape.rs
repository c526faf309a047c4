//! Telling floats from other bytes, and where they start.
//!
//! The top byte of a float is mostly its exponent, so it is much like that of its neighbours. The
//! byte below it is not.

use crate::kernel::{Word, ordered};

/// This many bytes are enough to tell.
pub const SAMPLE: usize = 512;

/// Leaving out the sign, top bytes differ by less than this on average, and those below them by this
/// more than twice as much. Noise differs by 42, and the top bytes of float16 by about 6.
const QUIET: u32 = 13;

/// Top bytes that are lower than this on average are those of integers.
const LEAST_EXPONENT: u32 = 8;

/// Zeros say nothing, and a pruned model has many. A place needs this many pairs without one.
const FEWEST_PAIRS: u32 = 12;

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
        let [mut pairs, mut steps, mut sums] = [[0u16; 8]; 3];
        for (row, next) in rows.iter().zip(&rows[1..]) {
            for place in 0..8 {
                let (byte, next) = (u16::from(row[place] & 0x7F), u16::from(next[place] & 0x7F));
                let counts = u16::from(byte != 0) & u16::from(next != 0);
                pairs[place] += counts;
                steps[place] += counts * byte.abs_diff(next);
                sums[place] += counts * byte;
            }
        }
        let mean = |totals: [u16; 8], place: usize| {
            let pairs = u32::from(pairs[place % 8]);
            (pairs >= FEWEST_PAIRS).then(|| u32::from(totals[place % 8]) / pairs)
        };
        let is_top = |&place: &usize| {
            let both = mean(steps, place).zip(mean(steps, place + 7));
            both.is_some_and(|(top, below)| top < QUIET && below >= QUIET + 2 * top)
                && mean(sums, place) >= Some(LEAST_EXPONENT)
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
