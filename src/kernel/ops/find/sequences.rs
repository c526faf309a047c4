//! What a finder makes of a block: its matches, and the literals between them.

use std::ops::Range;

use crate::kernel::ops::copy::MIN_MATCH;
use crate::kernel::ops::repeats::FIRST_OFFSETS;
use crate::kernel::simd::{REPEATS, ensure_len};

/// Literals are copied this many at a time, so that a short run needs no branch.
pub(super) const LITERAL_COPY: usize = 32;

/// The matches and literals of some stretches in a row. Each field is an array of its own, so that
/// vectors can turn them into streams. The buffers are longer than their contents.
#[derive(Default)]
pub struct Sequences {
    starts: Vec<u32>,
    ends: Vec<u32>,
    /// [`FIRST_OFFSETS`], and then one for each match.
    offsets: Vec<u32>,
    literals: Vec<u8>,
    len: SequencesLen,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct SequencesLen {
    pub matches: usize,
    pub literals: usize,
}

impl std::ops::Add for SequencesLen {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { matches: self.matches + other.matches, literals: self.literals + other.literals }
    }
}

impl std::ops::Sub for SequencesLen {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { matches: self.matches - other.matches, literals: self.literals - other.literals }
    }
}

/// The start of some [`Sequences`]. Match `i` covers `starts[i]..ends[i]` of the block.
#[derive(Clone, Copy)]
pub struct Matches<'a> {
    pub starts: &'a [u32],
    pub ends: &'a [u32],
    /// With the [`REPEATS`] before them in front, which at the start are [`FIRST_OFFSETS`].
    pub offsets: &'a [u32],
    pub literals: &'a [u8],
}

impl Sequences {
    pub fn len(&self) -> SequencesLen {
        self.len
    }

    pub fn first(&self, len: SequencesLen) -> Matches<'_> {
        self.between(SequencesLen::default(), len)
    }

    pub fn between(&self, start: SequencesLen, end: SequencesLen) -> Matches<'_> {
        Matches {
            starts: &self.starts[start.matches..end.matches],
            ends: &self.ends[start.matches..end.matches],
            offsets: &self.offsets[start.matches..REPEATS + end.matches],
            literals: &self.literals[start.literals..end.literals],
        }
    }

    pub fn remove_first(&mut self, gone: SequencesLen) {
        let SequencesLen { matches, literals } = self.len;
        if gone.matches < matches {
            for field in [&mut self.starts[..], &mut self.ends, &mut self.offsets[REPEATS..]] {
                field.copy_within(gone.matches..matches, 0);
            }
        }
        self.literals.copy_within(gone.literals..literals, 0);
        self.len = self.len - gone;
    }

    /// Adds the `matches` of `bytes[start..]`, each as its bytes and its offset, and the literals between.
    pub fn append(&mut self, bytes: &[u8], start: usize, matches: Vec<(Range<usize>, u32)>) {
        let mut recorder = self.recorder(bytes, start);
        for (range, offset) in matches {
            // The recorder counts on this.
            assert!(
                recorder.anchor() <= range.start
                    && range.start < range.end
                    && range.end <= bytes.len()
            );
            recorder.push(range.start, range.end, offset as usize);
        }
        recorder.finish();
    }

    /// Makes room for all that `bytes[start..]` could add.
    #[inline(always)]
    pub(super) fn recorder<'a>(&'a mut self, bytes: &'a [u8], start: usize) -> Recorder<'a> {
        let SequencesLen { matches, literals } = self.len;
        let most = matches + (bytes.len() - start) / MIN_MATCH;
        let (first, offsets) = ensure_len(&mut self.offsets, REPEATS + most).split_at_mut(REPEATS);
        first.copy_from_slice(&FIRST_OFFSETS);
        Recorder {
            bytes,
            anchor: start,
            starts: ensure_len(&mut self.starts, most),
            ends: ensure_len(&mut self.ends, most),
            offsets: &mut offsets[..most],
            literals: ensure_len(&mut self.literals, literals + bytes.len() - start + LITERAL_COPY),
            len: self.len,
            total: &mut self.len,
        }
    }
}

/// Appends to [`Sequences`] as a finder goes. A finder spends its time waiting for loads, so this
/// work costs less here than in a pass of its own.
pub(super) struct Recorder<'a> {
    bytes: &'a [u8],
    /// Where the literals since the last match start.
    anchor: usize,
    starts: &'a mut [u32],
    ends: &'a mut [u32],
    offsets: &'a mut [u32],
    literals: &'a mut [u8],
    len: SequencesLen,
    total: &'a mut SequencesLen,
}

impl Recorder<'_> {
    #[inline(always)]
    pub fn anchor(&self) -> usize {
        self.anchor
    }

    /// Adds the literals up to `start`, and then a match from there to `end`.
    #[inline(always)]
    pub fn push(&mut self, start: usize, end: usize, offset: usize) {
        debug_assert!(end - start >= MIN_MATCH);
        debug_assert_eq!(self.bytes[start..end], self.bytes[start - offset..end - offset]);
        self.push_literals(start);
        let index = self.len.matches;
        (self.starts[index], self.ends[index]) = (start as u32, end as u32);
        self.offsets[index] = offset as u32;
        self.len.matches += 1;
        self.anchor = end;
    }

    /// Adds the literals after the last match.
    #[inline(always)]
    pub fn finish(mut self) {
        self.push_literals(self.bytes.len());
        *self.total = self.len;
    }

    #[inline(always)]
    fn push_literals(&mut self, end: usize) {
        let (run, at) = (end - self.anchor, self.len.literals);
        debug_assert!(at + LITERAL_COPY <= self.literals.len());
        if run <= LITERAL_COPY && self.anchor + LITERAL_COPY <= self.bytes.len() {
            // SAFETY: the source was just checked. The literals had room for all the bytes and
            // one copy more, and grow no faster than the anchor.
            unsafe {
                let from = self.bytes.as_ptr().add(self.anchor);
                from.copy_to_nonoverlapping(self.literals.as_mut_ptr().add(at), LITERAL_COPY);
            }
        } else {
            copy_run(&self.bytes[self.anchor..end], &mut self.literals[at..]);
        }
        self.len.literals += run;
    }
}

#[cold]
#[inline(never)]
fn copy_run(run: &[u8], out: &mut [u8]) {
    out[..run.len()].copy_from_slice(run);
}
