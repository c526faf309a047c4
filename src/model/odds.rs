//! Guessing whether matches will beat the other models in a stretch, so that most need not be written twice.

use super::planes::FilterChoice;
use super::records::Hints;
use crate::filter::FilterParams;
use crate::kernel::SequencesLen;

/// In a shorter stretch the probe has too little to go on, and a search takes no time.
const SHORTEST_PROBED: usize = 16 << 10;

/// The most matched bytes that a hit of the probe tends to stand for. It looks once in 64 bytes,
/// and misses over half of what is there.
const BYTES_PER_HIT: usize = 160;

/// What the lengths and offset of a match take: at the least, in tables, in text, and at the most.
const LEAST_MATCH_BITS: u64 = 7;
const TABLE_MATCH_BITS: u64 = 14;
const TEXT_MATCH_BITS: u64 = 20;
const MOST_MATCH_BITS: u64 = 32;

/// About what the header and tables of a span of matches take.
const SPAN_BITS: u64 = 2048;

// Margins, each as "one part in so many".
/// How far the estimate for another model, which comes from a small sample, may be too high or too low.
const OVERESTIMATE: u64 = 5;
const UNDERESTIMATE: u64 = 16;
/// How many more hits it takes to try again after a loss.
const MORE_HITS: usize = 4;
/// How far the estimate for the other models may move while the data is of the same kind.
const SAME_KIND: u64 = 10;
/// The bytes in matches may be the commonest, and cost only this part of the average.
const CHEAPEST_BYTES: u64 = 4;

#[derive(Clone, Copy)]
pub struct Odds {
    pub planes: FilterChoice,
    /// The estimate for records, if those may beat planes.
    pub records: Option<u64>,
    /// The size of the stretch.
    pub len: usize,
}

/// What the stretches in which matches have lost in a row were like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Losses {
    most_hits: usize,
    least_cost: u64,
    most_cost: u64,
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
    pub fn new(planes: FilterChoice, records: Option<u64>, len: usize) -> Self {
        Self {
            planes,
            records: records.filter(|&bits| Hints { len, planes, matches_bits: None }.pays(bits)),
            len,
        }
    }

    /// What a byte takes with no filter, in sixteenths of a bit.
    pub fn literal_cost(self) -> u32 {
        self.plain_bits(16) as u32
    }

    /// Whether matches could save one part in `least_gain`, given the probe's `hits`, and have not
    /// already lost in such a stretch.
    pub fn are_worth_a_search(self, hits: usize, losses: Option<Losses>, least_gain: u64) -> bool {
        let hoped_bits = self.plain_bits(self.len.saturating_sub(hits * BYTES_PER_HIT));
        let is_familiar = |Losses { most_hits, least_cost, most_cost }| {
            let costs = least_cost - least_cost / SAME_KIND..=most_cost + most_cost / SAME_KIND;
            hits <= most_hits + most_hits / MORE_HITS && costs.contains(&self.rival_cost())
        };
        self.len < SHORTEST_PROBED
            || hoped_bits < self.rival_bits() - self.rival_bits() / least_gain
                && !losses.is_some_and(is_familiar)
    }

    /// Adds this stretch, in which the probe had `hits`, to the `losses`.
    pub fn add_loss(self, hits: usize, losses: Option<Losses>) -> Losses {
        let cost = self.rival_cost();
        let before =
            losses.unwrap_or(Losses { most_hits: hits, least_cost: cost, most_cost: cost });
        Losses {
            most_hits: before.most_hits.max(hits),
            least_cost: before.least_cost.min(cost),
            most_cost: before.most_cost.max(cost),
        }
    }

    /// Whether the matches `found` in another stretch of this size take about what those here did.
    pub fn keep_winning(self, found: SequencesLen, here: SequencesLen) -> bool {
        let (now, before) = (self.rough_bits(found), self.rough_bits(here));
        now.abs_diff(before) <= before / SAME_KIND && self.verdict(found) == Verdict::ClearWin
    }

    /// Whether these matches leave so little that no other model is worth looking for.
    pub fn are_settled_by(self, found: SequencesLen) -> bool {
        self.rough_bits(found) < self.len as u64
    }

    /// About what these matches take, erring neither way, if that beats planes.
    pub fn likely_bits(self, SequencesLen { matches, literals }: SequencesLen) -> Option<u64> {
        let bits = self.plain_bits(literals + literals / 8) + matches as u64 * TABLE_MATCH_BITS;
        Some(bits).filter(|&bits| bits < self.planes.bits)
    }

    pub fn verdict(self, found: SequencesLen) -> Verdict {
        let SequencesLen { matches, literals } = found;
        let least_saved = self.plain_bits(self.len - literals) / CHEAPEST_BYTES;
        let matches = matches as u64;
        if matches == 0
            || self.plain_bits(literals) + matches * LEAST_MATCH_BITS
                > self.rival_bits() + self.rival_bits() / UNDERESTIMATE
        {
            Verdict::Loss
        } else if self.clearly_favour(self.rough_bits(found)) {
            Verdict::ClearWin
        } else if self.records.is_none()
            && self.planes.filter == FilterParams::PLAIN
            && matches * MOST_MATCH_BITS + SPAN_BITS < least_saved
        {
            // Planes would code the same literals in the same way, and the matched bytes besides.
            Verdict::NarrowWin
        } else {
            Verdict::Close
        }
    }

    /// Whether matches that take `bits` win, even if a sample misjudged the other models badly.
    pub fn clearly_favour(self, bits: u64) -> bool {
        bits + SPAN_BITS < self.rival_bits() - self.rival_bits() / OVERESTIMATE
    }

    fn rough_bits(self, SequencesLen { matches, literals }: SequencesLen) -> u64 {
        // What matches leave behind is less orderly than the average byte.
        let literal_bits =
            (self.plain_bits(literals) + 2 * literals as u64).min(8 * literals as u64);
        literal_bits + matches as u64 * TEXT_MATCH_BITS
    }

    fn rival_bits(self) -> u64 {
        self.records.map_or(self.planes.bits, |bits| bits.min(self.planes.bits))
    }

    /// The same for each KiB.
    fn rival_cost(self) -> u64 {
        1024 * self.rival_bits() / self.len as u64
    }

    fn plain_bits(self, len: usize) -> u64 {
        self.planes.plain_bits * len as u64 / self.len as u64
    }
}
