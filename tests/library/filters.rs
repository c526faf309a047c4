//! The encoder finds the shape of numbers by itself.

use huff::{Filter, Options};

use crate::{FILTERS, round_trip, samples};

const LEN: usize = 200_000;

fn size(original: &[u8], options: Options) -> usize {
    round_trip(original, &options).len()
}

fn kinds() -> [(Vec<u8>, Filter); 7] {
    [
        (samples::weights(LEN, 2), Filter::Rotate16),
        (samples::weights(LEN, 4), Filter::Rotate32),
        (samples::walk(LEN, 1, 5.0), Filter::Delta8),
        (samples::walk(LEN, 2, 300.0), Filter::Delta16),
        (samples::walk(LEN, 4, 1e5), Filter::Delta32),
        (samples::walk(LEN, 8, 1e9), Filter::Delta64),
        (samples::pixels(LEN), Filter::Planes3),
    ]
}

#[test]
fn the_default_does_as_well_as_the_right_filter_at_any_alignment() {
    for (original, filter) in kinds() {
        let forced = size(&original, Options::new().filter(filter));
        assert!(
            forced * 100 < size(&original, Options::new().filter(Filter::None)) * 95,
            "{filter:?}"
        );
        for lead in 0..8 {
            let chosen = size(&[&b"leading"[..lead], &original].concat(), Options::new());
            assert!(
                chosen < forced + LEN / 200,
                "{filter:?} after {lead}: {chosen} against {forced}"
            );
        }
    }
}

#[test]
fn the_choice_follows_a_change_of_type() {
    // Less text would be a small block by itself, and those are searched for shorter matches.
    let parts = [samples::weights(1 << 18, 2), samples::pixels(1 << 17), samples::text(1 << 19)];
    for level in [0, 1] {
        let size = |original: &[u8]| size(original, Options::new().level(level));
        let apart: usize = parts.iter().map(|part| size(part)).sum();
        assert!(size(&parts.concat()) < apart + apart / 200, "level {level}");
    }
}

#[test]
fn sections_follow_a_shift_in_the_statistics() {
    let halves = [samples::text(64 << 10), samples::skewed(64 << 10, 9)];
    let none = || Options::new().level(0).filter(Filter::None);
    let apart: usize = halves.iter().map(|half| size(half, none())).sum();
    assert!(size(&halves.concat(), none()) < apart + apart / 200);
}

#[test]
fn best_is_never_larger() {
    for original in kinds()
        .map(|(original, _)| original)
        .into_iter()
        .chain([1000, 30_000, 700_000].map(samples::mixed))
    {
        assert!(size(&original, Options::new().best(true)) <= size(&original, Options::new()));
    }
}

#[test]
fn any_filter_undoes_itself_on_any_data() {
    let mut random = fastrand::Rng::with_seed(9);
    let mixed = samples::mixed(900_000);
    for filter in FILTERS {
        for _ in 0..12 {
            let (start, len) =
                (random.usize(..600_000), random.usize(..300_000) >> random.u32(..12));
            round_trip(
                &mixed[start..start + len],
                &Options::new().filter(filter).best(random.bool()),
            );
        }
    }
}
