//! The loops of the filters, written once over the [`SimdOps`] of any CPU.

use std::array;

use super::loops::{PREFETCH_DISTANCE, padded};
use super::steps::SimdOps;
use super::words::Word;
use super::{GROUP, Group, WordTransform};

#[inline(always)]
pub fn split<const STRIDE: usize>(cpu: impl SimdOps, bytes: &[u8], planes: &mut [u8]) {
    let len = bytes.len() / STRIDE;
    let batches = bytes.as_chunks().0.as_chunks::<STRIDE>().0;
    for (index, records) in batches.iter().enumerate() {
        for (plane, group) in cpu.unzip(records).iter().enumerate() {
            planes[plane * len + index * GROUP..][..GROUP].copy_from_slice(group);
        }
    }
    for at in batches.len() * GROUP * STRIDE..len * STRIDE {
        planes[at % STRIDE * len + at / STRIDE] = bytes[at];
    }
}

#[inline(always)]
pub fn join<const STRIDE: usize, W: Word>(
    cpu: impl SimdOps,
    planes: &[&[u8]],
    deltas: u8,
    words: WordTransform,
    out: &mut [u8],
) {
    let (mut plane_carries, mut word_carry) = ([[0; GROUP]; STRIDE], [0; GROUP]);
    let whole = out.len() / (GROUP * STRIDE);
    let (batches, tail) = out.split_at_mut(whole * GROUP * STRIDE);
    let groups: [&[Group]; STRIDE] = array::from_fn(|plane| &planes[plane].as_chunks().0[..whole]);
    for (index, records) in
        batches.as_chunks_mut().0.as_chunks_mut::<STRIDE>().0.iter_mut().enumerate()
    {
        let mut batch = [[0; GROUP]; STRIDE];
        for plane in 0..STRIDE {
            cpu.prefetch(records[plane].as_ptr().wrapping_add(PREFETCH_DISTANCE / 8));
            batch[plane] = groups[plane][index];
        }
        *records =
            join_batch::<STRIDE, W>(cpu, batch, deltas, words, &mut plane_carries, &mut word_carry);
    }
    let batch = array::from_fn(|plane| padded(&planes[plane][whole * GROUP..]));
    let records =
        join_batch::<STRIDE, W>(cpu, batch, deltas, words, &mut plane_carries, &mut word_carry);
    tail.copy_from_slice(&records.as_flattened()[..tail.len()]);
}

#[inline(always)]
fn join_batch<const STRIDE: usize, W: Word>(
    cpu: impl SimdOps,
    mut planes: [Group; STRIDE],
    deltas: u8,
    words: WordTransform,
    plane_carries: &mut [Group; STRIDE],
    word_carry: &mut Group,
) -> [Group; STRIDE] {
    for (index, (plane, carry)) in planes.iter_mut().zip(plane_carries).enumerate() {
        if deltas >> index & 1 == 1 {
            *plane = cpu.sum_zigzags::<u8>(*plane, carry);
        }
    }
    let mut records = cpu.zip(&planes);
    for group in &mut records {
        match words {
            WordTransform::Kept => {}
            WordTransform::Delta => *group = cpu.sum_zigzags::<W>(*group, word_carry),
            WordTransform::Rotated => *group = cpu.rotate_right::<W>(*group),
        }
    }
    records
}

#[inline(always)]
pub fn undo_byte_delta(cpu: impl SimdOps, bytes: &mut [u8]) {
    let mut carry = [0; GROUP];
    let (groups, tail) = bytes.as_chunks_mut();
    for group in groups {
        *group = cpu.sum_zigzags::<u8>(*group, &mut carry);
    }
    let sums = cpu.sum_zigzags::<u8>(padded(tail), &mut carry);
    tail.copy_from_slice(&sums[..tail.len()]);
}
