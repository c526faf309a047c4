//! Dealing words out to byte planes, and joining them again.

use std::array;

use super::{PREFETCH_DISTANCE, padded, with_const};
use crate::kernel::simd::{GROUP, Group, SimdOps, Word};

/// What is done to each word before its bytes go to the planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WordTransform {
    Kept,
    Delta,
    Rotated,
}

#[inline(always)]
pub fn split(cpu: impl SimdOps, stride: usize, bytes: &[u8], planes: &mut [u8]) {
    with_const!(STRIDE = stride, [2, 3, 4, 8], split_stride::<STRIDE>(cpu, bytes, planes));
}

#[inline(always)]
fn split_stride<const STRIDE: usize>(cpu: impl SimdOps, bytes: &[u8], planes: &mut [u8]) {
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
pub fn join(
    cpu: impl SimdOps,
    planes: &[&[u8]],
    deltas: u8,
    transform: WordTransform,
    out: &mut [u8],
) {
    match planes.len() {
        2 => join_stride::<2, u16>(cpu, planes, deltas, transform, out),
        3 => join_stride::<3, u8>(cpu, planes, deltas, WordTransform::Kept, out),
        4 => join_stride::<4, u32>(cpu, planes, deltas, transform, out),
        8 => join_stride::<8, u64>(cpu, planes, deltas, transform, out),
        other => panic!("no kernel for {other} planes"),
    }
}

#[inline(always)]
fn join_stride<const STRIDE: usize, W: Word>(
    cpu: impl SimdOps,
    planes: &[&[u8]],
    deltas: u8,
    transform: WordTransform,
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
        *records = join_batch::<STRIDE, W>(
            cpu,
            batch,
            deltas,
            transform,
            &mut plane_carries,
            &mut word_carry,
        );
    }
    let batch = array::from_fn(|plane| padded(&planes[plane][whole * GROUP..]));
    let records =
        join_batch::<STRIDE, W>(cpu, batch, deltas, transform, &mut plane_carries, &mut word_carry);
    tail.copy_from_slice(&records.as_flattened()[..tail.len()]);
}

#[inline(always)]
fn join_batch<const STRIDE: usize, W: Word>(
    cpu: impl SimdOps,
    mut planes: [Group; STRIDE],
    deltas: u8,
    transform: WordTransform,
    plane_carries: &mut [Group; STRIDE],
    word_carry: &mut Group,
) -> [Group; STRIDE] {
    for (index, (plane, carry)) in planes.iter_mut().zip(plane_carries).enumerate() {
        if deltas >> index & 1 == 1 {
            *plane = sum_zigzags::<u8>(cpu, *plane, carry);
        }
    }
    let mut records = cpu.zip(&planes);
    for group in &mut records {
        match transform {
            WordTransform::Kept => {}
            WordTransform::Delta => *group = sum_zigzags::<W>(cpu, *group, word_carry),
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
        *group = sum_zigzags::<u8>(cpu, *group, &mut carry);
    }
    let sums = sum_zigzags::<u8>(cpu, padded(tail), &mut carry);
    tail.copy_from_slice(&sums[..tail.len()]);
}

#[inline(always)]
fn sum_zigzags<W: Word>(cpu: impl SimdOps, group: Group, carry: &mut Group) -> Group {
    cpu.prefix_sums::<W>(cpu.unzigzag::<W>(group), carry)
}
