//! Guessing whether matches will beat planes in a stretch, so that most need not be written twice.

use super::planes::FilterChoice;
use crate::filter::FilterParams;
use crate::kernel::SequencesLen;

/// In a shorter stretch the probe has too little to go on, and a search takes no time.
const SHORTEST_PROBED: usize = 16 << 10;

/// The most matched bytes that a hit of the probe tends to stand for. It looks once in 64 bytes,
/// and misses over half of what is there.
const BYTES_PER_HIT: usize = 160;

/// What the lengths and offset of a match usually take, and what they seldom pass.
const USUAL_MATCH_BITS: u64 = 20;
const MOST_MATCH_BITS: u64 = 32;

/// About what the header and tables of a span of matches take.
const SPAN_BITS: u64 = 2048;

// Margins, each as "one part in so many".
/// How far the estimate for planes, which comes from a small sample, may be too high or too low.
const OVERESTIMATE: u64 = 5;
const UNDERESTIMATE: u64 = 16;
/// How many more hits it takes to try again after a loss.
const MORE_HITS: usize = 4;
/// The bytes in matches may be the commonest, and cost only this part of the average.
const CHEAPEST_BYTES: u64 = 4;

#[derive(Clone, Copy)]
pub struct Odds {
    pub planes: FilterChoice,
    /// The size of the stretch.
    pub len: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    ClearWin,
    /// Matches gain little, but surely.
    NarrowWin,
    Close,
    Loss,
}

impl Odds {
    /// What a byte takes with no filter, in sixteenths of a bit.
    pub fn literal_cost(self) -> u32 {
        self.plain_bits(16) as u32
    }

    /// Whether matches could save one part in `least_gain`, given the probe's `hits` here and where
    /// they last lost.
    pub fn are_worth_a_search(self, hits: usize, hits_that_lost: usize, least_gain: u64) -> bool {
        let hoped_bits = self.plain_bits(self.len.saturating_sub(hits * BYTES_PER_HIT));
        self.len < SHORTEST_PROBED
            || hits > hits_that_lost + hits_that_lost / MORE_HITS
                && hoped_bits < self.planes.bits - self.planes.bits / least_gain
    }

    pub fn verdict(self, SequencesLen { matches, literals }: SequencesLen) -> Verdict {
        // What matches leave behind is less orderly than the average byte.
        let literal_bits =
            (self.plain_bits(literals) + 2 * literals as u64).min(8 * literals as u64);
        let least_saved = self.plain_bits(self.len - literals) / CHEAPEST_BYTES;
        let matches = matches as u64;
        if matches == 0
            || self.plain_bits(literals) > self.planes.bits + self.planes.bits / UNDERESTIMATE
        {
            Verdict::Loss
        } else if self.clearly_favour(literal_bits + matches * USUAL_MATCH_BITS) {
            Verdict::ClearWin
        } else if self.planes.filter == FilterParams::PLAIN
            && matches * MOST_MATCH_BITS + SPAN_BITS < least_saved
        {
            // Planes would code the same literals in the same way, and the matched bytes besides.
            Verdict::NarrowWin
        } else {
            Verdict::Close
        }
    }

    /// Whether matches that take `bits` beat planes, even if the sample misjudged those badly.
    pub fn clearly_favour(self, bits: u64) -> bool {
        bits + SPAN_BITS < self.planes.bits - self.planes.bits / OVERESTIMATE
    }

    fn plain_bits(self, len: usize) -> u64 {
        self.planes.plain_bits * len as u64 / self.len as u64
    }
}
