//! Telling whether some floats are decimals, and of how many places.

use super::sample::{BIT, Cost};
use crate::kernel::{Float, MAX_EXPONENT, power_of_ten};

/// How many values are looked at.
const TRIED: usize = 32;

/// A decimal place takes log2(10) bits.
const PLACE_COST: Cost = 10 * BIT / 3;

/// The best number of places for floats of `width` bytes, each at the top of its word, if most are
/// decimals.
pub fn exponent(width: usize, values: impl Iterator<Item = u64>) -> Option<u8> {
    let (mut with_places, mut misses, mut tried) = ([0; MAX_EXPONENT as usize + 1], 0, 0);
    // Zeros fit any number of places, and say nothing.
    for value in values.filter(|&value| value != 0).take(TRIED) {
        let places = if width == 4 { places((value >> 32) as u32) } else { places(value) };
        tried += 1;
        match places {
            Some(places) => with_places[usize::from(places)] += 1,
            None => misses += 1,
        }
        if misses > 2 + tried / 3 {
            return None;
        }
    }
    let cost = |&exponent: &u8| {
        let exceptions: u32 = with_places[usize::from(exponent) + 1..].iter().sum();
        tried * Cost::from(exponent) * PLACE_COST + exceptions * 8 * width as Cost * BIT
    };
    (0..=MAX_EXPONENT).min_by_key(cost).filter(|_| tried > 2 * misses)
}

/// The fewest places that give this float.
fn places<F: Float>(float: F) -> Option<u8> {
    // With enough digits any float is a decimal, and gains nothing by it. A float32 has too few
    // bits to spare for near misses.
    let (most, slack) =
        if F::BYTES == 4 { ((1 << 21) as f64, 0) } else { ((1u64 << 44) as f64, 4) };
    let (size, mut scale) = (float.value().abs(), 1.0);
    for exponent in 0..=MAX_EXPONENT {
        if !(1e-12..most).contains(&(size * scale)) {
            break;
        }
        if float.distance(float.scaled(scale), scale) <= slack {
            return Some(exponent);
        }
        scale *= 10.0;
    }
    None
}

/// Replaces floats by their integers, and returns what corrections and exceptions add to each.
pub fn to_integers(width: usize, exponent: u8, values: &mut [u64]) -> Cost {
    fn convert<F: Float>(scale: f64, values: &mut [u64]) -> Cost {
        let (spare, mut bits) = (64 - 8 * F::BYTES, 0);
        let (mut before, mut last_exception) = (0, 0);
        for value in &mut *values {
            let float = F::narrowed(*value >> spare);
            let integer = float.scaled(scale);
            match float.distance(integer, scale) {
                distance @ ..128 => {
                    bits += 3 * (64 - distance.leading_zeros());
                    before = integer.widened() << spare;
                }
                _ if std::mem::replace(&mut last_exception, *value) == *value => bits += 4,
                _ => bits += 8 * F::BYTES as u32 + 4,
            }
            *value = before;
        }
        (u64::from(bits) * u64::from(BIT) / values.len() as u64) as Cost
    }
    let scale = power_of_ten(exponent);
    if width == 4 { convert::<u32>(scale, values) } else { convert::<u64>(scale, values) }
}
