//! Floats that are really decimals.
//!
//! A reading such as 21.7 fills all the bits of a float, yet is only the integer 217 over a power of
//! ten. IEEE division gives the same bits on every CPU, so the integer can stand for the float. A
//! *correction* byte for each value covers the rest: floats that are a few steps off, as products
//! often are, and *exceptions* such as NaN and -0.0, which are kept whole.

use crate::kernel::simd::{SimdOps, Word};

/// The largest power of ten that a float64 holds exactly.
pub const MAX_EXPONENT: u8 = 22;

/// The corrections that stand for the next exception, and for the last one again.
const NEW_EXCEPTION: u8 = 255;
const SAME_EXCEPTION: u8 = 254;

/// Ten to the power of `exponent`. Every product on the way is exact.
pub fn power_of_ten(exponent: u8) -> f64 {
    (0..exponent).fold(1.0, |power, _| power * 10.0)
}

/// The bits of a float.
pub trait Float: Word {
    fn value(self) -> f64;
    /// The float nearest to this signed integer over `scale`.
    fn quotient(self, scale: f64) -> Self;

    /// The integer nearest to this float times `scale`, if it is below 2^51, and else any.
    #[inline(always)]
    fn scaled(self, scale: f64) -> Self {
        // A sum this large has no bits below the point, so its low bits are the rounded integer.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let product = self.value() * scale;
        // CPUs differ in the bits of the NaN that they make.
        let product = if product.is_nan() { 0.0 } else { product };
        Self::narrowed((product + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()))
    }

    /// The zigzag of how many steps this float is from what `integer` stands for.
    #[inline(always)]
    fn distance(self, integer: Self, scale: f64) -> u64 {
        self.minus(integer.quotient(scale)).zigzag().widened()
    }
}

impl Float for u32 {
    #[inline(always)]
    fn value(self) -> f64 {
        f32::from_bits(self).into()
    }

    #[inline(always)]
    fn quotient(self, scale: f64) -> Self {
        ((f64::from(self as i32) / scale) as f32).to_bits()
    }
}

impl Float for u64 {
    #[inline(always)]
    fn value(self) -> f64 {
        f64::from_bits(self)
    }

    #[inline(always)]
    fn quotient(self, scale: f64) -> Self {
        (self as i64 as f64 / scale).to_bits()
    }
}

/// A column of floats of `width` (4 or 8) bytes, with `exponent` decimal places.
#[derive(Clone, Copy)]
pub struct Decimals {
    pub width: usize,
    pub exponent: u8,
}

#[inline(always)]
pub fn to_integers(
    _: impl SimdOps,
    decimals: Decimals,
    column: &mut [u8],
    corrections: &mut [u8],
    exceptions: &mut Vec<u8>,
) {
    let scale = power_of_ten(decimals.exponent);
    match decimals.width {
        4 => floats_to_integers::<u32>(scale, column, corrections, exceptions),
        _ => floats_to_integers::<u64>(scale, column, corrections, exceptions),
    }
}

#[inline(always)]
fn floats_to_integers<F: Float>(
    scale: f64,
    column: &mut [u8],
    corrections: &mut [u8],
    exceptions: &mut Vec<u8>,
) {
    const BATCH: usize = 64;
    let (mut integers, mut before) = ([F::narrowed(0); BATCH], F::narrowed(0));
    for (floats, corrections) in
        column.chunks_mut(BATCH * F::BYTES).zip(corrections.chunks_mut(BATCH))
    {
        let mut largest = 0;
        for ((float, correction), integer) in
            floats.chunks_exact(F::BYTES).zip(&mut *corrections).zip(&mut integers)
        {
            *integer = F::read(float).scaled(scale);
            *correction = F::read(float).distance(*integer, scale).min(SAME_EXCEPTION.into()) as u8;
            largest = largest.max(*correction);
        }
        if largest == SAME_EXCEPTION {
            for ((float, correction), integer) in
                floats.chunks_exact(F::BYTES).zip(&mut *corrections).zip(&mut integers)
            {
                if *correction == SAME_EXCEPTION {
                    // Repeating the integer before keeps the column smooth.
                    *integer = before;
                    if !exceptions.ends_with(float) {
                        *correction = NEW_EXCEPTION;
                        exceptions.extend(float);
                    }
                }
                before = *integer;
            }
        }
        before = integers[corrections.len() - 1];
        floats
            .chunks_exact_mut(F::BYTES)
            .zip(integers)
            .for_each(|(slot, integer)| integer.write(slot));
    }
}

#[inline(always)]
pub fn to_floats(
    _: impl SimdOps,
    decimals: Decimals,
    column: &mut [u8],
    corrections: &[u8],
    exceptions: &[u8],
) -> bool {
    let scale = power_of_ten(decimals.exponent);
    match decimals.width {
        4 => integers_to_floats::<u32>(scale, column, corrections, exceptions),
        _ => integers_to_floats::<u64>(scale, column, corrections, exceptions),
    }
    .is_some()
}

#[inline(always)]
fn integers_to_floats<F: Float>(
    scale: f64,
    column: &mut [u8],
    corrections: &[u8],
    exceptions: &[u8],
) -> Option<()> {
    let mut largest = 0;
    for (slot, &correction) in column.chunks_exact_mut(F::BYTES).zip(corrections) {
        F::read(slot).quotient(scale).plus(F::narrowed(correction.into()).unzigzag()).write(slot);
        largest = largest.max(correction);
    }
    let (mut rest, mut last) = (exceptions, None);
    if largest >= SAME_EXCEPTION {
        for (slot, &correction) in column.chunks_exact_mut(F::BYTES).zip(corrections) {
            if correction == NEW_EXCEPTION {
                last = Some(rest.split_off(..F::BYTES)?);
            }
            if correction >= SAME_EXCEPTION {
                slot.copy_from_slice(last?);
            }
        }
    }
    rest.is_empty().then_some(())
}
