//! The operations that serve a base and far repeats.

use super::guarded::Guarded;
use super::{bytes, for_each_case};
use crate::kernel::{GRAM, GROUP};

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

#[test]
fn the_strongest_place_of_each_group_is_found() {
    for_each_case(|kernel, random, len| {
        let (bytes, mut places) = (bytes(random, len / GROUP * GROUP + GRAM), vec![0; len / GROUP]);
        kernel.strongest_places(&bytes, &mut places);
        let strength = |at: usize| {
            let [low, high] = [at, at + 4].map(|at| number(&bytes[at..at + 4]) as u32);
            (low.wrapping_mul(0x9E37_79B1) ^ high).wrapping_mul(0x85EB_CA6B) / 64 * 64
                + at as u32 % 64
        };
        let naive =
            (0..places.len()).filter_map(|group| (64 * group..64 * group + 64).map(strength).max());
        assert!(places.iter().copied().eq(naive), "{len}");
    });
}

#[test]
fn runs_of_changed_words_are_found() {
    for_each_case(|kernel, random, count| {
        let (width, rarity) = (1 << random.u32(..4), 1 << random.u32(..7));
        let old = bytes(random, count * width);
        let new = Guarded::new(old.iter().map(|&byte| byte ^ u8::from(random.u8(..rarity) == 0)));
        let mut is_changed =
            Vec::from_iter(old.chunks(width).zip(new.chunks(width)).map(|(old, new)| old != new));
        for group in is_changed.chunks_exact_mut(GROUP / width) {
            if 2 * group.iter().filter(|&&is_changed| is_changed).count() >= group.len() {
                group.fill(true);
            }
        }
        let padded = [&[false], &is_changed[..], &[false]].concat();
        let naive = (0..=count)
            .filter(|&word| padded[word] != padded[word + 1])
            .map(|word| (word * width) as u32);
        let mut edges = Vec::new();
        kernel.find_changes(width, &old, &new, &mut edges);
        assert!(edges.into_iter().eq(naive), "{count} of {width}");
    });
}

#[test]
fn words_are_subtracted_in_the_order_of_floats_and_added_again() {
    for_each_case(|kernel, random, count| {
        let width = 1 << random.u32(..4);
        let (lane, top) = (if width == 2 { 4 } else { width }, 1u64 << (8 * width - 1));
        let (mut old, new, mut column) = (
            bytes(random, count * width),
            bytes(random, count * width),
            bytes(random, count * lane),
        );
        let value = |word: &[u8]| match number(word) {
            word if width > 1 && word > top => (word - top).wrapping_neg(),
            word => word,
        };
        kernel.subtract_words(width, &old, &new, &mut column);
        for ((old, new), lane) in old.chunks(width).zip(new.chunks(width)).zip(column.chunks(lane))
        {
            assert_eq!(lane[..width], value(new).wrapping_sub(value(old)).to_le_bytes()[..width]);
        }
        let (place, before) = (random.u32(..8 * width as u32), bytes(random, count));
        let mut classes = Guarded::new(before.iter().copied());
        kernel.add_exponents(width, place, -4, &old, &mut classes);
        for ((word, before), after) in old.chunks(width).zip(&*before).zip(&*classes) {
            assert_eq!(
                before.wrapping_sub(*after),
                (((number(word) & !top) >> place) as u8).wrapping_mul(4)
            );
        }
        kernel.add_words(width, &column, &mut old);
        assert_eq!(*old, *new);
    });
}
