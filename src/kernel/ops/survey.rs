//! The measurements that a layout is found by.

use super::columns::MAX_ORDER;
use crate::kernel::simd::{GROUP, SimdOps, Word};

/// A difference between two bytes counts for no more than this.
pub const MOST_UNLIKE: u8 = 31;

/// So many of those add up within a byte.
pub const POINTS_AT_ONCE: usize = (u8::MAX / MOST_UNLIKE) as usize;

/// A sample is made of runs of values. Each has this many residuals of the highest order.
pub const RESIDUALS_PER_RUN: usize = 16;
pub type Run = [u64; MAX_ORDER + RESIDUALS_PER_RUN];

#[inline(always)]
pub fn unlikeness(
    cpu: impl SimdOps,
    bytes: &[u8],
    points: &[[usize; POINTS_AT_ONCE]],
    scores: &mut [[u16; GROUP]],
) {
    for points in points {
        let (mut values, mut later) = ([0; POINTS_AT_ONCE], [&[][..]; POINTS_AT_ONCE]);
        for (index, &point) in points.iter().enumerate() {
            (values[index], later[index]) =
                (bytes[point], &bytes[point + 1..].as_chunks().0[..scores.len()]);
        }
        for (index, scores) in scores.iter_mut().enumerate() {
            let mut sums = [0; GROUP];
            for point in 0..POINTS_AT_ONCE {
                sums = cpu.add_gaps(sums, later[point][index], values[point], MOST_UNLIKE);
            }
            for place in 0..GROUP {
                scores[place] = scores[place].wrapping_add(sums[place].into());
            }
        }
    }
}

#[inline(always)]
pub fn residual_widths(_: impl SimdOps, runs: &[Run]) -> (u32, [u32; MAX_ORDER + 1]) {
    let bits =
        64 - runs.as_flattened().iter().fold(1 << 63, |bits, value| bits | value).trailing_zeros();
    let sums = if bits <= 32 {
        sum_widths(
            runs,
            |value| (value >> 32) as u32,
            |residual| {
                // The exponent of a float gives the width. The quarter tells 0 from -1, as zigzag does.
                let float = ((residual as i32).wrapping_shr(32 - bits) as f32 + 0.25).to_bits();
                (float >> 23 & 0xFF) - (127 - 2)
            },
        )
    } else {
        sum_widths(
            runs,
            |value| value,
            |residual| {
                u64::BITS - ((residual as i64 >> (64 - bits)) as u64).zigzag().leading_zeros()
            },
        )
    };
    (bits, sums)
}

#[inline(always)]
fn sum_widths<W: Word>(
    runs: &[Run],
    narrow: impl Fn(u64) -> W,
    width: impl Fn(W) -> u32,
) -> [u32; MAX_ORDER + 1] {
    let mut sums = [[0; RESIDUALS_PER_RUN]; MAX_ORDER + 1];
    for run in runs {
        // Row `back` has the values that many places before those that are priced.
        let mut rows = [[W::narrowed(0); RESIDUALS_PER_RUN]; MAX_ORDER + 1];
        for (back, row) in rows.iter_mut().enumerate() {
            for (slot, &value) in row.iter_mut().zip(&run[MAX_ORDER - back..]) {
                *slot = narrow(value);
            }
        }
        for index in 0..RESIDUALS_PER_RUN {
            let mut values = [rows[0][index], rows[1][index], rows[2][index], rows[3][index]];
            for sums in &mut sums {
                sums[index] += width(values[0]);
                for back in 0..MAX_ORDER {
                    values[back] = values[back].minus(values[back + 1]);
                }
            }
        }
    }
    [sums[0].iter().sum(), sums[1].iter().sum(), sums[2].iter().sum(), sums[3].iter().sum()]
}
