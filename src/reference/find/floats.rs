//! Growing seeds into copies of floats that are close to older ones.
//!
//! No header is read, so it serves any container, with its tensors in any order.

use std::ops::Range;
use std::sync::Arc;

use super::outlines::OutlineTable;
use super::shape::{SAMPLE, Shape, values};
use super::{Found, Older, Seed};
use crate::Result;

/// The block is searched in stretches of this size, each with one shape.
const STRETCH: usize = 8 << 10;

/// A copy grows by each of these steps in turn, for as long as a sample at the far end is alike.
const STEPS: [usize; 3] = [16 << 10, 1 << 10, 64];

/// So many seeds may fail in one stretch. Only floats that repeat themselves give more.
const MOST_TRIES: usize = 4;

/// Floats are alike if they are nearer to the old ones than to their neighbours, by this many half
/// bits. That is where the two ways of coding them break even.
const LEAST_GAIN: u32 = 5;

/// The copies of floats in a block that lies at `offset`, and about how many of its bytes are no
/// floats. `table` is called once a search is needed.
pub fn find(
    block: &[u8],
    offset: u64,
    older: &mut impl Older,
    table: impl Fn() -> Result<Arc<OutlineTable>>,
) -> Result<(Vec<Found>, usize)> {
    let (mut found, mut position, mut others) = (Vec::<Found>::new(), 0, 0);
    while position < block.len() {
        let (from, end) = (position, block.len().min(position + STRETCH));
        let Some(Shape { width, lead }) = Shape::of(&block[from..]) else {
            (position, others) = (position + SAMPLE, others + SAMPLE);
            continue;
        };
        position = end;
        let (start, free) = (from + lead, found.last().map_or(0, |last| last.range.end));
        let mut grower = Grower { block, free: free..block.len(), width, older };
        // Files mostly go on as they began, or have the same layout throughout.
        let hints =
            [found.last().map(|last| last.seed.address_of(start)), Some(offset + start as u64)];
        let hints = hints.into_iter().flatten().map(|address| Seed { position: start, address });
        let mut copy = grower.first_alike(hints)?;
        if copy.is_none() {
            let floats = &block[start..block.len().min(end + 2 * SAMPLE)];
            copy = grower.first_alike(table()?.seeds(floats, start, width).take(MOST_TRIES))?;
        }
        if let Some(copy) = copy {
            position = copy.range.end;
            found.push(copy);
        }
    }
    Ok((found, others))
}

struct Grower<'a, O> {
    block: &'a [u8],
    free: Range<usize>,
    width: usize,
    older: &'a mut O,
}

impl<O: Older> Grower<'_, O> {
    fn first_alike(&mut self, seeds: impl Iterator<Item = Seed>) -> Result<Option<Found>> {
        for seed in seeds {
            let reach = seed.reach(self.older, self.free.clone());
            let range = seed.position..seed.position + SAMPLE;
            if range.end <= reach.end && self.are_alike(seed, range.clone())? {
                return self.grow(seed, range, reach).map(Some);
            }
        }
        Ok(None)
    }

    fn grow(&mut self, seed: Seed, range: Range<usize>, reach: Range<usize>) -> Result<Found> {
        let (Range { mut start, mut end }, width) = (range, self.width);
        for step in STEPS {
            while let len @ 1.. = step.min((reach.end - end) / width * width)
                && self.are_alike(seed, end + len - len.min(SAMPLE)..end + len)?
            {
                end += len;
            }
            while let len @ 1.. = step.min((start - reach.start) / width * width)
                && self.are_alike(seed, start - len..start - len + len.min(SAMPLE))?
            {
                start -= len;
            }
        }
        Ok(Found { range: start..end, seed, width })
    }

    fn are_alike(&mut self, seed: Seed, range: Range<usize>) -> Result<bool> {
        let (width, new) = (self.width, &self.block[range.clone()]);
        let old = self.older.bytes(seed.address_of(range.start), range.len())?;
        let shape =
            (new.len() >= SAMPLE && new.iter().any(|&byte| byte != 0)).then(|| Shape::of(new));
        if shape.is_some_and(|shape| shape != Some(Shape { width, lead: 0 })) {
            return Ok(false);
        }
        if old == new {
            return Ok(true);
        }
        let bits =
            |(a, b): (i64, i64)| u64::BITS - (a.abs_diff(b) >> (64 - 8 * width)).leading_zeros();
        // The last few floats of a block are too few to have neighbours, so they borrow some.
        let around = &self.block[range.start.saturating_sub(width).max(range.start % width)..];
        let neighbours = values(around, width).zip(values(around, width).skip(1));
        let count = new.len() / width;
        let from_neighbours: u32 = neighbours.take(count).map(bits).sum();
        let from_old: u32 = values(new, width).zip(values(old, width)).map(bits).sum();
        Ok(2 * from_old + LEAST_GAIN * count as u32 <= 2 * from_neighbours)
    }
}
