//! Outlines: a way to look up floats that have all changed a little.
//!
//! No bytes are equal then, but a float that was above its neighbour nearly always still is. The
//! *outline* of a row of floats has a bit for each step, up or down. A table holds the outlines at a
//! few places of the base, and every place of the block is looked up in it.

use super::shape::{SAMPLE, Shape, values};
use super::{Older, Seed};
use crate::Result;
use crate::memory;

/// The steps in an outline, and the bytes that hold them at any width and lead.
const STEPS: usize = u128::BITS as usize;
const LONGEST: usize = 8 * (STEPS + 2);

/// The last steps must agree exactly, and choose the slot. With more, too few outlines would survive.
const EXACT_STEPS: u32 = 20;

/// Of all the steps this many may differ. For unrelated floats it is about half of them.
const MOST_UNLIKE: u32 = 24;

/// A base gets about this many outlines, which take a few milliseconds to read.
const USUAL_COUNT: u64 = 8 << 10;

/// But they are no further apart than this, so that each block can meet dozens, unless that would
/// make more than `MOST`.
const WIDEST_SPACING: u64 = 32 << 10;
const MOST: u64 = 256 << 10;

#[derive(Clone, Copy, Default)]
struct Entry {
    outline: [u64; 2],
    /// That of the first float.
    address: u64,
    width: usize,
}

pub struct OutlineTable {
    /// For each value of the exact steps, whether an entry has it. This stays in the cache.
    filter: Vec<u64>,
    /// In the order of their exact steps.
    entries: Vec<Entry>,
}

fn exact_steps(outline: u64) -> usize {
    outline as usize % (1 << EXACT_STEPS)
}

/// The outline that ends at each float after the first. The first `STEPS - 1` are not whole.
fn outlines(bytes: &[u8], width: usize) -> impl Iterator<Item = u128> {
    let (mut values, mut outline) = (values(bytes, width), 0);
    let mut last = values.next().unwrap_or(0);
    values.map(move |value| {
        outline = outline << 1 | u128::from(value > std::mem::replace(&mut last, value));
        outline
    })
}

impl OutlineTable {
    pub fn of(base: &mut impl Older) -> Result<Self> {
        let size = base.extent(0).end;
        let spacing = (size / USUAL_COUNT).clamp(SAMPLE as u64, WIDEST_SPACING).max(size / MOST);
        let mut table = Self { filter: vec![0; (1 << EXACT_STEPS) / 64], entries: Vec::new() };
        for start in (0..size).step_by(spacing as usize) {
            let bytes = base.bytes(start, (size - start).min(LONGEST as u64) as usize)?;
            if let Some(Shape { width, lead }) = Shape::of(bytes)
                && let Some(outline) = outlines(&bytes[lead..], width).nth(STEPS - 1)
                // A steady rise or fall is found everywhere.
                && (STEPS / 4..STEPS * 3 / 4).contains(&(outline.count_ones() as usize))
            {
                let (outline, address) =
                    ([outline as u64, (outline >> 64) as u64], start + lead as u64);
                table.filter[exact_steps(outline[0]) / 64] |= 1 << (outline[0] % 64);
                memory::push(&mut table.entries, Entry { outline, address, width });
            }
        }
        table.entries.sort_by_key(|entry| exact_steps(entry.outline[0]));
        Ok(table)
    }

    /// The seeds for `floats`, which start at `position` in their block.
    pub fn seeds(
        &self,
        floats: &[u8],
        position: usize,
        width: usize,
    ) -> impl Iterator<Item = Seed> {
        /// No more entries with the same exact steps are compared.
        const RIVALS: usize = 8;
        let positions = (position..).step_by(width);
        positions.zip(outlines(floats, width).skip(STEPS - 1)).filter_map(
            move |(position, outline)| {
                let (low, high) = (outline as u64, (outline >> 64) as u64);
                if self.filter[exact_steps(low) / 64] >> (low % 64) & 1 == 0 {
                    return None;
                }
                let first = self
                    .entries
                    .partition_point(|entry| exact_steps(entry.outline[0]) < exact_steps(low));
                let is_alike = |entry: &&Entry| {
                    let unlike = (entry.outline[0] ^ low).count_ones()
                        + (entry.outline[1] ^ high).count_ones();
                    entry.width == width && unlike <= MOST_UNLIKE
                };
                let entry = self.entries[first..].iter().take(RIVALS).find(is_alike)?;
                Some(Seed { position, address: entry.address })
            },
        )
    }
}
