//! The inner loops, behind one trait.
//!
//! [`Kernel`] lists the operations on slices. Each is written once, in `ops/`, out of [`SimdOps`],
//! which work on one [`Group`] of 64 bytes. All of those have a portable version, and a CPU's file
//! in `backends/` replaces the ones that it can do faster.
//!
//! [`SimdOps`]: backends::SimdOps
#![allow(unsafe_code)]

mod backends;
mod dispatch;
mod float_mode;
mod ops;
#[cfg(test)]
mod tests;

#[cfg(test)]
use backends::available;
pub use backends::{active, any};
pub use float_mode::with_standard_floats;
pub use ops::columns::{FieldPlace, FieldShape, MAX_ORDER, Predictor};
pub use ops::copy::{Batch, COPY_SLACK, CopyState, ESCAPE, MIN_MATCH};
pub use ops::count::{LOG_PLACES, Summary, log2};
pub use ops::decimals::{Decimals, Float, MAX_EXPONENT, power_of_ten};
pub use ops::find::lazy::{LazyParams, ROW, Row};
pub use ops::find::probe::Density;
pub use ops::find::sequences::{Matches, Sequences, SequencesLen};
pub use ops::find::{POSITION_BITS, Search};
pub use ops::numbers::NUMBER_BITS;
pub use ops::padded;
pub use ops::repeats::FIRST_OFFSETS;
pub use ops::survey::{MOST_UNLIKE, POINTS_AT_ONCE, RESIDUALS_PER_RUN, Run};

use crate::error::Damage;

/// How many bytes one step handles: as many as a `u64` has bits, so one word masks a group.
pub const GROUP: usize = 64;
pub type Group = [u8; GROUP];

/// How many numbers one step handles.
pub const LANES: usize = 8;
pub type Lanes = [u32; LANES];

/// The table that maps each byte to itself.
pub static IDENTITY: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = byte as u8;
        byte += 1;
    }
    table
};

/// A sample is one group in this many.
pub const SAMPLE_STEP: usize = 8;

/// The slice operations that the coders and filters are made of.
///
/// Bit `i` of a bit string is bit `i % 8` of byte `i / 8`. Operations on `count` items round up
/// to whole groups, and leave rubbish after the last item. They are sound for any contents,
/// and panic if a buffer is too short or a width is not supported.
pub trait Kernel: Sync {
    /// What `HUFF_BACKEND` calls this back end.
    fn name(&self) -> &'static str;

    /// How often each byte value occurs in `bytes`, which is shorter than 4 GiB.
    fn count(&self, bytes: &[u8]) -> [u32; 256];
    /// The same for one group in every [`SAMPLE_STEP`].
    fn count_sample(&self, bytes: &[u8]) -> [u32; 256];
    /// Counts the byte values whose entry in `counts` is zero.
    fn count_missing(&self, bytes: &[u8], counts: &mut [u32; 256]);
    /// Sums up `counts`, each of which is below 2^24.
    fn summarize(&self, counts: &[u32; 256]) -> Summary;
    /// The sum of each count times its length, or nothing if a count has no length.
    fn weigh(&self, counts: &[u32; 256], lengths: &[u8; 256]) -> Option<u32>;
    /// How many bits are set.
    fn count_ones(&self, bits: &[u8]) -> usize;
    /// A rough measure of how unlike each byte is to the one `lag` before it.
    fn roughness(&self, bytes: &[u8], lag: usize) -> u32;

    /// Lists the byte values by (key, value), and says where the run of each key starts.
    /// Values whose key is zero, or too large for `starts`, are left out.
    fn sort_by_key(&self, keys: &[u8; 256], sorted: &mut [u8; 512], starts: &mut [u16]);

    /// Replaces each byte by its entry in `table`.
    fn translate(&self, table: &[u8; 256], bytes: &[u8], out: &mut [Group]);
    /// Copies the ranks that are at least `pivot` to `right`, sets their bits and counts them.
    /// With `keep_left`, the others close up at the start of `ranks`.
    fn partition(
        &self,
        split: Split,
        ranks: &mut [Group],
        bits: &mut [u8],
        right: &mut [Group],
    ) -> usize;
    /// Fills `out` with the next of `left` for each clear bit and of `right` for each set bit.
    fn merge(&self, bits: &[u8], left: &[Group], right: &[Group], out: &mut [Group]);
    /// A merge in which every item on the left is `leaf`.
    fn merge_leaf(&self, bits: &[u8], leaf: u8, right: &[Group], out: &mut [Group]);
    /// Writes each rank less `base` as a field of `width` (1 to 7) bits. Needs a group to spare.
    fn pack(&self, width: usize, base: u8, ranks: &[Group], bits: &mut [u8]);
    /// Fills `out` with the entries of `table` that the fields of `width` bits select.
    fn unpack(&self, width: usize, table: &[u8; 256], bits: &[u8], out: &mut [Group]);

    /// Deals `bytes` out to `stride` (2, 3, 4 or 8) planes, which lie end to end in `planes`.
    fn split_planes(&self, stride: usize, bytes: &[u8], planes: &mut [u8]);
    /// Writes each word of `width` (1, 2, 4 or 8) bytes as its zigzag difference from the last.
    fn delta(&self, width: usize, bytes: &[u8], out: &mut [u8]);
    /// Rotates each word of `width` bytes left by one bit.
    fn rotate(&self, width: usize, bytes: &[u8], out: &mut [u8]);
    /// Undoes a delta of single bytes, in place.
    fn undo_byte_delta(&self, bytes: &mut [u8]);
    /// Undoes, in one pass, a byte delta on the planes whose bits are set in `deltas`, the split
    /// into planes, and the `transform` of the words.
    fn join_planes(&self, planes: &[&[u8]], deltas: u8, transform: WordTransform, out: &mut [u8]);

    /// Writes the class of each number, and their raw bits, which it counts. `raw` needs eight
    /// bytes to spare.
    fn split_numbers(&self, numbers: &[u32], classes: &mut [u8], raw: &mut [u8]) -> usize;
    /// Undoes that, from bit `position` of `raw` on, and returns the next position, or nothing if a
    /// class is invalid. Bits past the end are zeros.
    fn join_numbers(
        &self,
        classes: &[[u8; LANES]],
        raw: &[u8],
        position: usize,
        numbers: &mut [Lanes],
    ) -> Option<usize>;
    /// Writes the number that stands for each of `offsets` after the first [`LANES`].
    fn mark_repeats(&self, offsets: &[u32], numbers: &mut [u32]);
    /// Undoes that in place, and moves the offsets that come `before` on.
    fn resolve_repeats(&self, before: &mut Lanes, numbers: &mut [Lanes]);
    /// Writes each of `ends` less its `starts` and `least` as a byte. Returns whether any is [`ESCAPE`].
    fn length_bytes(&self, starts: &[u32], ends: &[u32], least: u32, out: &mut [u8]) -> bool;
    /// Appends the literals and the match of each entry of `batch`.
    fn copy_matches(&self, batch: Batch, state: &mut CopyState) -> Result<(), Damage>;

    /// Looks up some positions from `start` on. Counts the groups that those seen before stand for.
    fn probe_repeats(
        &self,
        bytes: &[u8],
        start: usize,
        density: Density,
        table: &mut [u32],
    ) -> usize;
    /// Appends matches. Each table's length is a power of two, or for `long` zero.
    fn find_greedily(
        &self,
        search: Search,
        short: &mut [u32],
        long: &mut [u32],
        out: &mut Sequences,
    );
    /// The same with more care, and tables of rows.
    fn find_lazily(
        &self,
        search: Search,
        params: LazyParams,
        short: &mut [Row],
        long: &mut [Row],
        out: &mut Sequences,
    );
    /// Records one position in every `stride` in the greedy finder's short table.
    fn skim_greedily(&self, search: Search, stride: usize, short: &mut [u32]);
    /// The same for the lazy finder.
    fn skim_lazily(&self, search: Search, stride: usize, short: &mut [Row]);

    /// Copies one field of each record to a lane of `column`.
    fn gather_field(&self, place: FieldPlace, records: &[u8], column: &mut [Group]);
    /// Undoes that, and leaves rubbish in `column`.
    fn scatter_field(&self, place: FieldPlace, column: &mut [Group], records: &mut [u8]);
    /// Subtracts each lane of `other`, of `lane` bytes, from that of `column`.
    fn subtract_column(&self, lane: usize, column: &mut [Group], other: &[Group]);
    /// Undoes that.
    fn add_column(&self, lane: usize, column: &mut [Group], other: &[Group]);
    /// Replaces each value by its residual. Values before the first are zeros.
    fn predict(&self, lane: usize, predictor: Predictor, column: &mut [Group]);
    /// Undoes that.
    fn unpredict(&self, lane: usize, predictor: Predictor, column: &mut [Group]);
    /// How many low bits are zero in every lane, or none if all the bits are.
    fn common_zeros(&self, shape: FieldShape, column: &[u8]) -> u32;
    /// Fills `classes` from as many residuals, and writes and counts their raw bits. `raw` needs eight
    /// bytes to spare.
    fn split_residuals(
        &self,
        shape: FieldShape,
        shift: u32,
        column: &[Group],
        classes: &mut [u8],
        raw: &mut [u8],
    ) -> usize;
    /// Undoes that. Returns how many raw bits it took, or nothing if a class is too large.
    fn join_residuals(
        &self,
        shape: FieldShape,
        shift: u32,
        classes: &[u8],
        raw: &[u8],
        column: &mut [Group],
    ) -> Option<usize>;
    /// Adds up the bytes of each bundle.
    fn bundle_sums(&self, bundles: &[[u8; 32]], sums: &mut [u16]);
    /// Replaces a float by an integer for each of `corrections`, and appends the exceptions.
    fn to_integers(
        &self,
        decimals: Decimals,
        column: &mut [u8],
        corrections: &mut [u8],
        exceptions: &mut Vec<u8>,
    );
    /// Undoes that. Returns whether the corrections called for exactly these exceptions.
    fn to_floats(
        &self,
        decimals: Decimals,
        column: &mut [u8],
        corrections: &[u8],
        exceptions: &[u8],
    ) -> bool;
    /// Adds to score `i` how unlike the byte at each point is to the one `i + 1` after it.
    fn unlikeness(
        &self,
        bytes: &[u8],
        points: &[[usize; POINTS_AT_ONCE]],
        scores: &mut [[u16; GROUP]],
    );
    /// How many top bits of their words the values use, and for each order the bits in all their
    /// zigzag residuals.
    fn residual_widths(&self, runs: &[Run]) -> (u32, [u32; MAX_ORDER + 1]);
}

/// What is done to each word before its bytes go to the planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WordTransform {
    Kept,
    Delta,
    Rotated,
}

/// What [`Kernel::partition`] is asked to do.
#[derive(Clone, Copy)]
pub struct Split {
    pub count: usize,
    pub pivot: u8,
    pub keep_left: bool,
}

/// The first `len` items of a reused buffer, which grows if it must and is never cleared.
pub fn ensure_len<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

/// Like [`ensure_len`], but in groups that start on cache lines, where vector stores are fastest.
pub fn ensure_groups(buffer: &mut Vec<u8>, groups: usize) -> &mut [Group] {
    let bytes = ensure_len(buffer, (groups + 1) * GROUP);
    let skip = bytes.as_ptr().addr().wrapping_neg() % GROUP;
    &mut bytes[skip..].as_chunks_mut().0[..groups]
}
