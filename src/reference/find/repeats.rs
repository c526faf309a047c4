//! Growing seeds into copies of bytes that are mostly equal.
//!
//! A copy goes on through scattered changes, such as the addresses in a program that has been built
//! again, because a patch for them costs less than a new copy. It gives way to a seed only if that
//! matches where it does not. The idea is that of Colin Percival's bsdiff.

use std::ops::Range;

use super::anchors::KEY;
use super::{Found, Older, Seed};
use crate::Result;
use crate::memory;

// Scores count equal bytes, each of which saves about three bits.
/// What a changed byte takes off the score, and what the first of several takes besides.
const CHANGE: i64 = 2;
const RUN_OF_CHANGES: i64 = 3;
/// Growth stops when the score has fallen this far below its best.
const GIVE_UP: i64 = 64;
/// A seed takes over if it avoids changes that are worth this much, which is what a copy costs.
const TAKE_OVER: i64 = 16;

/// Bytes are fetched in pieces of this size, and passed over in strides while they are equal.
const PIECE: usize = 512;
const STRIDE: usize = 16;

/// A seed is weighed against the open copy on this many bytes each way.
const WEIGHED: usize = 256;

/// A seed may replace earlier copies, until the block has been gone over this many times.
const MOST_PASSES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, PartialEq)]
enum Changes {
    Allowed,
    Forbidden,
}

/// The copies of at least `shortest` bytes within `gap`. `seeds` are in order. The bytes at `hint`
/// are tried first.
pub fn find(
    block: &[u8],
    gap: Range<usize>,
    (hint, seeds): (Option<u64>, &[Seed]),
    shortest: usize,
    older: &mut impl Older,
) -> Result<Vec<Found>> {
    let open = hint.map(|address| Seed { position: gap.start, address });
    let found = Vec::from_iter(open.map(|seed| copy(gap.start..gap.start, seed)));
    let (is_open, budget) = (open.is_some(), MOST_PASSES * gap.len());
    let mut finder = Finder { block, gap: gap.clone(), older, shortest, found, is_open, budget };
    let first = seeds.partition_point(|seed| seed.position < gap.start);
    let mut weighed = gap.start;
    for &seed in seeds[first..].iter().take_while(|seed| seed.position + KEY <= gap.end) {
        if seed.position + KEY > weighed {
            weighed = finder.offer(seed)?;
        }
    }
    finder.grow_open(gap.end)?;
    finder.end_before(gap.end);
    Ok(finder.found)
}

fn copy(range: Range<usize>, seed: Seed) -> Found {
    Found { range, seed, width: 1 }
}

struct Finder<'a, O> {
    block: &'a [u8],
    gap: Range<usize>,
    older: &'a mut O,
    shortest: usize,
    found: Vec<Found>,
    /// Whether the last copy may still grow.
    is_open: bool,
    /// How many more bytes may be taken from earlier copies.
    budget: usize,
}

impl<O: Older> Finder<'_, O> {
    /// Starts a copy at `seed` if that pays. Returns how far later seeds have nothing to add.
    fn offer(&mut self, seed: Seed) -> Result<usize> {
        let (at, key) = (seed.position, seed.position..seed.position + KEY);
        self.grow_open(key.end)?;
        let open = self.found.last().filter(|_| self.is_open).map(|open| open.seed);
        if let Some(open) = open
            && (open.diagonal() == seed.diagonal() || self.penalty(open, key.clone())? == 0)
        {
            return Ok(key.end);
        }
        let exactly = |finder: &mut Self, direction, limit| {
            finder.grow(seed, at, direction, limit, Changes::Forbidden)
        };
        let near = exactly(self, Direction::Backward, at.saturating_sub(WEIGHED))?
            ..exactly(self, Direction::Forward, at + WEIGHED)?;
        if near.end < key.end {
            return Ok(at);
        }
        if let Some(open) = open
            && self.penalty(open, near.clone())? < TAKE_OVER
        {
            return Ok(near.end);
        }
        let covered = self.found.last().map_or(self.gap.start, |last| last.range.end).min(at);
        let start = exactly(self, Direction::Backward, covered.saturating_sub(self.budget))?;
        self.budget -= covered.saturating_sub(start);
        let covered = self.end_before(start);
        let start = self.grow(seed, start, Direction::Backward, covered, Changes::Allowed)?;
        let end = exactly(self, Direction::Forward, usize::MAX)?;
        memory::push(&mut self.found, copy(start..end, seed));
        self.is_open = true;
        Ok(end)
    }

    /// Cuts the copies off at `end`, and drops what is then too short. Returns where they end.
    fn end_before(&mut self, end: usize) -> usize {
        while let Some(last) = self.found.last_mut() {
            last.range.end = last.range.end.min(end);
            if last.range.len() >= self.shortest {
                return last.range.end;
            }
            self.found.pop();
        }
        self.gap.start
    }

    /// Grows the open copy toward `limit`, and closes it if it stays far short of that.
    fn grow_open(&mut self, limit: usize) -> Result<()> {
        let Some(Found { range, seed, .. }) = self.found.pop_if(|_| self.is_open) else {
            return Ok(());
        };
        let end = self.grow(seed, range.end, Direction::Forward, limit, Changes::Allowed)?;
        self.is_open = end + GIVE_UP as usize > limit;
        memory::push(&mut self.found, copy(range.start..end, seed));
        Ok(())
    }

    /// What the changes in `range` would cost a copy that grew from `seed`.
    fn penalty(&mut self, seed: Seed, range: Range<usize>) -> Result<i64> {
        let reach = seed.reach(self.older, self.gap.clone());
        if range.start < reach.start || range.end > reach.end {
            return Ok(i64::MAX);
        }
        let old = self.older.bytes(seed.address_of(range.start), range.len())?;
        let (new, mut score) = (&self.block[range], Score::default());
        if old != new {
            old.iter().zip(new).for_each(|(old, new)| score.add(old == new));
        }
        Ok(score.penalty)
    }

    /// Goes from `from` toward `limit`, and returns the place where the score is best.
    fn grow(
        &mut self,
        seed: Seed,
        from: usize,
        direction: Direction,
        limit: usize,
        changes: Changes,
    ) -> Result<usize> {
        let reach = seed.reach(self.older, self.gap.clone());
        let is_forward = direction == Direction::Forward;
        let most = match direction {
            Direction::Forward => limit.min(reach.end).saturating_sub(from),
            Direction::Backward => from.saturating_sub(limit.max(reach.start)),
        };
        let give_up = if changes == Changes::Allowed { GIVE_UP } else { 1 };
        let mut score = Score::default();
        while score.len < most && score.fall() < give_up {
            let len = PIECE.min(most - score.len);
            let start = if is_forward { from + score.len } else { from - score.len - len };
            let (old, new) =
                (self.older.bytes(seed.address_of(start), len)?, &self.block[start..start + len]);
            if old == new {
                score.add_equal(len);
            } else if is_forward {
                let strides = old.chunks(STRIDE).zip(new.chunks(STRIDE));
                score.add_strides(strides, direction, give_up);
            } else {
                let strides = old.rchunks(STRIDE).zip(new.rchunks(STRIDE));
                score.add_strides(strides, direction, give_up);
            }
        }
        Ok(if is_forward { from + score.best_len } else { from - score.best_len })
    }
}

/// How alike two rows of bytes have been so far, and where that was best.
#[derive(Default)]
struct Score {
    len: usize,
    equal: i64,
    penalty: i64,
    is_in_change: bool,
    best: i64,
    best_len: usize,
}

impl Score {
    fn fall(&self) -> i64 {
        self.best - (self.equal - self.penalty)
    }

    fn add_equal(&mut self, len: usize) {
        (self.len, self.equal, self.is_in_change) =
            (self.len + len, self.equal + len as i64, false);
        if self.fall() < 0 {
            (self.best, self.best_len) = (self.equal - self.penalty, self.len);
        }
    }

    fn add(&mut self, is_equal: bool) {
        if is_equal {
            return self.add_equal(1);
        }
        self.penalty += CHANGE + if self.is_in_change { 0 } else { RUN_OF_CHANGES };
        (self.len, self.is_in_change) = (self.len + 1, true);
    }

    /// Adds pairs of strides, until the score has fallen by `give_up`.
    fn add_strides<'a>(
        &mut self,
        strides: impl Iterator<Item = (&'a [u8], &'a [u8])>,
        direction: Direction,
        give_up: i64,
    ) {
        for (old, new) in strides {
            if old.first_chunk::<STRIDE>().is_some_and(|old| Some(old) == new.first_chunk()) {
                self.add_equal(STRIDE);
                continue;
            }
            for step in 0..old.len() {
                let at = if direction == Direction::Forward { step } else { old.len() - 1 - step };
                self.add(old[at] == new[at]);
                if self.fall() >= give_up {
                    return;
                }
            }
        }
    }
}
