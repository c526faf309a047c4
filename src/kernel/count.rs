//! Byte statistics. Every back end reaches the same figures, so all write the same file.

use std::array;

use super::steps::{ByteSet, Steps};
use super::{GROUP, Group, SAMPLE_STEP};

/// Neighbouring bytes go to different tables, so a repeated byte does not wait on its own store.
const TABLES: usize = 4;

#[inline(always)]
fn tally<'a>(groups: impl Iterator<Item = &'a Group>, tail: &[u8]) -> [u32; 256] {
    let mut tables = [[0u32; 256]; TABLES];
    for group in groups {
        for bytes in group.as_chunks::<TABLES>().0 {
            for (table, &byte) in tables.iter_mut().zip(bytes) {
                table[usize::from(byte)] += 1;
            }
        }
    }
    for &byte in tail {
        tables[0][usize::from(byte)] += 1;
    }
    array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())
}

#[inline(always)]
pub fn all(bytes: &[u8]) -> [u32; 256] {
    let (groups, tail) = bytes.as_chunks();
    tally(groups.iter(), tail)
}

#[inline(always)]
pub fn sample(bytes: &[u8]) -> [u32; 256] {
    let windows = bytes.as_chunks().0.as_chunks::<SAMPLE_STEP>().0;
    // Steps of the golden ratio never repeat, so the sample cannot lock on to a record width.
    let pick = |index: usize| ((index as u32).wrapping_mul(0x9E37_79B9) >> 29) as usize;
    const { assert!(SAMPLE_STEP == 1 << (32 - 29)) };
    tally(
        windows
            .iter()
            .enumerate()
            .map(|(index, window)| &window[pick(index)]),
        &[],
    )
}

#[inline(always)]
pub fn missing(cpu: impl Steps, bytes: &[u8], counts: &mut [u32; 256]) {
    let mut absent: ByteSet = [0; 32];
    for (bit, row) in counts.as_chunks::<32>().0.iter().enumerate() {
        for (entry, &count) in absent.iter_mut().zip(row) {
            *entry |= u8::from(count == 0) << bit;
        }
    }
    if absent == [0; 32] {
        return;
    }
    let (groups, tail) = bytes.as_chunks();
    for group in groups {
        let found = cpu.members(&absent, *group);
        if found != 0 {
            count_picked(found, group, counts);
        }
    }
    for &byte in tail {
        counts[usize::from(byte)] += u32::from(absent[usize::from(byte % 32)] >> (byte / 32) & 1);
    }
}

/// Kept out of line so that the caller's group stays in registers.
#[cold]
#[inline(never)]
fn count_picked(mut mask: u64, group: &Group, counts: &mut [u32; 256]) {
    while mask != 0 {
        counts[usize::from(group[mask.trailing_zeros() as usize])] += 1;
        mask &= mask - 1;
    }
}

/// Each difference scores 0 to 4, growing roughly as the bits it would take to write down.
#[inline(always)]
pub fn roughness(bytes: &[u8], lag: usize) -> u32 {
    let later = bytes.get(lag..).unwrap_or_default().as_chunks::<GROUP>().0;
    let mut total = 0;
    for (earlier, later) in bytes.as_chunks::<GROUP>().0.iter().zip(later) {
        let scores: Group = array::from_fn(|place| {
            let gap = (later[place].wrapping_sub(earlier[place]) as i8).unsigned_abs();
            u8::from(gap > 0) + u8::from(gap > 2) + u8::from(gap > 8) + u8::from(gap > 24)
        });
        total += scores.iter().map(|&score| u32::from(score)).sum::<u32>();
    }
    total
}
