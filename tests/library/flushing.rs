//! Streams that are flushed often.

use std::io::Read;

use huff::{Decoder, Options, RangeReader};

use crate::samples::{self, MIB};
use crate::{assert_damage_is_named, flushed, plain, salvaged};

fn lines(text: &[u8]) -> Vec<&[u8]> {
    text.split_inclusive(|&byte| byte == b'\n').collect()
}

/// Flushes after each piece, and checks that both decoders give them back.
#[track_caller]
fn round_trip(pieces: &[&[u8]], options: &Options) -> (Vec<u8>, Vec<usize>) {
    let ((packed, ends), original) = (flushed(pieces, options), pieces.concat());
    assert!(huff::decompress(&packed, options).unwrap() == original);
    assert!(plain::decode(&packed, None, original.len()).unwrap() == original);
    (packed, ends)
}

#[test]
fn a_log_stays_small_however_often_it_is_flushed() {
    let log = samples::log(300_000);
    for level in [1, 3, 9] {
        let size = |pieces: &[&[u8]]| round_trip(pieces, &Options::new().level(level)).0.len();
        let (each_line, each_tenth) =
            (size(&lines(&log)), size(&log.chunks(750).collect::<Vec<_>>()));
        assert!(
            each_line < log.len() / 4 && each_tenth < log.len() / 6,
            "{each_line}, {each_tenth}"
        );
    }
}

#[test]
fn one_flush_before_the_end_changes_no_byte() {
    for original in [samples::log(500), samples::log(2 * MIB + 500)] {
        let packed = flushed(&[&original, b""], &Options::new()).0;
        assert!(packed == huff::compress(&original, &Options::new()).unwrap());
    }
}

#[test]
fn pieces_of_any_kind_and_size_come_back_the_same_for_any_threads() {
    let bytes = [samples::mixed(MIB), samples::zero_runs(MIB, 900, 3), samples::log(MIB)].concat();
    let (mut random, mut rest, mut pieces) = (fastrand::Rng::with_seed(2), &bytes[..], Vec::new());
    while !rest.is_empty() {
        let len = random.usize(..40_000) >> random.u32(..12);
        pieces.push(rest.split_off(..len.min(rest.len())).unwrap());
    }
    for options in [Options::new().level(1), Options::new().long(true)] {
        let packed = round_trip(&pieces, &options).0;
        assert!(flushed(&pieces, &options.clone().threads(3)).0 == packed);
        let mut restored = Vec::new();
        Decoder::new(&packed[..], &options.threads(3)).unwrap().copy_to(&mut restored).unwrap();
        assert!(restored == bytes);
    }
}

#[test]
fn all_that_was_flushed_is_read_before_the_error() {
    let log = samples::log(9000);
    let (pieces, options) = (lines(&log), Options::new());
    let (packed, ends) = flushed(&pieces, &options);
    for (count, &end) in (1..).zip(&ends) {
        let mut spoilt = packed.clone();
        spoilt[end + 4] ^= 1;
        for file in [&packed[..end], &packed[..end + 3], &spoilt] {
            let mut restored = Vec::new();
            assert!(Decoder::new(file, &options).unwrap().read_to_end(&mut restored).is_err());
            assert!(restored == pieces[..count].concat(), "{count}");
        }
    }
}

#[test]
fn damage_and_a_lost_repeated_or_swapped_line_are_refused() {
    let (log, options) = (samples::log(700), Options::new());
    let (packed, ends) = flushed(&lines(&log), &options);
    assert_damage_is_named(&packed, &options);
    let [start, a, b] = [&packed[..ends[3]], &packed[ends[3]..ends[4]], &packed[ends[4]..ends[5]]];
    for file in [[start, b].concat(), [start, a, a].concat(), [start, b, a].concat()] {
        assert!(matches!(huff::decompress(&file, &options), Err(huff::Error::Damaged { .. })));
    }
}

#[test]
fn ranges_and_salvage_start_at_each_chain() {
    let log = samples::log(5 * MIB);
    let (mut packed, ends) = round_trip(&lines(&log), &Options::new());
    let (reader, mut bytes) = (RangeReader::new(&packed, &Options::new()), [0; 300]);
    for start in (0..log.len() - 300).step_by(MIB / 2 - 50) {
        reader.read_at(&mut bytes, start as u64).unwrap();
        assert!(bytes == log[start..][..300], "{start}");
    }
    packed[ends[20_000] + 5] ^= 1;
    let (restored, outcome) = salvaged(&packed, &Options::new());
    let [lost] = &outcome.lost[..] else { panic!("{outcome:?}") };
    let (start, end) = (lost.start as usize, lost.end as usize);
    assert!(start == lines(&log)[..=20_000].concat().len() && end - start < MIB);
    assert!(restored[..start] == log[..start] && restored[end..] == log[end..]);
}
