//! Whether a match is worth taking, which every finder asks in the same way.
//!
//! A match must take fewer bits than its bytes would as literals. That is not enough in logs and
//! tables, where a recent offset often fits again after a few bytes that differ. Such a *repeat* is
//! nearly free, so a match that overlaps one is credited only with the bytes that the repeat lacks.
//! Without this, a finder that sees more takes more far matches that gain nothing, and a higher
//! level comes out larger than a lower one.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::Window;
use crate::kernel::simd::SimdOps;

/// Costs are in sixteenths of a bit.
pub const BIT: i32 = 16;

/// What the two lengths and the class of a match take, besides the bits of its offset. Anything from
/// 8 to 12 bits gives about the same sizes on text, logs and programs.
const MATCH_COST: i32 = 9 * BIT;

/// The same for a repeat, whose class is commoner.
pub const REPEAT_COST: i32 = 6 * BIT;

/// Stands for a repeat that does not come.
pub const NO_REPEAT: Range<usize> = 1 << 24..1 << 24;

#[inline(always)]
pub fn match_cost(offset: usize) -> i32 {
    MATCH_COST + BIT * (offset | 1).ilog2() as i32
}

/// What bytes take if no match covers them, and what a match does.
#[derive(Clone, Copy)]
pub struct Prices {
    /// One that stops a repeat, and so is a surprise.
    pub literal: i32,
    /// Any other. What a further match would take is mostly the common bytes.
    pub byte: i32,
    /// What a new offset takes beyond the usual, where nearly all are repeats.
    pub surprise: i32,
}

impl Prices {
    /// Whether a match of the bytes `found` is worth its bits, judged by the first `repeat` alone.
    #[inline(always)]
    pub fn seems_worth(self, found: Range<usize>, offset: usize, repeat: Range<usize>) -> bool {
        let before = found.end.min(repeat.start) as i32 - found.start as i32;
        let after = found.end as i32 - repeat.end as i32;
        let covered = select_unpredictable(after >= 0, after * self.byte + REPEAT_COST, 0);
        before * self.literal + covered > match_cost(offset) + self.surprise
    }
}

impl<Cpu: SimdOps, const CHECKED: bool> Window<'_, Cpu, CHECKED> {
    /// The next bytes that repeat at `offset`, if they start within a comparison of `position`.
    ///
    /// # Safety
    ///
    /// `offset <= position`.
    #[inline(always)]
    pub unsafe fn next_repeat(self, position: usize, offset: usize) -> Range<usize> {
        let window = Window::<_, true> { cpu: self.cpu, bytes: self.bytes };
        // SAFETY: as the caller promises, and the window is checked.
        unsafe {
            match starts_of_runs(window.equal(position, offset)) {
                0 => NO_REPEAT,
                starts => {
                    let start = position + starts.trailing_zeros() as usize;
                    start..start + window.match_len(start, offset)
                }
            }
        }
    }

    /// Whether the bytes `found` would take over `cost` without their match: as literals, and as
    /// repeats at `offset`, of which the first is `repeat`.
    ///
    /// # Safety
    ///
    /// `offset <= repeat.start`.
    #[inline(always)]
    pub unsafe fn is_worth(
        self,
        found: Range<usize>,
        mut cost: i32,
        (offset, mut repeat): (usize, Range<usize>),
        literal_cost: i32,
    ) -> bool {
        let mut position = found.start;
        loop {
            cost -= (found.end.min(repeat.start) as i32 - position as i32) * literal_cost;
            // A repeat that goes on past the match would be needed with it too.
            if cost < 0 || repeat.end > found.end {
                return cost < 0;
            }
            (cost, position) = (cost - REPEAT_COST, repeat.end);
            // SAFETY: the position has only grown.
            repeat = unsafe { self.next_repeat(position, offset) };
        }
    }
}

/// The mask of the places at which four set bits start.
#[inline(always)]
pub fn starts_of_runs(equal: u32) -> u32 {
    let pairs = equal & equal >> 1;
    pairs & pairs >> 2
}
