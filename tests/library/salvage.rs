//! Logs that were appended to after a crash.

use huff::{Mode, Options, Salvaged};

use crate::{flushed, modes, samples};

fn salvaged(file: &[u8]) -> (Vec<u8>, Salvaged) {
    crate::salvaged(file, &Options::new())
}

#[test]
fn a_stream_is_saved_wherever_the_one_before_it_broke_off() {
    let (log, next) = (samples::log(900), samples::text(700));
    let pieces: Vec<_> = log.chunks(300).collect();
    for mode in [Mode::Blocks, Mode::Adaptive] {
        let (first, ends) = flushed(&pieces, &Options::new().mode(mode));
        for options in modes() {
            let second = huff::compress(&next, &options).unwrap();
            for cut in 1..first.len() {
                let kept = 300 * ends.iter().filter(|&&end| end <= cut).count();
                let (restored, outcome) = salvaged(&[&first[..cut], &second].concat());
                assert!(restored == [&log[..kept], &next].concat(), "{mode:?}, cut at {cut}");
                assert!(
                    outcome.damage.is_some() && !outcome.end_is_lost && outcome.lost.is_empty()
                );
                assert!(kept == log.len() || outcome.seams == [kept as u64], "cut at {cut}");
            }
        }
    }
}

#[test]
fn every_stream_of_many_crashes_is_saved() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        let (mut file, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..8 {
            let log = samples::log(random.usize(2000..9000));
            let pieces: Vec<_> = log.chunks(1000).collect();
            let (whole, ends) = flushed(&pieces, &Options::new());
            let cut = match random.u8(..3) {
                0 => whole.len(),
                1 => ends[random.usize(..ends.len())],
                _ => random.usize(ends[0]..whole.len() - 8),
            };
            file.extend(&whole[..cut]);
            expected.extend(pieces[..ends.partition_point(|&end| end <= cut)].concat());
        }
        assert!(salvaged(&file).0 == expected);
    }
}

#[test]
fn damage_across_a_join_costs_only_the_blocks_it_touches() {
    let log = samples::log(9000);
    let (whole, ends) = flushed(&log.chunks(3000).collect::<Vec<_>>(), &Options::new());
    let mut file = whole.repeat(2);
    file[ends[2] - 9..whole.len() + 20].fill(0);
    let (restored, outcome) = salvaged(&file);
    assert!(restored == [&log[..6000], &[0; 3000], &log[3000..]].concat());
    assert_eq!((outcome.seams, outcome.lost.len()), (vec![6000], 1));
}

#[test]
fn an_archive_inside_one_that_was_cut_short_is_not_taken_for_the_next_stream() {
    let noise = samples::noise(90_000);
    let (inner, _) = flushed(&noise.chunks(9000).collect::<Vec<_>>(), &Options::new());
    let outer = huff::compress(&inner, &Options::new()).unwrap();
    assert_eq!(salvaged(&outer[..50_000]).0.len(), 0);
}
