//! How the words of a file differ from those of an older one.
//!
//! Words of two bytes or more are taken for floats. Their bits are first mapped to integers that
//! keep their order, so that close numbers have a small difference.

use super::padded;
use crate::kernel::simd::{COMPARED, GROUP, Group, SimdOps, Word};

/// Calls `$function` for words of `$width` bytes, and the lanes that a column holds them in.
macro_rules! for_word_and_lane {
    ($width:expr, $function:ident $arguments:tt) => {
        match $width {
            1 => $function::<u8, u8> $arguments,
            2 => $function::<u16, u32> $arguments,
            4 => $function::<u32, u32> $arguments,
            8 => $function::<u64, u64> $arguments,
            other => panic!("no word of {other} bytes"),
        }
    };
}

/// A float's sign and magnitude as two's complement, and the other way round.
#[inline(always)]
pub fn ordered<W: Word>(word: W) -> W {
    if W::BYTES == 1 {
        return word;
    }
    let (zero, sign_place) = (W::narrowed(0), 8 * W::BYTES as u32 - 1);
    let if_negative = zero.minus(word.shifted_right(sign_place));
    word & !if_negative | (zero.minus(word) | W::narrowed(1 << sign_place)) & if_negative
}

#[inline(always)]
pub fn find(cpu: impl SimdOps, width: usize, old: &[u8], new: &[u8], edges: &mut Vec<u32>) {
    let ((old_groups, old_rest), (new_groups, new_rest)) = (old.as_chunks(), new.as_chunks());
    let (mut start, mut carry) = (0, 0);
    let mut add = |changed: u64| {
        let mut turns = changed ^ (changed << 1 | carry);
        while turns != 0 {
            edges.push(start + turns.trailing_zeros());
            turns &= turns - 1;
        }
        (start, carry) = (start + GROUP as u32, changed >> 63);
    };
    for (old, new) in old_groups.iter().zip(new_groups) {
        let changed = changed_words(cpu, width, old, new);
        // Where most have changed, a zero for each of the others costs less than skipping them.
        add(if changed.count_ones() as usize >= GROUP / 2 { u64::MAX } else { changed });
    }
    // This is less than a group, so it ends the last run.
    add(changed_words(cpu, width, &padded(old_rest), &padded(new_rest)));
}

/// The mask of all the bytes of the words that differ.
#[inline(always)]
fn changed_words(cpu: impl SimdOps, width: usize, old: &Group, new: &Group) -> u64 {
    let (old, new) = (old.as_chunks::<COMPARED>().0, new.as_chunks::<COMPARED>().0);
    let (low, high) = (cpu.equal_bytes(old[0], new[0]), cpu.equal_bytes(old[1], new[1]));
    let bytes = !(u64::from(low) | u64::from(high) << COMPARED);
    let pairs = bytes | bytes >> 1;
    let fours = pairs | pairs >> 2;
    match width {
        1 => bytes,
        2 => (pairs & 0x5555_5555_5555_5555) * 0x3,
        4 => (fours & 0x1111_1111_1111_1111) * 0xF,
        _ => ((fours | fours >> 4) & 0x0101_0101_0101_0101) * 0xFF,
    }
}

#[inline(always)]
pub fn subtract(_: impl SimdOps, width: usize, old: &[u8], new: &[u8], column: &mut [u8]) {
    for_word_and_lane!(width, subtract_words(old, new, column));
}

#[inline(always)]
fn subtract_words<W: Word, Lane: Word>(old: &[u8], new: &[u8], column: &mut [u8]) {
    let pairs = old.chunks_exact(W::BYTES).zip(new.chunks_exact(W::BYTES));
    for ((old, new), slot) in pairs.zip(column.chunks_exact_mut(Lane::BYTES)) {
        Lane::narrowed(ordered(W::read(new)).minus(ordered(W::read(old))).widened()).write(slot);
    }
}

#[inline(always)]
pub fn add(_: impl SimdOps, width: usize, column: &[u8], words: &mut [u8]) {
    for_word_and_lane!(width, add_words(column, words));
}

#[inline(always)]
fn add_words<W: Word, Lane: Word>(column: &[u8], words: &mut [u8]) {
    for (word, lane) in words.chunks_exact_mut(W::BYTES).zip(column.chunks_exact(Lane::BYTES)) {
        ordered(ordered(W::read(word)).plus(W::narrowed(Lane::read(lane).widened()))).write(word);
    }
}

#[inline(always)]
pub fn add_exponents(
    _: impl SimdOps,
    width: usize,
    place: u32,
    factor: i8,
    words: &[u8],
    classes: &mut [u8],
) {
    for_word_and_lane!(width, add_exponents_of(place, factor, words, classes));
}

#[inline(always)]
fn add_exponents_of<W: Word, Lane: Word>(place: u32, factor: i8, words: &[u8], classes: &mut [u8]) {
    for (class, word) in classes.iter_mut().zip(words.chunks_exact(W::BYTES)) {
        let magnitude = Lane::narrowed(W::read(word).shifted_left(1).shifted_right(1).widened());
        let exponent = magnitude.shifted_right(place).widened() as u8;
        *class = class.wrapping_add(exponent.wrapping_mul(factor as u8));
    }
}
