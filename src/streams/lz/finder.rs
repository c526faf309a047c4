//! The tables of the match finders, and what they have seen of a block.

use std::ops::Range;

use super::path::PathFinder;
use crate::huffman::estimate::stream_bits;
use crate::kernel::{Kernel, Prices, REPEATS, ROW, Row, Search, Sequences, offset_number};
use crate::memory;
use crate::params::{MatchParams, Strategy};

/// Of a stretch that was not searched, one position in this many is recorded. That is enough to
/// find a long copy of it.
const SKIM_STRIDE: usize = 32;

/// Bytes that cost six and a half bits each are more like weights or noise than like any text.
const NOISY_FROM: u32 = 6 * 16 + 8;

/// What matches leave is dearer than the average byte, and so, by a bit at most, is what a further
/// match would take of that.
const MOST_BYTE_PREMIUM: u32 = 16;

/// What those two are taken to cost until literals have been measured. Even among long runs, where
/// the average byte is nearly free, they are seldom less.
const LEAST_FIRST_LITERAL_COST: u32 = 5 * 16;
const LEAST_FIRST_BYTE_COST: u32 = 3 * 16;

/// Where no more than one of the last so many offsets was new, their classes are a run that costs
/// nothing. A new one breaks that twice, and is priced at this much more.
const STEADY_OFFSETS: usize = 64;
const SURPRISE: i32 = 16 * 16;

/// Bytes that cost less are one value nineteen times in twenty. Their matches are runs, whose offsets
/// are taken to start steady.
const RUNS_BELOW: u32 = 16 + 6;

/// Of fewer literals, the table is most of the cost.
const FEWEST_MEASURED: usize = 200;

const LONGEST_HASHED: usize = 8;

/// The size of block that `hashed_bits` is meant for.
const FAR_BLOCK: usize = 2 << 20;

/// In a block of up to this size, a finder that compares can use a hash that is a byte shorter.
const SMALL_BLOCK: usize = 32 << 10;

/// A small block clears only a small part of each table.
const FEWEST_ENTRIES: usize = 256;

#[derive(Default)]
pub struct MatchFinder {
    /// What has been found and not yet written.
    pub found: Sequences,
    /// Each holds the short table, whose length is `short_len`, and then the long one.
    entries: Vec<u32>,
    rows: Vec<Row>,
    path: PathFinder,
    short_len: usize,
    block_len: usize,
    /// The tables know the block up to here. Until the first search, they are not even cleared.
    seen: usize,
    /// How many bytes the short hash covers.
    hashed: usize,
    /// What a literal took in the last search, in sixteenths of a bit.
    literal_cost: Option<u32>,
    repeats: [u32; 2],
    are_offsets_steady: bool,
}

fn reset<T: Clone + Default>(table: &mut Vec<T>, len: usize) {
    table.clear();
    memory::resize(table, len, T::default());
}

impl MatchFinder {
    /// Blocks go to any thread, so nothing may be left of the block before.
    pub fn start_block(&mut self, len: usize) {
        self.found.remove_first(self.found.len());
        // Its tables are large, and block sorting may come before they are wanted again.
        self.path = PathFinder::default();
        (self.block_len, self.seen, self.repeats, self.literal_cost) = (len, 0, [1; 2], None);
    }

    /// Appends the matches of `block[stretch]`, whose bytes take about `byte_cost` sixteenths of a
    /// bit each with no model. Returns about how many bits the literals take.
    pub fn search(
        &mut self,
        kernel: &dyn Kernel,
        params: MatchParams,
        block: &[u8],
        stretch: Range<usize>,
        byte_cost: u32,
    ) -> u64 {
        let before = self.found.len();
        self.search_unpriced(kernel, params, block, stretch, byte_cost);
        let literals = self.found.between(before, self.found.len()).literals;
        let literal_bits = stream_bits(kernel, literals);
        if literals.len() >= FEWEST_MEASURED {
            self.literal_cost = Some((16 * literal_bits / literals.len() as u64) as u32);
        }
        literal_bits
    }

    /// The same without a look at the literals.
    pub fn search_unpriced(
        &mut self,
        kernel: &dyn Kernel,
        params: MatchParams,
        block: &[u8],
        stretch: Range<usize>,
        byte_cost: u32,
    ) {
        let hashed = self.paying_len(params, byte_cost);
        if self.seen == 0 {
            self.clear_tables(params);
            self.are_offsets_steady = byte_cost < RUNS_BELOW;
        }
        // A new hash misses all that the table holds, so it must be well worth it.
        if self.seen == 0 || hashed + 1 < self.hashed {
            self.hashed = hashed;
        }
        let search = Search {
            bytes: &block[..stretch.end],
            start: stretch.start,
            repeats: self.repeats,
            hashed: self.hashed,
            is_dense: params.is_dense,
            prices: Prices {
                literal: self.literal_cost.unwrap_or(byte_cost.max(LEAST_FIRST_LITERAL_COST))
                    as i32,
                byte: match self.literal_cost {
                    Some(measured) => measured.min(byte_cost + MOST_BYTE_PREMIUM),
                    None => byte_cost.max(LEAST_FIRST_BYTE_COST),
                } as i32,
                surprise: if self.are_offsets_steady { SURPRISE } else { 0 },
            },
            skip_shift: if byte_cost < NOISY_FROM {
                params.skip_shift
            } else {
                params.noisy_skip_shift
            },
        };
        let before = self.found.len();
        let skipped = Search { bytes: &block[..stretch.start], start: self.seen, ..search };
        match params.strategy {
            Strategy::Greedy => {
                let (short, long) = self.entries.split_at_mut(self.short_len);
                kernel.skim_greedily(skipped, SKIM_STRIDE, short);
                kernel.find_greedily(search, short, long, &mut self.found);
            }
            Strategy::Lazy(lazy) => {
                let (short, long) = self.rows.split_at_mut(self.short_len);
                kernel.skim_lazily(skipped, SKIM_STRIDE, short);
                kernel.find_lazily(search, lazy, short, long, &mut self.found);
            }
            Strategy::ShortestPath => {
                self.path.search(kernel, block, self.seen, stretch.clone(), &mut self.found);
            }
        }
        self.seen = stretch.end;
        let found = self.found.between(before, self.found.len());
        if let [.., before, last] = *found.offsets {
            self.repeats = [last, before];
        }
        let recent = found.offsets.windows(REPEATS + 1).rev().take(STEADY_OFFSETS);
        let is_new = |offsets: &&[u32]| offset_number(offsets) >= REPEATS as u32;
        self.are_offsets_steady =
            recent.len() == STEADY_OFFSETS && recent.filter(is_new).nth(1).is_none();
    }

    /// How many bytes the short hash should cover. The cheaper they are, the longer a match must
    /// be to pay for its offset.
    fn paying_len(&self, params: MatchParams, byte_cost: u32) -> usize {
        let halvings = FAR_BLOCK.ilog2().saturating_sub(self.block_len.max(1).ilog2());
        let bits = params.hashed_bits.saturating_sub(params.bits_per_halving * halvings);
        let len = (16 * bits).div_ceil(byte_cost.max(1)) as usize;
        let is_careful = self.block_len <= SMALL_BLOCK && params.strategy != Strategy::Greedy;
        len.clamp(params.shortest - usize::from(is_careful), LONGEST_HASHED)
    }

    fn clear_tables(&mut self, params: MatchParams) {
        let most = self.block_len.next_power_of_two().max(FEWEST_ENTRIES);
        match params.strategy {
            Strategy::Greedy => {
                let [short, long] = params.entries.map(|entries| entries.min(most));
                self.short_len = short;
                reset(&mut self.entries, short + long);
            }
            Strategy::Lazy(_) => {
                let [short, long] = params.entries.map(|entries| entries.min(2 * most) / ROW);
                self.short_len = short;
                reset(&mut self.rows, short + long);
            }
            Strategy::ShortestPath => self.path.reset(self.block_len),
        }
    }
}
