//! A quick guess at how much of a stretch repeats, which says whether a search could pay.

use std::ops::Range;

use crate::kernel::{Density, GROUP, Kernel};

/// Bytes that cost six bits each are varied enough for a sparse probe.
const SPARSE_PROBE_FROM: u32 = 6 * 16;

/// Smaller tables are no faster to clear.
const FEWEST_ENTRIES: usize = 256;

#[derive(Default)]
pub struct Probe(Vec<u32>);

impl Probe {
    /// Blocks go to any thread, so nothing may be left of the block before.
    pub fn start_block(&mut self, len: usize) {
        self.0.clear();
        self.0.resize((len / GROUP / 2).next_power_of_two().max(FEWEST_ENTRIES), 0);
    }

    /// About how many groups of `block[stretch]` repeat something that an earlier call saw. It
    /// notices about half of those that lie in long matches.
    pub fn count(
        &mut self,
        kernel: &dyn Kernel,
        block: &[u8],
        stretch: Range<usize>,
        literal_cost: u32,
    ) -> usize {
        let density =
            if literal_cost < SPARSE_PROBE_FROM { Density::Dense } else { Density::Sparse };
        kernel.probe_repeats(&block[..stretch.end], stretch.start, density, &mut self.0)
    }
}
