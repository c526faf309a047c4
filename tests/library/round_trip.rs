//! Every byte comes back, and the output is no larger than promised.

use huff::{Mode, Options, Table};

use crate::samples::{self, BLOCK};
use crate::{modes, round_trip, settings};

#[test]
fn every_short_length() {
    for options in settings() {
        for len in 0..=64 {
            for original in
                [samples::text(len), samples::noise(len), samples::skewed(len, 2), vec![7; len]]
            {
                round_trip(&original, &options);
            }
        }
    }
}

#[test]
fn few_and_many_distinct_values() {
    for options in settings() {
        for distinct in [1, 2, 3, 128, 129, 255, 256] {
            for len in [1000, 40_000] {
                round_trip(&samples::skewed(len, distinct), &options);
                round_trip(&(0..len).map(|at| (at % distinct) as u8).collect::<Vec<_>>(), &options);
            }
        }
    }
}

#[test]
fn one_either_side_of_every_boundary() {
    // Varints, vectors, filters, node order, samples, pieces, chunks, spans and blocks.
    let small = [128, 256, 512, 2048, 3072, 3264, 16 << 10, 24 << 10, 32 << 10];
    for boundary in small.into_iter().chain([64 << 10, 128 << 10, 256 << 10, BLOCK, 2 * BLOCK]) {
        for len in boundary - 1..=boundary + 1 {
            let all = if small.contains(&boundary) { settings() } else { modes().to_vec() };
            for options in all {
                round_trip(&samples::text(len), &options);
                round_trip(&samples::walk(len, 2, 300.0), &options);
            }
        }
    }
}

#[test]
fn fibonacci_counts() {
    for distinct in [10, 20, 24, 27] {
        let mut original = samples::fibonacci(distinct);
        for _ in 0..2 {
            for options in [&modes()[..], &[Options::new().best(true)]].concat() {
                round_trip(&original, &options);
            }
            fastrand::Rng::with_seed(8).shuffle(&mut original);
        }
    }
}

#[test]
fn classic_streams_that_never_fall_into_step_decode() {
    // In a long run of one codeword, a decoder that starts inside it can stay out of step.
    for distinct in [3, 5, 11, 200] {
        let runs = (0..distinct)
            .flat_map(|byte| std::iter::repeat_n(byte, 600_000 / usize::from(distinct) + 7));
        round_trip(&runs.collect::<Vec<u8>>(), &Options::new().mode(Mode::Classic));
    }
}

#[test]
fn a_classic_tree_deeper_than_32_is_limited() {
    round_trip(&samples::fibonacci(34), &Options::new().mode(Mode::Classic));
}

#[test]
fn the_adaptive_model_starts_afresh_on_a_long_stream() {
    let mut original = vec![b'a'; (1 << 24) - 100];
    original.extend(samples::text(5000));
    round_trip(&original, &Options::new().mode(Mode::Adaptive));
}

#[test]
fn bytes_that_a_sample_misses_still_get_a_code() {
    for place in (0..100_000).step_by(4999) {
        for mut original in [samples::text(100_000), vec![0; 100_000]] {
            original[place] = 0xFE;
            round_trip(&original, &Options::new());
        }
    }
}

#[test]
fn noise_grows_by_at_most_a_hundredth_of_a_per_cent_and_24_bytes() {
    for len in [0, 1, 127, 128, 1000, 16_383, 16_384, BLOCK, BLOCK + 1, 5 * BLOCK + 9] {
        let size = round_trip(&samples::noise(len), &Options::new()).len();
        assert!(size <= len + len / 10_000 + 24, "{len} grew to {size}");
    }
}

#[test]
fn a_gibibyte_of_zeros_takes_under_100_kb() {
    use std::io::Read;
    let mut encoder = huff::Encoder::new(Vec::new(), &Options::new()).unwrap();
    assert_eq!(encoder.copy_from(std::io::repeat(0).take(1 << 30)).unwrap(), 1 << 30);
    assert!(encoder.finish().unwrap().len() < 100_000);
}

#[test]
fn english_of_200_bytes_takes_at_most_150() {
    for message in samples::STORY.chunks_exact(200) {
        let packed = round_trip(message, &Options::new().table(Table::english()));
        assert!(packed.len() <= 150, "{} bytes", packed.len());
        assert_eq!(huff::decompress(&packed, &Options::new()).unwrap(), message);
    }
}

#[test]
fn a_table_that_does_not_help_costs_nothing_and_is_not_needed() {
    let original = samples::skewed(3000, 40);
    let packed = round_trip(&original, &Options::new().table(crate::trained_table()));
    assert_eq!(packed, round_trip(&original, &Options::new()));
}

#[test]
fn adaptive_is_within_half_a_per_cent_of_classic_on_text() {
    let [_, classic, adaptive] =
        modes().map(|options| round_trip(&samples::text(150_000), &options).len());
    assert!(adaptive * 1000 <= classic * 1005, "{adaptive} against {classic}");
}
