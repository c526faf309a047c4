//! The tables of the match finders, and what they have seen of a block.

use std::ops::Range;

use crate::kernel::{Kernel, ROW, Row, Search, Sequences};
use crate::params::{MatchParams, Strategy};

/// Of a stretch that was not searched, one position in this many is recorded. That is enough to
/// find a long copy of it.
const SKIM_STRIDE: usize = 32;

/// Bytes that cost six and a half bits each are more like weights or noise than like any text.
const NOISY_FROM: u32 = 6 * 16 + 8;

const LONGEST_HASHED: usize = 8;
const SMALL_BLOCK: usize = 256 << 10;

/// A small block clears only a small part of each table.
const FEWEST_ENTRIES: usize = 256;

#[derive(Default)]
pub struct MatchFinder {
    /// What has been found and not yet written.
    pub found: Sequences,
    /// Each holds the short table, whose length is `short_len`, and then the long one.
    entries: Vec<u32>,
    rows: Vec<Row>,
    short_len: usize,
    block_len: usize,
    /// The tables know the block up to here. Until the first search, they are not even cleared.
    seen: usize,
    /// How many bytes the short hash covered in the first search. It must not change after that.
    hashed: usize,
    repeats: [u32; 2],
}

fn reset<T: Clone + Default>(table: &mut Vec<T>, len: usize) {
    table.clear();
    table.resize(len, T::default());
}

impl MatchFinder {
    /// Blocks go to any thread, so nothing may be left of the block before.
    pub fn start_block(&mut self, len: usize) {
        self.found.remove_first(self.found.len());
        (self.block_len, self.seen, self.repeats) = (len, 0, [1; 2]);
    }

    /// Appends the matches of `block[stretch]`, in which a literal takes about `literal_cost`
    /// sixteenths of a bit.
    pub fn search(
        &mut self,
        kernel: &dyn Kernel,
        params: MatchParams,
        block: &[u8],
        stretch: Range<usize>,
        literal_cost: u32,
    ) {
        if self.seen == 0 {
            // The cheaper the literals, the longer a match must be to pay for its offset.
            let paying_len = (16 * params.hashed_bits).div_ceil(literal_cost.max(1)) as usize;
            // Offsets in a small block are short, so there a long hash can be a byte shorter.
            let paying_len =
                paying_len - usize::from(self.block_len <= SMALL_BLOCK && paying_len > 6);
            self.hashed = paying_len.clamp(params.shortest, LONGEST_HASHED);
            self.clear_tables(params);
        }
        let search = Search {
            bytes: &block[..stretch.end],
            start: stretch.start,
            repeats: self.repeats,
            hashed: self.hashed,
            literal_cost,
            skip_shift: if literal_cost < NOISY_FROM {
                params.skip_shift
            } else {
                params.noisy_skip_shift
            },
        };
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
        }
        self.seen = stretch.end;
        if let [.., before, last] = *self.found.first(self.found.len()).offsets {
            self.repeats = [last, before];
        }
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
                // Two tables with the same hash would offer the same matches twice.
                let is_same = self.hashed == LONGEST_HASHED;
                self.short_len = if is_same { short.max(long) } else { short };
                reset(&mut self.rows, if is_same { self.short_len } else { short + long });
            }
        }
    }
}
