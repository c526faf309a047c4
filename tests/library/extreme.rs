//! The extreme setting.

use std::io::Write;

use huff::{Encoder, Options, RangeReader};

use crate::samples::{self, MIB};
use crate::{assert_damage_is_named, round_trip, salvaged, size_at};

/// The first byte of a block's only span, if that is of block sorting.
const SORTED: u8 = 0xC3;

fn extreme() -> Options {
    Options::new().extreme(true)
}

#[test]
fn it_is_never_larger_than_level_9_and_gains_on_strings() {
    const LEN: usize = 140_000;
    // With each goes the most that it may take, in per cent of level 9.
    let originals = [
        (samples::text(LEN), 92),
        (samples::packets(LEN), 99),
        (samples::program(LEN, false), 97),
        (samples::zero_runs(LEN, 60, 3), 100),
        (samples::log(LEN), 100),
        (samples::table(LEN), 100),
        (samples::digests(LEN), 100),
        (samples::prices(LEN / 12), 100),
        (samples::weights(LEN, 2), 100),
        (samples::mixed(6 * LEN), 100),
        ([samples::text(LEN), samples::noise(4 * LEN), samples::text(LEN + 1)].concat(), 100),
    ];
    for (index, (original, per_cent)) in originals.iter().enumerate() {
        let (size, best) = (round_trip(original, &extreme()).len(), size_at(original, 9));
        assert!(100 * size <= per_cent * best, "{index}: {size} against {best}");
    }
    let text = samples::text(3000);
    for len in (0..80).chain((80..3000).step_by(97)) {
        assert!(round_trip(&text[..len], &extreme().level(0)).len() <= size_at(&text[..len], 9));
    }
}

#[test]
fn texts_that_are_hard_to_sort_or_to_search_come_back() {
    let words = std::iter::successors(Some((b"a".to_vec(), b"ab".to_vec())), |(a, b)| {
        Some((b.clone(), [&b[..], a].concat()))
    });
    let fibonacci = words.map(|(word, _)| word).find(|word| word.len() > 300_000).unwrap();
    let falling = Vec::from_iter((0..=255).rev().cycle().take(200_000));
    let nearly_zeros = [&[1][..], &vec![0; 700_000], &[1]].concat();
    for original in [
        fibonacci,
        falling,
        nearly_zeros,
        b"abcabd".repeat(50_000),
        samples::noise(300).repeat(999),
    ] {
        assert!(round_trip(&original, &extreme()).len() <= size_at(&original, 9));
    }
}

#[test]
fn damage_to_a_sorted_block_is_refused() {
    let packed = round_trip(&samples::text(2500), &extreme());
    assert_eq!(packed[12], SORTED);
    assert_damage_is_named(&packed, &Options::new());
}

#[test]
fn the_bytes_are_the_same_for_any_route_and_ranges_and_salvage_work() {
    let original = [samples::text(MIB / 2), vec![0; 7 * MIB / 2], samples::text(MIB / 4)].concat();
    let mut packed = round_trip(&original, &extreme());
    let mut encoder = Encoder::new(Vec::new(), &extreme().threads(2)).unwrap();
    encoder.write_all(&original).unwrap();
    assert!(encoder.finish().unwrap() == packed);

    packed[1000] ^= 1;
    let mut bytes = [0; 99];
    RangeReader::new(&packed, &Options::new()).read_at(&mut bytes, 4 * MIB as u64).unwrap();
    assert!(bytes == original[4 * MIB..][..99]);
    assert!(salvaged(&packed, &Options::new()).0[4 * MIB..] == original[4 * MIB..]);
}

#[test]
fn it_goes_with_far_repeats() {
    let text = samples::text(100_000);
    let original = [&text[..], &vec![0; 4 * MIB], &text].concat();
    let size = round_trip(&original, &extreme().long(true)).len();
    assert!(size < huff::compress(&text, &extreme()).unwrap().len() + 1000, "{size}");
}
