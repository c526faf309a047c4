//! Trading a little size for speed, by nudging a code towards fewer flat subtrees.
//!
//! Node order makes one pass over a symbol for each branch above its flat subtree. A length that
//! 16 symbols share is one subtree near the root; one that 15 share is four, further down. Moving
//! a symbol whose weight is on the border between two lengths costs next to nothing.
//!
//! Plainly: a code is fixed by how many symbols get each length, since the heaviest take the
//! shortest. Give each such code a cost, in which bits count in full and passes and visits count a
//! little, and take the cheapest.
//!
//! There are far too many to try. So the search settles one length at a time from the shortest. It
//! tries round numbers of symbols near the optimal one, guesses what the symbols still unplaced will
//! cost in the code space that is left, and keeps the most promising few. The optimal code is
//! always a candidate, so the result never costs more than that by this measure.

use super::tree::Tree;
use super::{Lengths, MAX_LENGTH};
use crate::kernel::{LOG_PLACES, log2};

/// Costs are in bits, with [`LOG_PLACES`] binary places.
const BIT: i64 = 1 << LOG_PLACES;
/// What one pass over one symbol is worth.
const PASS: i64 = BIT / 10;
/// Visiting a subtree, however small, takes as long as a pass over one in this many symbols.
const VISIT_SHARE: i64 = 14;

/// How many partly settled codes the search keeps.
const BEAM: usize = 2;

/// Code space is counted in codewords of this length.
const FULL: usize = MAX_LENGTH - 1;

/// How many symbols have each length.
type PerLength = [u16; FULL + 1];

/// Lengths close to those of `tree`, which has at least two leaves, all bytes.
pub fn lengths(tree: &Tree<u32>) -> Lengths {
    let mut lengths = [0; 256];
    let mut heaviest_first = (0..tree.leaf_count()).rev().map(|leaf| tree.symbol(leaf));
    for (length, count) in Search::new(tree).run().into_iter().enumerate() {
        for symbol in heaviest_first.by_ref().take(count.into()) {
            lengths[symbol] = length as u8;
        }
    }
    lengths
}

/// Sums over the lightest symbols, in the optimal code.
#[derive(Clone, Copy, Default)]
struct Sums {
    weight: u32,
    bits: u32,
    space: u32,
}

struct Search {
    /// Entry `n` is for the `n` lightest.
    sums: [Sums; 257],
    symbols: usize,
    visit: i64,
    optimal: PerLength,
}

/// A code that is settled down to some depth.
#[derive(Clone, Copy, Default)]
struct Partial {
    /// The symbols still to be placed, and the branches at that depth that they must go under.
    left: usize,
    open: usize,
    cost: i64,
}

/// One way to settle the next length of the partial code `from`.
#[derive(Clone, Copy)]
struct Move {
    from: usize,
    count: usize,
    to: Partial,
    /// The cost with a guess for the symbols that are left.
    outlook: i64,
}

impl Search {
    fn new(tree: &Tree<u32>) -> Self {
        let (mut sums, mut sum) = ([Sums::default(); 257], Sums::default());
        let mut optimal = [0; FULL + 1];
        let depths = tree.leaf_depths();
        for (leaf, (slot, &length)) in sums[1..].iter_mut().zip(&depths).enumerate() {
            sum.weight += tree.weight(leaf);
            sum.bits += tree.weight(leaf) * length;
            sum.space += 1 << (FULL as u32 - length);
            *slot = sum;
        }
        for equals in depths.chunk_by(PartialEq::eq) {
            optimal[equals[0] as usize] += equals.len() as u16;
        }
        Self { sums, symbols: depths.len(), visit: i64::from(sum.weight) / VISIT_SHARE, optimal }
    }

    /// The best code found, which is the optimal one if nothing beats that.
    fn run(&self) -> PerLength {
        let root = Partial { left: self.symbols, open: 1, cost: 0 };
        let optimal = (1..=FULL).fold(root, |partial, length| {
            self.settle(partial, length, self.optimal[length].into())
        });
        let mut best = (optimal.cost, self.optimal);
        let (mut beam, mut beam_len) = ([(root, [0; FULL + 1]); BEAM], 1);
        let mut optimal_left = self.symbols;
        for length in 1..FULL {
            optimal_left -= usize::from(self.optimal[length]);
            let mut moves: [Option<Move>; BEAM] = [None; BEAM];
            for (from, (partial, per_length)) in beam[..beam_len].iter().enumerate() {
                if partial.left > 2 * partial.open {
                    self.offer_moves(from, *partial, length, optimal_left, &mut moves);
                    continue;
                }
                let cost = self.settle(*partial, length, partial.left).cost;
                if cost < best.0 {
                    best = (cost, *per_length);
                    best.1[length] = partial.left as u16;
                }
            }
            let before = beam;
            beam_len = 0;
            for Move { from, count, to, .. } in moves.into_iter().flatten() {
                beam[beam_len] = (to, before[from].1);
                beam[beam_len].1[length] = count as u16;
                beam_len += 1;
            }
            if beam_len == 0 {
                break;
            }
        }
        best.1
    }

    /// Puts the moves from `partial` into `moves`, which holds the most promising in order.
    fn offer_moves(
        &self,
        from: usize,
        partial: Partial,
        length: usize,
        optimal_left: usize,
        moves: &mut [Option<Move>; BEAM],
    ) {
        // Some slot must stay open, and each that does needs two symbols under it.
        let slots = 2 * partial.open;
        let (fewest, most) = ((2 * slots).saturating_sub(partial.left), slots - 1);
        let ideal = partial.left.saturating_sub(optimal_left).clamp(fewest, most);
        let below = 1 << ideal.max(1).ilog2();
        let mut tried = None;
        for count in [0, below, below + below / 2, 2 * below].map(|count| count.clamp(fewest, most))
        {
            if tried.replace(count) == Some(count) {
                continue;
            }
            let to = self.settle(partial, length, count);
            let mut offer = Some(Move {
                from,
                count,
                to,
                outlook: to.cost + self.rest_cost(to, length, optimal_left),
            });
            let outlook = |entry: &Option<Move>| entry.map_or(i64::MAX, |entry| entry.outlook);
            for kept in moves.iter_mut() {
                if outlook(&offer) < outlook(kept) {
                    std::mem::swap(kept, &mut offer);
                }
            }
        }
    }

    /// Gives `length` to the `count` heaviest symbols left, and adds their bits, passes and visits.
    fn settle(
        &self,
        Partial { left, open, cost }: Partial,
        length: usize,
        count: usize,
    ) -> Partial {
        let weight = i64::from(self.sums[left].weight - self.sums[left - count].weight);
        // The tallest subtree has most of the symbols. Any others add a third of a pass.
        let tallest = count.max(1).ilog2() as usize;
        let passes = weight * (length - tallest) as i64
            + if count.is_power_of_two() { 0 } else { weight / 3 };
        let visits = i64::from(count.count_ones()) * self.visit;
        let cost = cost + weight * length as i64 * BIT + (passes + visits) * PASS;
        Partial { left: left - count, open: 2 * open - count, cost }
    }

    /// A guess at the cost of the symbols left below `depth`, where the optimal code leaves
    /// `optimal_left`. Any more than that are late, and must go at the next depth.
    fn rest_cost(
        &self,
        Partial { left, open, .. }: Partial,
        depth: usize,
        optimal_left: usize,
    ) -> i64 {
        let (all, on_time) = (self.sums[left], self.sums[left.min(optimal_left)]);
        let late = left.saturating_sub(optimal_left) as u64;
        let bits =
            i64::from(on_time.bits) + i64::from(all.weight - on_time.weight) * (depth as i64 + 1);
        let wanted = log_of_space(u64::from(on_time.space) + (late << (FULL - depth - 1)));
        let given = log_of_space((open as u64) << (FULL - depth));
        // Halving their space costs them all a bit. They need a pass for each branch above that
        // space, and about two inside it.
        let passes = (FULL as i64 + 2) * BIT - given;
        bits * BIT + i64::from(all.weight) * (wanted - given + passes * PASS / BIT)
    }
}

fn log_of_space(space: u64) -> i64 {
    let excess = space.max(1).ilog2().saturating_sub(16);
    (log2((space >> excess) as u32) + (excess << LOG_PLACES)).into()
}
