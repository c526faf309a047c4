//! Choosing what a column's numbers are coded against: a base, the value above, or another column.

use crate::kernel::{Kernel, Scaling, Word, ensure_len};
use crate::streams::integers;

/// So many values rank the predictors, and so many price the winner.
const RANKED: usize = 48;
const PRICED: usize = 256;

/// `count` places among `len`, or all if those are fewer. The uneven step keeps them from locking on
/// to a cycle of rows.
pub fn sampled(len: usize, count: usize) -> impl Iterator<Item = usize> + Clone {
    /// The golden ratio, with sixteen binary places.
    const UNEVEN: u64 = 40_503;
    let (len, count) = (len as u64, count.min(len) as u64);
    let stride = (len << 16) / count.max(1);
    (0..count).map(move |draw| {
        let jitter = u64::from((draw * UNEVEN) as u16) * (stride >> 16);
        (((draw * stride) >> 16) + (jitter >> 16)) as usize
    })
}

/// Whether to subtract the value above, and about what then is left of each, in sixteenths of a bit.
pub fn rank(len: usize, value: impl Fn(usize) -> u64) -> (bool, u64) {
    let (mut plain, mut steps, mut count) = ([0; RANKED], [0; RANKED], 0);
    for place in sampled(len, RANKED) {
        plain[count] = value(place);
        steps[count] = plain[count].wrapping_sub(value(place.saturating_sub(1)));
        count += 1;
    }
    let [plain, steps] = [plain, steps].map(|mut residuals| {
        let (residuals, count) = (&mut residuals[..count], count as u64);
        let middle = median(residuals);
        let widths = residuals
            .iter()
            .map(|residual| u64::BITS - residual.wrapping_sub(middle).zigzag().leading_zeros());
        16 * u64::from(widths.sum::<u32>()) / count
    });
    (steps < plain, steps.min(plain))
}

fn median(numbers: &mut [u64]) -> u64 {
    *numbers.select_nth_unstable_by_key(numbers.len() / 2, |&number| number as i64).1
}

/// The best scaling for `values` less their `reference`, and the bits that they then take.
pub fn fit(
    kernel: &dyn Kernel,
    values: &[u64],
    reference: &[u64],
    less_above: bool,
    buffer: &mut Vec<u64>,
) -> (Scaling, u64) {
    let own = |place: usize| values[place].wrapping_sub(reference.get(place).copied().unwrap_or(0));
    let residual = |place: usize| match less_above {
        true => own(place).wrapping_sub(own(place.saturating_sub(1))),
        false => own(place),
    };
    let mut sample: Vec<u64> = sampled(values.len(), PRICED).skip(1).map(residual).collect();
    let middle = median(&mut sample);
    // The first step is made the usual one, so that it spoils neither the range nor the factor.
    let above_first = less_above.then(|| own(0).wrapping_sub(middle));
    let residuals = ensure_len(buffer, values.len());
    let [least, most] = kernel.subtract_prediction(values, reference, above_first, residuals);
    let factor = common_factor(residuals, middle);

    let priced = |(is_signed, base): (bool, u64)| {
        let scaling = Scaling { is_signed, base, factor, above_first };
        let mut numbers = [&[least as u64, most as u64], &sample[..]].concat();
        kernel.to_steps(scaling, &mut numbers);
        let largest = numbers[0].max(numbers[1]);
        (scaling, integers::estimate(kernel, numbers[2..].iter().copied(), largest, values.len()))
    };
    let (from_least, from_middle) = (priced((false, least as u64)), priced((true, middle)));
    if from_least.1 <= from_middle.1 { from_least } else { from_middle }
}

/// The largest number that divides the distance of each residual from `base`, or 1 if all are at it.
fn common_factor(residuals: &[u64], base: u64) -> u64 {
    let mut factor = 0;
    for residual in residuals {
        let mut distance = (residual.wrapping_sub(base) as i64).unsigned_abs();
        if distance == 0 || distance == factor || distance.is_multiple_of(factor) {
            continue;
        }
        while distance != 0 {
            (factor, distance) = (distance, factor % distance);
        }
        if factor == 1 {
            break;
        }
    }
    factor.max(1)
}
