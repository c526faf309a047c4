//! Trading a little size for speed, by nudging a code towards fewer flat subtrees.
//!
//! Node order makes one pass over a symbol for each branch above its flat subtree. A length that
//! 16 symbols share is one subtree near the root; one that 15 share is four, further down. Moving
//! a symbol whose weight is on the border between two lengths costs next to nothing.

use super::tree::Tree;
use super::{Lengths, MAX_LENGTH};
use crate::kernel::{LOG_PLACES, log2};

/// Costs are in bits, with [`LOG_PLACES`] binary places.
const BIT: i64 = 1 << LOG_PLACES;
/// What one pass over one symbol is worth.
const PASS: i64 = BIT / 16;
/// Visiting a subtree, however small, takes as long as a pass over one in this many symbols.
const VISIT_SHARE: i64 = 20;

/// How many partly settled codes the search keeps.
const BEAM: usize = 3;

/// Code space is counted in codewords of this length.
const FULL: usize = MAX_LENGTH - 1;

/// Lengths close to those of `tree`, which has at least two leaves, all bytes.
///
/// It settles one length at a time from the shortest, trying round numbers of symbols near the
/// optimal one and keeping the most promising few. The symbols left over are priced by how much code space is left for them.
pub fn lengths(tree: &Tree<u32>) -> Lengths {
    let optimal: Lengths = tree.depths().as_chunks().0[0];
    let symbols: Vec<usize> = (0..tree.leaf_count())
        .rev()
        .map(|leaf| tree.symbol(leaf))
        .collect();
    let search = Search::new(tree, symbols.iter().map(|&symbol| optimal[symbol].into()));
    let mut lengths = [0; 256];
    let mut rest = &symbols[..];
    for (length, &count) in search.run().iter().enumerate() {
        let these;
        (these, rest) = rest.split_at(count.into());
        these
            .iter()
            .for_each(|&symbol| lengths[symbol] = length as u8);
    }
    lengths
}

/// Sums over a symbol and all lighter ones, in the optimal code.
#[derive(Clone, Copy, Default)]
struct Tail {
    weight: i64,
    bits: i64,
    space: u32,
}

/// Symbols are numbered from the heaviest.
struct Search {
    tails: Vec<Tail>,
    optimal: PerLength,
}

type PerLength = [u16; FULL + 1];

/// A code that is settled down to some length.
#[derive(Clone, Copy)]
struct Partial {
    per_length: PerLength,
    placed: usize,
    /// The branches at that depth.
    open: usize,
    cost: i64,
    /// The cost with a guess for the symbols not yet placed.
    outlook: i64,
}

fn keep_if_promising(beam: &mut Vec<Partial>, partial: Partial) {
    let place = beam
        .iter()
        .filter(|kept| kept.outlook <= partial.outlook)
        .count();
    if place < BEAM {
        beam.truncate(BEAM - 1);
        beam.insert(place, partial);
    }
}

impl Search {
    fn new(tree: &Tree<u32>, lengths: impl DoubleEndedIterator<Item = usize>) -> Self {
        let mut tails = vec![Tail::default(); tree.leaf_count() + 1];
        let (mut tail, mut optimal) = (Tail::default(), [0; FULL + 1]);
        for (leaf, (slot, length)) in tails
            .iter_mut()
            .rev()
            .skip(1)
            .zip(lengths.rev())
            .enumerate()
        {
            let weight = i64::from(tree.weight(leaf));
            tail.weight += weight;
            tail.bits += weight * length as i64;
            tail.space += 1 << (FULL - length);
            optimal[length] += 1;
            *slot = tail;
        }
        Self { tails, optimal }
    }

    /// How many symbols get each length. It is the optimal code if nothing beats that.
    fn run(&self) -> PerLength {
        let total = self.tails.len() - 1;
        let mut best = (self.code_cost(&self.optimal), self.optimal);
        let mut beam = vec![Partial {
            per_length: [0; FULL + 1],
            placed: 0,
            open: 1,
            cost: 0,
            outlook: 0,
        }];
        let (mut next, mut due) = (Vec::with_capacity(BEAM + 1), 0);
        for length in 1..FULL {
            due += usize::from(self.optimal[length]);
            for partial in beam.drain(..) {
                let (slots, left) = (2 * partial.open, total - partial.placed);
                if left == slots {
                    let whole = self.extended(partial, length, left);
                    if whole.cost < best.0 {
                        best = (whole.cost, whole.per_length);
                    }
                    continue;
                }
                // Some slot must stay open, and each that does needs two symbols under it.
                let (fewest, most) = ((2 * slots).saturating_sub(left), slots - 1);
                let ideal = due.saturating_sub(partial.placed).clamp(fewest, most);
                let mut tried = None;
                for count in round_numbers_near(ideal).map(|count| count.clamp(fewest, most)) {
                    if tried.replace(count) != Some(count) {
                        let mut longer = self.extended(partial, length, count);
                        longer.outlook =
                            longer.cost + self.rest_cost(longer.placed, due, longer.open, length);
                        keep_if_promising(&mut next, longer);
                    }
                }
            }
            std::mem::swap(&mut beam, &mut next);
        }
        best.1
    }

    fn extended(&self, mut partial: Partial, length: usize, count: usize) -> Partial {
        partial.cost += self.level_cost(partial.placed, count, length);
        partial.per_length[length] = count as u16;
        partial.placed += count;
        partial.open = 2 * partial.open - count;
        partial
    }

    fn code_cost(&self, per_length: &PerLength) -> i64 {
        let mut first = 0;
        let level = |(length, &count): (usize, &u16)| {
            let count = usize::from(count);
            first += count;
            self.level_cost(first - count, count, length)
        };
        per_length.iter().enumerate().map(level).sum()
    }

    /// The bits, passes and visits of `count` symbols from `first` on that have `length`.
    fn level_cost(&self, first: usize, count: usize, length: usize) -> i64 {
        if count == 0 {
            return 0;
        }
        let weight = self.tails[first].weight - self.tails[first + count].weight;
        // The tallest subtree has most of the symbols. Any others add a third of a pass.
        let tallest = count.ilog2() as usize;
        let passes = weight * (length - tallest) as i64
            + if count.is_power_of_two() {
                0
            } else {
                weight / 3
            };
        let visits = i64::from(count.count_ones()) * self.tails[0].weight / VISIT_SHARE;
        weight * length as i64 * BIT + (passes + visits) * PASS
    }

    /// A guess at the cost of the symbols from `first` on, under `slots` nodes at `depth`.
    /// Those before `due` deserved that depth or less, and must now go one deeper.
    fn rest_cost(&self, first: usize, due: usize, slots: usize, depth: usize) -> i64 {
        let (all, on_time) = (self.tails[first], self.tails[due.max(first)]);
        let late = due.saturating_sub(first) as u64;
        let bits = on_time.bits + (all.weight - on_time.weight) * (depth as i64 + 1);
        let log_of_space = |space: u64| {
            let excess = space.max(1).ilog2().saturating_sub(16);
            log2((space >> excess) as u32) + (excess << LOG_PLACES)
        };
        let wanted = log_of_space(u64::from(on_time.space) + (late << (FULL - depth - 1)));
        let given = log_of_space((slots as u64) << (FULL - depth));
        // Halving their space costs them all a bit. They need a pass for each branch above that
        // space, and about two inside it.
        let passes = (FULL as i64 + 2) * BIT - i64::from(given);
        bits * BIT + all.weight * (i64::from(wanted) - i64::from(given) + passes * PASS / BIT)
    }
}

/// Zero, the powers of two on either side of `ideal`, and the number halfway between them.
fn round_numbers_near(ideal: usize) -> [usize; 4] {
    let top = 1 << ideal.max(1).ilog2();
    [0, top, top + top / 2, 2 * top]
}
