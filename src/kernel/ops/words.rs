//! Loops over little-endian words, plain enough for the compiler to vectorise for each CPU.

use crate::kernel::simd::{SimdOps, Word};

/// Calls `$function` for the [`Word`] of `$width` bytes.
macro_rules! for_width {
    ($width:expr, $function:ident $arguments:tt) => {
        match $width {
            1 => $function::<u8> $arguments,
            2 => $function::<u16> $arguments,
            4 => $function::<u32> $arguments,
            8 => $function::<u64> $arguments,
            other => panic!("no word of {other} bytes"),
        }
    };
}

/// The same for the lanes of a column.
macro_rules! for_lane {
    ($lane:expr, $function:ident $arguments:tt) => {
        match $lane {
            1 => $function::<u8> $arguments,
            4 => $function::<u32> $arguments,
            8 => $function::<u64> $arguments,
            other => panic!("no lane of {other} bytes"),
        }
    };
}
pub(super) use for_lane;

#[inline(always)]
pub fn rotate(_: impl SimdOps, width: usize, bytes: &[u8], out: &mut [u8]) {
    for_width!(width, rotate_words(bytes, out));
}

#[inline(always)]
fn rotate_words<W: Word>(bytes: &[u8], out: &mut [u8]) {
    for (word, slot) in bytes.chunks_exact(W::BYTES).zip(out.chunks_exact_mut(W::BYTES)) {
        W::read(word).rotated_left().write(slot);
    }
}

#[inline(always)]
pub fn delta(_: impl SimdOps, width: usize, bytes: &[u8], out: &mut [u8]) {
    for_width!(width, delta_words(bytes, out));
}

#[inline(always)]
fn delta_words<W: Word>(bytes: &[u8], out: &mut [u8]) {
    let Some((first, rest)) = bytes.split_at_checked(W::BYTES) else {
        return;
    };
    W::read(first).zigzag().write(out);
    let pairs = bytes.chunks_exact(W::BYTES).zip(rest.chunks_exact(W::BYTES));
    for ((before, word), slot) in pairs.zip(out[W::BYTES..].chunks_exact_mut(W::BYTES)) {
        W::read(word).minus(W::read(before)).zigzag().write(slot);
    }
}
