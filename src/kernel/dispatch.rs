//! Makes a [`Kernel`] of any CPU's [`SimdOps`], by compiling each loop for that CPU.

use super::steps::SimdOps;
use super::words::{self, Word};
use super::{Group, Kernel, Split, Summary, WordTransform, count, loops, planes};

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

impl<S: SimdOps> Kernel for S {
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
        on!(self, loops::sort_by_key(*self, keys, sorted, starts));
    }

    fn translate(&self, table: &[u8; 256], bytes: &[u8], out: &mut [Group]) {
        on!(self, loops::translate(*self, *table, bytes, out));
    }

    fn partition(
        &self,
        split: Split,
        ranks: &mut [Group],
        bits: &mut [u8],
        right: &mut [Group],
    ) -> usize {
        if split.keep_left {
            on!(self, loops::partition::<true>(*self, split, ranks, bits, right))
        } else {
            on!(self, loops::partition::<false>(*self, split, ranks, bits, right))
        }
    }

    fn merge(&self, bits: &[u8], left: &[Group], right: &[Group], out: &mut [Group]) {
        on!(self, loops::merge(*self, bits, left, right, out));
    }

    fn merge_leaf(&self, bits: &[u8], leaf: u8, right: &[Group], out: &mut [Group]) {
        on!(self, loops::merge_leaf(*self, bits, leaf, right, out));
    }

    fn pack(&self, width: usize, base: u8, ranks: &[Group], bits: &mut [u8]) {
        with_const!(
            BITS = width,
            [1, 2, 3, 4, 5, 6, 7],
            on!(self, loops::pack::<BITS>(*self, base, ranks, bits))
        );
    }

    fn unpack(&self, width: usize, table: &[u8; 256], bits: &[u8], out: &mut [Group]) {
        with_const!(
            BITS = width,
            [1, 2, 3, 4, 5, 6, 7],
            on!(self, loops::unpack::<BITS>(*self, *table, bits, out))
        );
    }

    fn split_planes(&self, stride: usize, bytes: &[u8], planes: &mut [u8]) {
        with_const!(
            STRIDE = stride,
            [2, 3, 4, 8],
            on!(self, planes::split::<STRIDE>(*self, bytes, planes))
        );
    }

    fn delta(&self, width: usize, bytes: &[u8], out: &mut [u8]) {
        with_word!(W = width, on!(self, words::delta::<W>(bytes, out)));
    }

    fn rotate(&self, width: usize, bytes: &[u8], out: &mut [u8]) {
        with_word!(W = width, on!(self, words::map(bytes, out, W::rotated_left)));
    }

    fn undo_byte_delta(&self, bytes: &mut [u8]) {
        on!(self, planes::undo_byte_delta(*self, bytes));
    }

    fn join_planes(&self, planes: &[&[u8]], deltas: u8, words: WordTransform, out: &mut [u8]) {
        match planes.len() {
            2 => on!(self, planes::join::<2, u16>(*self, planes, deltas, words, out)),
            3 => on!(self, planes::join::<3, u8>(*self, planes, deltas, WordTransform::Kept, out)),
            4 => on!(self, planes::join::<4, u32>(*self, planes, deltas, words, out)),
            _ => on!(self, planes::join::<8, u64>(*self, planes, deltas, words, out)),
        }
    }
}
