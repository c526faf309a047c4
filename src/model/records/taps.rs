//! Linear prediction: each value less a weighted sum of the eight before it.
//!
//! Sound rings at a few pitches, which plain differences cannot follow. Undoing this needs each
//! value before the next, so it is the one predictor that vectors cannot undo, and only level 9
//! uses it.
//!
//! The weights that leave the least squared error follow from how each value goes with those a few
//! places before it (Levinson, 1947; Durbin, 1960). All sums are taken in one fixed order, so every
//! CPU finds the same.

use super::header::{TAP_PLACES, TAPS, Taps};

/// Values are judged in frames of this many.
const FRAME: usize = 512;

/// Runs along a column of four-byte lanes. `step` takes a lane and its prediction, and gives the new
/// lane and the value.
#[inline(always)]
fn run(width: usize, taps: Taps, column: &mut [u8], step: impl Fn(i32, i32) -> (i32, i32)) {
    let (spare, taps) = (32 - 8 * width as u32, taps.map(i64::from));
    // Each value adds its share to the sums of the next eight, so only one product is waited for.
    const HALF: i64 = 1 << (TAP_PLACES - 1);
    let mut sums = [HALF; TAPS + 1];
    for lane in column.as_chunks_mut().0 {
        let (new, value) = step(i32::from_le_bytes(*lane), (sums[0] >> TAP_PLACES) as i32);
        *lane = new.to_le_bytes();
        for ahead in 0..TAPS {
            sums[ahead] = sums[ahead + 1] + taps[ahead] * i64::from(value << spare >> spare);
        }
    }
}

/// Replaces each value, of `width` bytes in a lane of four, by what the prediction leaves.
pub fn apply(width: usize, taps: Taps, column: &mut [u8]) {
    run(width, taps, column, |value, predicted| (value.wrapping_sub(predicted), value));
}

pub fn undo(width: usize, taps: Taps, column: &mut [u8]) {
    run(width, taps, column, |residual, predicted| [residual.wrapping_add(predicted); 2].into());
}

/// The weights for a column of four-byte lanes that hold `width` bytes each, if they can be written.
pub fn fit(width: usize, column: &[u8]) -> Option<Taps> {
    let weights = solve(&autocorrelation(width, column))?;
    // Carrying each rounding error on keeps the sum true, which matters most for low pitches.
    let (mut taps, mut error) = ([0; TAPS], 0.0);
    for (tap, weight) in taps.iter_mut().zip(weights) {
        let exact = weight * f64::from(1 << TAP_PLACES) + error;
        *tap = i16::try_from((exact + 0.5f64.copysign(exact)) as i64).ok()?;
        error = exact - f64::from(*tap);
    }
    Some(taps)
}

fn autocorrelation(width: usize, column: &[u8]) -> [f64; TAPS + 1] {
    let (spare, mut totals) = (32 - 8 * width as u32, [0.0; TAPS + 1]);
    for frame in column.as_chunks::<4>().0.as_chunks::<FRAME>().0 {
        // Fading a frame in and out keeps its ends from looking like jumps.
        let mut faded = [0.0; TAPS + FRAME];
        for (index, (slot, lane)) in faded[TAPS..].iter_mut().zip(frame).enumerate() {
            let fade = ((index + 1) * (FRAME - index)) as f64;
            *slot = f64::from(i32::from_le_bytes(*lane) << spare >> spare) * fade * fade;
        }
        let mut sums = [0.0; TAPS + 1];
        for window in faded.windows(TAPS + 1) {
            sums.iter_mut()
                .zip(window.iter().rev())
                .for_each(|(sum, earlier)| *sum += window[TAPS] * earlier);
        }
        // A quiet frame has as many values as a loud one, so each counts by its second differences.
        let roughness = 6.0 * sums[0] - 8.0 * sums[1] + 2.0 * sums[2];
        if roughness > 0.0 {
            totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum / roughness);
        }
    }
    totals
}

/// Adds one weight at a time, and corrects those before it.
fn solve(correlation: &[f64; TAPS + 1]) -> Option<[f64; TAPS]> {
    let (mut weights, mut error) = ([0.0; TAPS], correlation[0]);
    for known in 0..TAPS {
        error = Some(error).filter(|&error| error > 0.0)?;
        let explained: f64 = (0..known).map(|tap| weights[tap] * correlation[known - tap]).sum();
        let (new, old) = ((correlation[known + 1] - explained) / error, weights);
        (0..known).for_each(|tap| weights[tap] -= new * old[known - 1 - tap]);
        weights[known] = new;
        error *= 1.0 - new * new;
    }
    Some(weights)
}
