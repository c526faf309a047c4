//! Every [`Kernel`] operation, written once as a loop over the [`Steps`] of any CPU.

use std::array;

use super::steps::Steps;
use super::words::{self, Word};
use super::{GROUP, Group, IDENTITY, Kernel, Split, Summary, Words, count};

/// Input and output are fetched this far ahead, so that the next chunk finds them in the cache.
const PREFETCH_DISTANCE: usize = 32 << 10;

/// Compiles `$body` for the instructions of `$cpu`, and runs it.
macro_rules! on {
    ($cpu:expr, $body:expr) => {
        $cpu.run(
            #[inline(always)]
            move || $body,
        )
    };
}

/// Runs `$body` with the value of `$number` as the constant `$name`.
macro_rules! with_const {
    ($name:ident = $number:expr, [$($choice:literal),*], $body:expr) => {
        match $number {
            $($choice => {
                const $name: usize = $choice;
                $body
            })*
            other => panic!("no kernel for a width of {other}"),
        }
    };
}

/// Runs `$body` with `$name` as the integer type of `$width` bytes.
macro_rules! with_word {
    ($name:ident = $width:expr, $body:expr) => {
        with_word!($name = $width, $body, 1 u8, 2 u16, 4 u32, 8 u64)
    };
    ($name:ident = $width:expr, $body:expr, $($bytes:literal $word:ty),*) => {
        match $width {
            $($bytes => {
                type $name = $word;
                $body
            })*
            other => panic!("no word of {other} bytes"),
        }
    };
}

impl<S: Steps> Kernel for S {
    fn name(&self) -> &'static str {
        S::NAME
    }

    fn count(&self, bytes: &[u8]) -> [u32; 256] {
        on!(self, count::all(bytes))
    }

    fn count_sample(&self, bytes: &[u8]) -> [u32; 256] {
        on!(self, count::sample(bytes))
    }

    fn count_missing(&self, bytes: &[u8], counts: &mut [u32; 256]) {
        on!(self, count::missing(*self, bytes, counts));
    }

    fn summarize(&self, counts: &[u32; 256]) -> Summary {
        on!(self, count::summarize(counts))
    }

    fn weigh(&self, counts: &[u32; 256], lengths: &[u8; 256]) -> Option<u32> {
        on!(self, count::weigh(counts, lengths))
    }

    fn count_ones(&self, bits: &[u8]) -> usize {
        on!(self, self.ones(bits))
    }

    fn roughness(&self, bytes: &[u8], lag: usize) -> u32 {
        on!(self, count::roughness(bytes, lag))
    }

    fn sort_by_key(&self, keys: &[u8; 256], sorted: &mut [u8; 512], starts: &mut [u16]) {
        on!(self, sort_by_key(*self, keys, sorted, starts));
    }

    fn translate(&self, table: &[u8; 256], bytes: &[u8], out: &mut [Group]) {
        on!(self, translate(*self, *table, bytes, out));
    }

    fn partition(
        &self,
        split: Split,
        ranks: &mut [Group],
        bits: &mut [u8],
        right: &mut [Group],
    ) -> usize {
        if split.keep_left {
            on!(self, partition::<true>(*self, split, ranks, bits, right))
        } else {
            on!(self, partition::<false>(*self, split, ranks, bits, right))
        }
    }

    fn merge(&self, bits: &[u8], left: &[Group], right: &[Group], out: &mut [Group]) {
        on!(self, merge(*self, bits, left, right, out));
    }

    fn merge_leaf(&self, bits: &[u8], leaf: u8, right: &[Group], out: &mut [Group]) {
        on!(self, merge_leaf(*self, bits, leaf, right, out));
    }

    fn pack(&self, width: usize, base: u8, ranks: &[Group], bits: &mut [u8]) {
        with_const!(
            BITS = width,
            [1, 2, 3, 4, 5, 6, 7],
            on!(self, pack::<BITS>(*self, base, ranks, bits))
        );
    }

    fn unpack(&self, width: usize, table: &[u8; 256], bits: &[u8], out: &mut [Group]) {
        with_const!(
            BITS = width,
            [1, 2, 3, 4, 5, 6, 7],
            on!(self, unpack::<BITS>(*self, *table, bits, out))
        );
    }

    fn split_planes(&self, stride: usize, bytes: &[u8], planes: &mut [u8]) {
        with_const!(
            STRIDE = stride,
            [2, 3, 4, 8],
            on!(self, split_planes::<STRIDE>(*self, bytes, planes))
        );
    }

    fn delta(&self, width: usize, bytes: &[u8], out: &mut [u8]) {
        with_word!(W = width, on!(self, words::delta::<W>(bytes, out)));
    }

    fn rotate(&self, width: usize, bytes: &[u8], out: &mut [u8]) {
        with_word!(
            W = width,
            on!(self, words::map(bytes, out, W::rotated_left))
        );
    }

    fn undo_byte_delta(&self, bytes: &mut [u8]) {
        on!(self, undo_byte_delta(*self, bytes));
    }

    fn join_planes(&self, planes: &[&[u8]], deltas: u8, words: Words, out: &mut [u8]) {
        match planes.len() {
            2 => on!(
                self,
                join_planes::<2, u16>(*self, planes, deltas, words, out)
            ),
            3 => on!(
                self,
                join_planes::<3, u8>(*self, planes, deltas, Words::Kept, out)
            ),
            4 => on!(
                self,
                join_planes::<4, u32>(*self, planes, deltas, words, out)
            ),
            _ => on!(
                self,
                join_planes::<8, u64>(*self, planes, deltas, words, out)
            ),
        }
    }
}

/// The start of `bytes`, with zeros after it if it is short.
#[inline(always)]
fn padded<const LEN: usize>(bytes: &[u8]) -> [u8; LEN] {
    let mut copy = [0; LEN];
    let len = bytes.len().min(LEN);
    copy[..len].copy_from_slice(&bytes[..len]);
    copy
}

/// Fills each group of `out` from a window on `bytes` that moves on by `stride`.
/// Windows that would pass the end are padded copies, so no input needs room to spare.
#[inline(always)]
fn fill_from_windows<const LEN: usize>(
    cpu: impl Steps,
    bytes: &[u8],
    stride: usize,
    out: &mut [Group],
    mut step: impl FnMut(&[u8; LEN]) -> Group,
) {
    let inside = bytes
        .len()
        .checked_sub(LEN)
        .map_or(0, |last| last / stride + 1);
    // Anything shorter is an inner node, whose output is a work buffer and in the cache already.
    let is_whole_chunk = out.len() * GROUP >= PREFETCH_DISTANCE;
    let (fast, careful) = out.split_at_mut(inside.min(out.len()));
    // SAFETY: it is called only with `index < inside`, so `index * stride + LEN <= bytes.len()`.
    let window = |index: usize| unsafe { &*bytes.as_ptr().add(index * stride).cast() };
    // Two groups' loads go out before their stores, which they would otherwise queue behind.
    let (batches, rest) = fast.as_chunks_mut::<2>();
    for (number, batch) in batches.iter_mut().enumerate() {
        let index = 2 * number;
        cpu.prefetch(bytes.as_ptr().wrapping_add(index * stride + 16384));
        cpu.prefetch(
            bytes
                .as_ptr()
                .wrapping_add(index * stride + PREFETCH_DISTANCE),
        );
        if is_whole_chunk {
            batch
                .iter()
                .for_each(|group| cpu.prefetch(group.as_ptr().wrapping_add(PREFETCH_DISTANCE)));
        }
        *batch = [step(window(index)), step(window(index + 1))];
    }
    for (index, group) in (2 * batches.len()..).zip(rest) {
        *group = step(window(index));
    }
    for (index, group) in (inside..).zip(careful) {
        *group = step(&padded(bytes.get(index * stride..).unwrap_or_default()));
    }
}

#[inline(always)]
fn sort_by_key(cpu: impl Steps, keys: &[u8; 256], sorted: &mut [u8; 512], starts: &mut [u16]) {
    let keys: &[Group] = keys.as_chunks().0;
    let mut unplaced: [u64; 4] = array::from_fn(|quarter| cpu.at_least(keys[quarter], 1));
    let mut placed = 0;
    for (key, start) in starts.iter_mut().enumerate().skip(1) {
        *start = placed as u16;
        for (quarter, unplaced) in unplaced
            .iter_mut()
            .enumerate()
            .filter(|(_, unplaced)| **unplaced != 0)
        {
            let larger = cpu.at_least(keys[quarter], key as u8 + 1);
            let (picked, values) = (*unplaced & !larger, IDENTITY.as_chunks().0[quarter]);
            cpu.select(picked, values, &mut sorted[placed..].as_chunks_mut().0[0]);
            placed += picked.count_ones() as usize;
            *unplaced = larger;
        }
    }
}

#[inline(always)]
fn translate(cpu: impl Steps, table: [u8; 256], bytes: &[u8], out: &mut [Group]) {
    let out = &mut out[..bytes.len().div_ceil(GROUP)];
    fill_from_windows(
        cpu,
        bytes,
        GROUP,
        out,
        #[inline(always)]
        |group| cpu.lookup::<8>(&table, *group),
    );
}

#[inline(always)]
fn partition<const KEEP_LEFT: bool>(
    cpu: impl Steps,
    Split { count, pivot, .. }: Split,
    ranks: &mut [Group],
    bits: &mut [u8],
    right: &mut [Group],
) -> usize {
    let groups = count.div_ceil(GROUP);
    let masks = &mut bits.as_chunks_mut::<8>().0[..groups];
    let ranks = ranks[..groups].as_flattened_mut().as_mut_ptr();
    let right = right[..groups].as_flattened_mut().as_mut_ptr();
    let mut rights = 0;
    for (index, slot) in masks.iter_mut().enumerate() {
        let done = index * GROUP;
        // SAFETY: `rights <= done`, and both buffers hold `done + GROUP` bytes. The group is
        // copied out before a reference into `ranks` is made.
        unsafe {
            let group = *ranks.add(done).cast::<Group>();
            let mask = cpu.at_least(group, pivot);
            *slot = mask.to_le_bytes();
            cpu.select(mask, group, &mut *right.add(rights).cast());
            if KEEP_LEFT {
                cpu.select(!mask, group, &mut *ranks.add(done - rights).cast());
            }
            rights += mask.count_ones() as usize;
        }
    }
    // The rubbish after the last rank landed behind the real ones. Only its bits need undoing.
    if let Some(last) = masks.last_mut() {
        let mask = u64::from_le_bytes(*last);
        let real = mask & u64::MAX >> (groups * GROUP - count);
        *last = real.to_le_bytes();
        rights -= (mask ^ real).count_ones() as usize;
    }
    rights
}

#[inline(always)]
fn merge(cpu: impl Steps, bits: &[u8], left: &[Group], right: &[Group], out: &mut [Group]) {
    let mut left = left[..out.len()].as_flattened().as_ptr();
    let mut right = right[..out.len()].as_flattened().as_ptr();
    fill_from_windows(
        cpu,
        bits,
        8,
        out,
        #[inline(always)]
        |mask| {
            let mask = u64::from_le_bytes(*mask);
            let rights = mask.count_ones() as usize;
            // SAFETY: each side is as long as `out`, and moves on by at most a group for each of its
            // groups, whatever the bits say.
            unsafe {
                let merged = cpu.merge(mask, &*left.cast(), &*right.cast());
                left = left.add(GROUP - rights);
                right = right.add(rights);
                merged
            }
        },
    );
}

#[inline(always)]
fn merge_leaf(cpu: impl Steps, bits: &[u8], leaf: u8, right: &[Group], out: &mut [Group]) {
    let mut right = right[..out.len()].as_flattened().as_ptr();
    fill_from_windows(
        cpu,
        bits,
        8,
        out,
        #[inline(always)]
        |mask| {
            let mask = u64::from_le_bytes(*mask);
            // SAFETY: `right` is as long as `out`, and moves on by at most a group for each of its
            // groups, whatever the bits say.
            unsafe {
                let merged = cpu.merge_leaf(mask, leaf, &*right.cast());
                right = right.add(mask.count_ones() as usize);
                merged
            }
        },
    );
}

#[inline(always)]
fn pack<const BITS: usize>(cpu: impl Steps, base: u8, ranks: &[Group], bits: &mut [u8]) {
    let bits = bits[..ranks.len() * 8 * BITS + GROUP].as_mut_ptr();
    for (index, group) in ranks.iter().enumerate() {
        // SAFETY: `bits` holds `8 * BITS` bytes for each group, and a group more.
        cpu.pack::<BITS>(*group, base, unsafe {
            &mut *bits.add(index * 8 * BITS).cast()
        });
    }
}

#[inline(always)]
fn unpack<const BITS: usize>(cpu: impl Steps, table: [u8; 256], bits: &[u8], out: &mut [Group]) {
    fill_from_windows(
        cpu,
        bits,
        8 * BITS,
        out,
        #[inline(always)]
        |packed| cpu.lookup::<BITS>(&table, cpu.unpack::<BITS>(packed)),
    );
}

#[inline(always)]
fn split_planes<const STRIDE: usize>(cpu: impl Steps, bytes: &[u8], planes: &mut [u8]) {
    let len = bytes.len() / STRIDE;
    let batches = bytes.as_chunks().0.as_chunks::<STRIDE>().0;
    for (index, records) in batches.iter().enumerate() {
        for (plane, group) in cpu.unzip(records).iter().enumerate() {
            planes[plane * len + index * GROUP..][..GROUP].copy_from_slice(group);
        }
    }
    for at in batches.len() * GROUP * STRIDE..len * STRIDE {
        planes[at % STRIDE * len + at / STRIDE] = bytes[at];
    }
}

#[inline(always)]
fn join_planes<const STRIDE: usize, W: Word>(
    cpu: impl Steps,
    planes: &[&[u8]],
    deltas: u8,
    words: Words,
    out: &mut [u8],
) {
    let (mut plane_carries, mut word_carry) = ([[0; GROUP]; STRIDE], [0; GROUP]);
    let whole = out.len() / (GROUP * STRIDE);
    let (batches, tail) = out.split_at_mut(whole * GROUP * STRIDE);
    let groups: [&[Group]; STRIDE] = array::from_fn(|plane| &planes[plane].as_chunks().0[..whole]);
    for (index, records) in batches
        .as_chunks_mut()
        .0
        .as_chunks_mut::<STRIDE>()
        .0
        .iter_mut()
        .enumerate()
    {
        let mut batch = [[0; GROUP]; STRIDE];
        for plane in 0..STRIDE {
            cpu.prefetch(records[plane].as_ptr().wrapping_add(PREFETCH_DISTANCE / 8));
            batch[plane] = groups[plane][index];
        }
        *records = join_batch::<STRIDE, W>(
            cpu,
            batch,
            deltas,
            words,
            &mut plane_carries,
            &mut word_carry,
        );
    }
    let batch = array::from_fn(|plane| padded(&planes[plane][whole * GROUP..]));
    let records = join_batch::<STRIDE, W>(
        cpu,
        batch,
        deltas,
        words,
        &mut plane_carries,
        &mut word_carry,
    );
    tail.copy_from_slice(&records.as_flattened()[..tail.len()]);
}

#[inline(always)]
fn join_batch<const STRIDE: usize, W: Word>(
    cpu: impl Steps,
    mut planes: [Group; STRIDE],
    deltas: u8,
    words: Words,
    plane_carries: &mut [Group; STRIDE],
    word_carry: &mut Group,
) -> [Group; STRIDE] {
    for (index, (plane, carry)) in planes.iter_mut().zip(plane_carries).enumerate() {
        if deltas >> index & 1 == 1 {
            *plane = cpu.sum_zigzags::<u8>(*plane, carry);
        }
    }
    let mut records = cpu.zip(&planes);
    for group in &mut records {
        match words {
            Words::Kept => {}
            Words::Delta => *group = cpu.sum_zigzags::<W>(*group, word_carry),
            Words::Rotated => *group = cpu.rotate_right::<W>(*group),
        }
    }
    records
}

#[inline(always)]
fn undo_byte_delta(cpu: impl Steps, bytes: &mut [u8]) {
    let mut carry = [0; GROUP];
    let (groups, tail) = bytes.as_chunks_mut();
    for group in groups {
        *group = cpu.sum_zigzags::<u8>(*group, &mut carry);
    }
    let sums = cpu.sum_zigzags::<u8>(padded(tail), &mut carry);
    tail.copy_from_slice(&sums[..tail.len()]);
}
