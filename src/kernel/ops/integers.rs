//! Integers of up to 64 bits: as classes and raw bits, and as what a prediction leaves of them.

use super::numbers::{self, BATCH, BitPacker};
use crate::kernel::simd::{LANES, SimdOps, Word};

/// How a column's numbers become its values. All arithmetic wraps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scaling {
    /// Whether a number is the zigzag of its steps, which may then go down.
    pub is_signed: bool,
    /// A residual is `base`, and so many steps of `factor`.
    pub base: u64,
    pub factor: u64,
    /// If residuals are differences from the value above, what stands above the first.
    pub above_first: Option<u64>,
}

#[inline(always)]
pub fn split(_: impl SimdOps, integers: &[u64], classes: &mut [u8], raw: &mut [u8]) -> usize {
    let mut packer = BitPacker::new(raw);
    for (integers, classes) in integers.chunks(BATCH).zip(classes.chunks_mut(BATCH)) {
        let (mut batch, mut all_bits) = ([0; BATCH], 0);
        for (slot, &integer) in batch.iter_mut().zip(integers) {
            (*slot, all_bits) = (integer as u32, all_bits | integer);
        }
        if all_bits <= u32::MAX.into() {
            numbers::split_batch::<32>(&batch, classes, &mut packer);
        } else {
            classes
                .iter_mut()
                .zip(integers)
                .for_each(|(class, &wide)| *class = packer.push_number(wide));
        }
    }
    packer.position()
}

#[inline(always)]
pub fn join(cpu: impl SimdOps, classes: &[u8], raw: &[u8], integers: &mut [u64]) -> Option<usize> {
    let mut position = 0;
    for (classes, integers) in classes.chunks(BATCH).zip(integers.chunks_mut(BATCH)) {
        if classes.len() == BATCH && numbers::are_valid(classes, u32::BITS) {
            for (classes, slots) in
                classes.as_chunks().0.iter().zip(integers.as_chunks_mut::<LANES>().0)
            {
                let lanes = numbers::join_lanes(cpu, *classes, raw, &mut position);
                slots.iter_mut().zip(lanes).for_each(|(slot, lane)| *slot = lane.into());
            }
        } else {
            numbers::are_valid(classes, u64::BITS).then_some(())?;
            for (slot, &class) in integers.iter_mut().zip(classes) {
                *slot = numbers::join_wide(class, raw, &mut position);
            }
        }
    }
    Some(position)
}

#[inline(always)]
pub fn widen(_: impl SimdOps, bytes: &[u8], integers: &mut [u64]) {
    integers.iter_mut().zip(bytes).for_each(|(slot, &byte)| *slot = byte.into());
}

#[inline(always)]
pub fn restore(_: impl SimdOps, scaling: Scaling, reference: &[u64], values: &mut [u64]) {
    let Scaling { is_signed, base, factor, above_first } = scaling;
    for value in &mut *values {
        let steps = if is_signed { value.unzigzag() } else { *value };
        *value = steps.wrapping_mul(factor).wrapping_add(base);
    }
    if let Some(mut above) = above_first {
        for value in &mut *values {
            above = above.wrapping_add(*value);
            *value = above;
        }
    }
    values.iter_mut().zip(reference).for_each(|(value, other)| *value = value.wrapping_add(*other));
}

#[inline(always)]
pub fn residuals(
    _: impl SimdOps,
    values: &[u64],
    reference: &[u64],
    above_first: Option<u64>,
    out: &mut [u64],
) -> [i64; 2] {
    match above_first {
        None => out.copy_from_slice(values),
        Some(first) => {
            out[0] = values[0].wrapping_sub(first);
            let steps = values[1..].iter().zip(values);
            out[1..]
                .iter_mut()
                .zip(steps)
                .for_each(|(slot, (now, above))| *slot = now.wrapping_sub(*above));
            let steps = out[1..].iter_mut().zip(reference);
            steps.for_each(|(slot, above)| *slot = slot.wrapping_add(*above));
        }
    }
    out.iter_mut().zip(reference).for_each(|(slot, other)| *slot = slot.wrapping_sub(*other));
    out.iter().fold([i64::MAX, i64::MIN], |[least, most], &one| {
        [least.min(one as i64), most.max(one as i64)]
    })
}

#[inline(always)]
pub fn to_steps(_: impl SimdOps, scaling: Scaling, residuals: &mut [u64]) {
    // Each is a whole number of steps, so a product divides it: by the inverse of the factor's odd
    // part modulo 2^64, of which each of Newton's steps doubles the bits that are right.
    let shift = scaling.factor.trailing_zeros();
    let odd = scaling.factor >> shift;
    let inverse = (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))));
    for residual in residuals {
        let steps =
            ((residual.wrapping_sub(scaling.base) as i64 >> shift) as u64).wrapping_mul(inverse);
        *residual = if scaling.is_signed { steps.zigzag() } else { steps };
    }
}
