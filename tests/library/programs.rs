//! Machine code, whose branches are made absolute from level 3 on.

use huff::{Filter, Options};

use crate::{assert_damage_is_named, round_trip, samples, size_at};

/// `Filter::None` allows matches and nothing else.
fn size_unconverted(bytes: &[u8]) -> usize {
    round_trip(bytes, &Options::new().filter(Filter::None)).len()
}

#[test]
fn programs_are_found_wherever_a_tar_puts_them() {
    for is_arm in [false, true] {
        let code = samples::program(200_000, is_arm);
        let gain = size_unconverted(&code) - size_at(&code, 3);
        assert!(gain > 200_000 / 50, "{gain}");
        for before in [512, 70_144] {
            let bytes = [samples::text(before), code.clone(), samples::text(40_001)].concat();
            let gain_there = size_unconverted(&bytes) - size_at(&bytes, 3);
            assert!(gain_there > gain * 3 / 4, "{before}: {gain_there} against {gain}");
        }
    }
}

#[test]
fn numbers_that_look_like_calls_are_left_alone() {
    let mut random = fastrand::Rng::with_seed(1);
    let numbers = std::iter::repeat_with(|| 0xE8 + 256 * random.u64(..20));
    let packed =
        round_trip(&Vec::from_iter(numbers.take(9000).flat_map(u64::to_le_bytes)), &Options::new());
    assert!(!packed[12..16].contains(&0x7F));
}

#[test]
fn damage_to_a_program_is_refused() {
    let packed = round_trip(&samples::program(5000, false), &Options::new());
    assert_eq!(packed[12], 0x7F);
    assert_damage_is_named(&packed, &Options::new());
}
