//! From a column of residuals to the bytes that are coded, and back.
//!
//! Each residual loses its low zero bits and is zigzagged. If its field is one byte wide, that is
//! the byte. Otherwise it is split into a class and raw bits, as [`numbers`] says.

use super::columns::FieldShape;
use super::numbers::{self, BATCH, BitPacker};
use super::padded;
use crate::kernel::simd::{GROUP, Group, LANES, SimdOps, Word};

#[inline(always)]
pub fn split(
    _: impl SimdOps,
    shape: FieldShape,
    shift: u32,
    column: &[Group],
    classes: &mut [u8],
    raw: &mut [u8],
) -> usize {
    let (column, mut packer) = (column.as_flattened(), BitPacker::new(raw));
    match shape.lane() {
        1 => {
            for (slot, &residual) in classes.iter_mut().zip(column) {
                *slot = ((residual as i8 >> shift) as u8).zigzag();
            }
        }
        4 => {
            let spare = 32 - 8 * shape.width as u32;
            let batches = column[..4 * classes.len()].chunks(4 * BATCH);
            for (classes, residuals) in classes.chunks_mut(BATCH).zip(batches) {
                let mut last = None;
                let residuals: &[u8; 4 * BATCH] =
                    residuals.first_chunk().unwrap_or_else(|| last.insert(padded(residuals)));
                let mut batch = [0; BATCH];
                for (slot, residual) in batch.iter_mut().zip(residuals.as_chunks().0) {
                    *slot = ((i32::from_le_bytes(*residual) << spare >> (spare + shift)) as u32)
                        .zigzag();
                }
                if shape.width < 4 {
                    numbers::split_batch::<24>(&batch, classes, &mut packer);
                } else {
                    numbers::split_batch::<32>(&batch, classes, &mut packer);
                }
            }
        }
        _ => {
            for (slot, residual) in classes.iter_mut().zip(column.as_chunks().0) {
                let number = ((i64::from_le_bytes(*residual) >> shift) as u64).zigzag();
                *slot = packer.push_number(number);
            }
        }
    }
    packer.position()
}

#[inline(always)]
pub fn join(
    cpu: impl SimdOps,
    shape: FieldShape,
    shift: u32,
    classes: &[u8],
    raw: &[u8],
    column: &mut [Group],
) -> Option<usize> {
    let (column, mut position) = (&mut column[..(classes.len() * shape.lane()).div_ceil(GROUP)], 0);
    if shape.width > 1 && !numbers::are_valid(classes, 8 * shape.width as u32) {
        return None;
    }
    let column = column.as_flattened_mut();
    match shape.lane() {
        1 => {
            for (slot, &number) in column.iter_mut().zip(classes) {
                *slot = number.unzigzag().shifted_left(shift);
            }
        }
        4 => {
            let (whole, rest) = classes.as_chunks::<LANES>();
            let slots = column.as_chunks_mut::<{ 4 * LANES }>().0;
            for (slot, classes) in slots.iter_mut().zip(whole) {
                *slot = join_lanes(cpu, shift, *classes, raw, &mut position);
            }
            if !rest.is_empty() {
                slots[whole.len()] = join_lanes(cpu, shift, padded(rest), raw, &mut position);
            }
        }
        _ => {
            for (slot, &class) in column.as_chunks_mut().0.iter_mut().zip(classes) {
                let number = numbers::join_wide(class, raw, &mut position);
                *slot = (number.unzigzag() << shift).to_le_bytes();
            }
        }
    }
    Some(position)
}

#[inline(always)]
fn join_lanes(
    cpu: impl SimdOps,
    shift: u32,
    classes: [u8; LANES],
    raw: &[u8],
    position: &mut usize,
) -> [u8; 4 * LANES] {
    let residuals = cpu.unzigzag_lanes(numbers::join_lanes(cpu, classes, raw, position), shift);
    let mut bytes = [0; 4 * LANES];
    for (slot, residual) in bytes.as_chunks_mut().0.iter_mut().zip(residuals) {
        *slot = residual.to_le_bytes();
    }
    bytes
}

#[inline(always)]
pub fn bundle_sums(_: impl SimdOps, bundles: &[[u8; 32]], sums: &mut [u16]) {
    for (bundle, sum) in bundles.iter().zip(sums) {
        *sum = bundle.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u16;
    }
}
