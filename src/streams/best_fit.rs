//! Sharing a few codes out among the bundles of a stream, as bzip2 does.
//!
//! Start with bins by the size of their bytes. Then, a few times over, build a code for each bin, and
//! move each bundle to the bin whose code makes it shortest.

use super::header::BUNDLE;
use crate::huffman::Code;

/// One vector then holds a byte's length in every code.
const MOST_BINS: usize = 16;

/// The square of the number of bins is at most the bundles over this. A further one gains ever less,
/// and its table costs the same.
const BUNDLES_PER_SQUARE: usize = 64;

/// Later rounds gain under a thousandth.
const ROUNDS: usize = 4;

/// A byte that a bin has not seen counts as one part in this many of a sighting.
const UNSEEN: u32 = 2;

/// Keys are written as steps from the one before, and none is longer than this.
const STEPS: usize = 2 * MOST_BINS;

/// Gives each bundle a key from 1 up. `sums` are those of their bytes.
pub fn choose_keys(bundles: &[[u8; BUNDLE]], sums: &[u16], keys: &mut [u8]) {
    let bins = (bundles.len() / BUNDLES_PER_SQUARE).isqrt().clamp(1, MOST_BINS);
    let mut by_size = sums.to_vec();
    by_size.sort_unstable();
    let bounds = Vec::from_iter((1..bins).map(|bin| by_size[bin * sums.len() / bins]));
    for (key, sum) in keys.iter_mut().zip(sums) {
        *key = bounds.partition_point(|bound| bound < sum) as u8;
    }
    for _ in 0..ROUNDS {
        let (byte_bits, step_bits) = code_lengths(bundles, keys, bins);
        let mut last = 0;
        for (key, bundle) in keys.iter_mut().zip(bundles) {
            let mut bits: [u16; MOST_BINS] =
                std::array::from_fn(|bin| step_bits[MOST_BINS + bin - last]);
            for &byte in bundle {
                bits = std::array::from_fn(|bin| bits[bin] + byte_bits[usize::from(byte)][bin]);
            }
            last = (0..bins).min_by_key(|&bin| bits[bin]).unwrap_or(0);
            *key = last as u8;
        }
    }
    keys.iter_mut().for_each(|key| *key += 1);
}

/// The length of each byte in the code of each bin, and that of each step from one key to the next.
fn code_lengths(
    bundles: &[[u8; BUNDLE]],
    keys: &[u8],
    bins: usize,
) -> (Vec<[u16; MOST_BINS]>, [u16; STEPS]) {
    let (mut counts, mut steps, mut last) = (vec![[0; 256]; bins], [0; 256], 0);
    for (bundle, &key) in bundles.iter().zip(keys) {
        let counts = &mut counts[usize::from(key)];
        bundle.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        steps[MOST_BINS + usize::from(key) - usize::from(std::mem::replace(&mut last, key))] += 1;
    }
    let lengths = |counts: &[u32; 256]| {
        *Code::optimal(
            &counts.map(|count| u64::from(UNSEEN * count + 1)),
            crate::huffman::MAX_LENGTH,
        )
        .lengths()
    };
    let (codes, steps) = (Vec::from_iter(counts.iter().map(lengths)), lengths(&steps));
    let of_byte = |byte| {
        std::array::from_fn(|bin| {
            codes.get(bin).map_or(0, |code: &[u8; 256]| code[byte as usize].into())
        })
    };
    ((0..256).map(of_byte).collect(), std::array::from_fn(|step| steps[step].into()))
}
