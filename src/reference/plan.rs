//! Deciding what a block copies: floats from the base, then bytes from the base, then far repeats.
//! Each finder gets the gaps that those before it have left.

use std::sync::Arc;

use super::base::{Base, Windows};
use super::copies::{BASE, FarCopy, gaps};
use super::find::anchors::{Anchor, anchors_of};
use super::find::{Found, Seed, floats, is_confirmed, most_seeded, repeats};
use super::history::{Citable, History};
use crate::Result;
use crate::kernel::Kernel;
use crate::memory;
use crate::pages::Pages;

/// A copy takes about six bytes, and breaks the matches of the own bytes around it.
const SHORTEST_FROM_BASE: usize = 32;
/// Most short repeats within a file also occur within the block, where they cost less.
const SHORTEST_FAR_REPEAT: usize = 128;

/// Finding a base's anchors means reading all of it. Above this size, that is not done for the
/// sake of a block that is floats but for one part in `FEW_OTHERS`, such as a header.
const QUICKLY_READ: u64 = 32 << 20;
const FEW_OTHERS: usize = 8;

/// Looking at a place in a compressed base may decode a block of it. So a seed that is not
/// confirmed counts only in the few regions that have the most.
const REGION: u64 = 2 << 20;
const REGIONS: usize = 8;

pub struct Plan {
    /// In the order of the block.
    pub copies: Vec<FarCopy>,
    /// The blocks that they come from, nearest first.
    pub cited: Vec<Arc<Citable>>,
    /// This block.
    pub block: Arc<Citable>,
}

impl Plan {
    /// Plans the `bytes` at `offset`. If there is a history, they become part of it.
    pub fn new(
        kernel: &dyn Kernel,
        (offset, bytes): (u64, &[u8]),
        base: Option<&Base>,
        mut history: Option<&mut History>,
    ) -> Result<Self> {
        let (mut copies, mut cited, mut anchors) = (Vec::new(), Vec::new(), Vec::new());
        if let Some(base) = base {
            copies = from_base(kernel, offset, bytes, base)?;
        }
        if let Some(history) = &mut history {
            history.move_to(offset);
            anchors = anchors_of(kernel, bytes, history.table.spacing);
            cited = add_far_repeats(&mut copies, bytes, &anchors, history)?;
        }
        let gaps = Vec::from_iter(gaps(&copies, bytes.len()));
        let own = Pages::join(&Vec::from_iter(gaps.iter().map(|gap| &bytes[gap.clone()])));
        let block = Arc::new(Citable { offset, size: bytes.len() as u64, own });
        if let Some(history) = history {
            history.add(block.clone(), &gaps, &anchors);
        }
        Ok(Self { copies, cited, block })
    }

    /// How many bytes are copied as floats.
    pub fn float_bytes(&self) -> usize {
        self.copies.iter().filter(|copy| copy.width > 1).map(|copy| copy.range.len()).sum()
    }
}

fn from_base(kernel: &dyn Kernel, offset: u64, bytes: &[u8], base: &Base) -> Result<Vec<FarCopy>> {
    let to_copy = |Found { range, seed, width }| FarCopy {
        source: BASE,
        address: seed.address_of(range.start),
        range,
        width,
    };
    let mut windows = Windows::new(base);
    let (floats, others) = floats::find(bytes, offset, &mut windows, || base.outlines())?;
    let mut copies = Vec::from_iter(floats.into_iter().map(to_copy));

    let (gaps, mut seeds) = (Vec::from_iter(gaps(&copies, bytes.len())), Vec::new());
    let has_room = gaps.iter().any(|gap| gap.len() >= SHORTEST_FROM_BASE);
    if has_room && (others > bytes.len() / FEW_OTHERS || base.size() <= QUICKLY_READ) {
        let table = base.anchors(kernel)?;
        seeds = likely(table.seeds(&anchors_of(kernel, bytes, table.spacing)));
    }
    for gap in gaps {
        let seeds = (Some(offset + gap.start as u64), &seeds[..]);
        let found = repeats::find(bytes, gap, seeds, SHORTEST_FROM_BASE, &mut windows)?;
        copies.extend(found.into_iter().map(to_copy));
    }
    copies.sort_by_key(|copy| copy.range.start);
    Ok(copies)
}

/// Returns the blocks that the new copies cite.
fn add_far_repeats(
    copies: &mut Vec<FarCopy>,
    bytes: &[u8],
    anchors: &[Anchor],
    mut history: &History,
) -> Result<Vec<Arc<Citable>>> {
    let (seeds, mut found) = (history.seeds(anchors, bytes.len()), Vec::new());
    for gap in gaps(copies, bytes.len()) {
        found.extend(repeats::find(bytes, gap, (None, &seeds), SHORTEST_FAR_REPEAT, &mut history)?);
    }
    let located = Vec::from_iter(found.into_iter().filter_map(|Found { range, seed, .. }| {
        Some((history.locate(seed.address_of(range.start))?, range))
    }));
    let mut cited = Vec::from_iter(located.iter().map(|((block, _), _)| Arc::clone(block)));
    cited.sort_by_key(|block| std::cmp::Reverse(block.offset));
    cited.dedup_by_key(|block| block.offset);
    for ((block, place), range) in located {
        let source = 1 + cited.partition_point(|nearer| nearer.offset > block.offset);
        copies.push(FarCopy { range, source, address: place as u64, width: 1 });
    }
    copies.sort_by_key(|copy| copy.range.start);
    Ok(cited)
}

/// The seeds in a base that are worth a look.
fn likely(seeds: Vec<Seed>) -> Vec<Seed> {
    let mut regions = most_seeded(&seeds, REGION);
    regions.truncate(REGIONS);
    let is_likely = |&(index, seed): &(usize, &Seed)| {
        is_confirmed(&seeds[index..])
            || regions.iter().any(|&(number, _)| number == seed.address / REGION)
    };
    memory::collect(seeds.iter().enumerate().filter(is_likely).map(|(_, &seed)| seed))
}
