//! Text that is made of values: finding them, reading and printing numbers, and putting them back.
//!
//! Both ways, a number's *picture* does the work. It is the number's text with each digit made a
//! zero, such as `00:00:00` or `0.000`. One shuffle by the picture gathers the digits of any text
//! that has it, and another spreads them out again, so no loop runs over characters.

pub mod fill;
pub mod parse;
pub mod print;
pub mod scan;

use crate::kernel::simd::LANE;

/// A number has at most as many digits as one shuffle reaches.
pub const MAX_DIGITS: usize = LANE;

/// With a sign and all its digits, a number and this many other bytes fill a slot.
pub const MAX_MARKS: usize = SLOT - MAX_DIGITS - 1;

/// A number's text lies at the end of so many bytes.
pub const SLOT: usize = 2 * LANE;

/// So many numbers are converted at once. With that many slots for each, some dozens of columns stay
/// in the nearest cache.
const BATCH: usize = 32;

/// What a shuffle takes for a zero byte.
const NOTHING: u8 = 0x80;

/// Digits are converted in words of eight.
const HALF_SCALE: u64 = 100_000_000;

/// Where a value lies in its text, and which column it belongs to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Token {
    pub start: u32,
    pub len: u16,
    pub column: u16,
}

impl Token {
    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.len)
    }
}
