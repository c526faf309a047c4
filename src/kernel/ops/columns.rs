//! A field of many records as one column: taking it out, predicting it, and the way back.
//!
//! A column holds each value in a little-endian *lane* of 1, 4 or 8 bytes. All arithmetic wraps, so
//! whatever lies in a lane above its field's width never reaches the bits that count. Columns are
//! whole groups, with rubbish after the last value.

use super::with_const;
use super::words::for_lane;
use crate::kernel::simd::{GROUP, Group, SimdOps, Word, map_in_place};

pub const MAX_ORDER: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FieldShape {
    pub width: usize,
    pub is_big_endian: bool,
}

impl FieldShape {
    pub const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];

    pub fn lane(self) -> usize {
        if let 2 | 3 = self.width { 4 } else { self.width }
    }
}

/// Where a field lies in its records.
#[derive(Clone, Copy)]
pub struct FieldPlace {
    pub record_len: usize,
    pub start: usize,
    pub shape: FieldShape,
}

/// What is subtracted from each value: the one `above` values before, if any, and then the one
/// before it, `order` times.
#[derive(Clone, Copy)]
pub struct Predictor {
    pub above: Option<usize>,
    pub order: usize,
}

#[inline(always)]
pub fn gather(_: impl SimdOps, place: FieldPlace, records: &[u8], column: &mut [Group]) {
    let lane = place.shape.lane();
    let column = &mut column.as_flattened_mut()[..records.len() / place.record_len * lane];
    for_lane!(lane, gather_lanes(place, records, column));
    for_lane!(lane, fix_byte_order(place.shape, column));
}

/// The column is left in the byte order of the field.
#[inline(always)]
pub fn scatter(_: impl SimdOps, place: FieldPlace, column: &mut [Group], records: &mut [u8]) {
    let lane = place.shape.lane();
    let column = &mut column.as_flattened_mut()[..records.len() / place.record_len * lane];
    for_lane!(lane, fix_byte_order(place.shape, column));
    for_lane!(lane, scatter_lanes(place, column, records));
}

#[inline(always)]
fn fix_byte_order<W: Word>(shape: FieldShape, column: &mut [u8]) {
    if shape.is_big_endian {
        let spare = 8 * (W::BYTES - shape.width) as u32;
        map_in_place(column, |value: W| value.swapped().shifted_right(spare));
    }
}

/// A record that is itself a word gives up a field by a shift, which vectors do well.
#[inline(always)]
fn gather_lanes<W: Word>(place: FieldPlace, records: &[u8], column: &mut [u8]) {
    #[inline(always)]
    fn from_words<Record: Word, W: Word>(start: usize, records: &[u8], column: &mut [u8]) {
        for (record, slot) in
            records.chunks_exact(Record::BYTES).zip(column.chunks_exact_mut(W::BYTES))
        {
            W::narrowed(Record::read(record).shifted_right(8 * start as u32).widened()).write(slot);
        }
    }
    let FieldPlace { record_len, start, .. } = place;
    match record_len {
        1 => from_words::<u8, W>(start, records, column),
        2 => from_words::<u16, W>(start, records, column),
        4 => from_words::<u32, W>(start, records, column),
        8 => from_words::<u64, W>(start, records, column),
        _ => {
            // A whole lane can be read from all but the last record, which may be a byte short.
            let (slots, last) = column.split_at_mut(column.len().saturating_sub(W::BYTES));
            let records = records.get(start..).unwrap_or_default();
            let count = slots.len() / W::BYTES;
            assert!(count == 0 || (count - 1) * record_len + W::BYTES <= records.len());
            let (from, to) = ((records.as_ptr(), record_len), (slots.as_mut_ptr(), W::BYTES));
            // SAFETY: the assertion shows that the last of the reads is inside `records`.
            with_const!(LANE = W::BYTES, [1, 4, 8], unsafe {
                copy_strided::<LANE>(from, to, count)
            });
            let rest = records.iter().skip(count * record_len);
            last.iter_mut().zip(rest).for_each(|(slot, &byte)| *slot = byte);
        }
    }
}

#[inline(always)]
fn scatter_lanes<W: Word>(place: FieldPlace, column: &[u8], records: &mut [u8]) {
    #[inline(always)]
    fn into_words<Record: Word, W: Word>(place: FieldPlace, column: &[u8], records: &mut [u8]) {
        let low = 8 * place.start as u32;
        let mask = Record::narrowed(u64::MAX >> (64 - 8 * place.shape.width) << low);
        for (record, value) in
            records.chunks_exact_mut(Record::BYTES).zip(column.chunks_exact(W::BYTES))
        {
            let field = Record::narrowed(W::read(value).widened()).shifted_left(low);
            (Record::read(record) & !mask | field & mask).write(record);
        }
    }
    let FieldPlace { record_len, start, shape } = place;
    match record_len {
        1 => into_words::<u8, W>(place, column, records),
        2 => into_words::<u16, W>(place, column, records),
        4 => into_words::<u32, W>(place, column, records),
        8 => into_words::<u64, W>(place, column, records),
        _ => with_const!(WIDTH = shape.width, [1, 2, 3, 4, 8], {
            assert!(WIDTH <= W::BYTES && start + WIDTH <= record_len);
            let count = column.len() / W::BYTES;
            assert!(count * record_len <= records.len());
            let (from, to) = (column.as_ptr(), records.as_mut_ptr().wrapping_add(start));
            // SAFETY: the assertions keep each field inside its lane and its record.
            unsafe { copy_strided::<WIDTH>((from, W::BYTES), (to, record_len), count) };
        }),
    }
}

/// Copies `count` items of `LEN` bytes between two places, each given with its stride.
///
/// # Safety
///
/// All the items must lie in their buffers, which do not overlap.
#[inline(always)]
unsafe fn copy_strided<const LEN: usize>(
    from: (*const u8, usize),
    to: (*mut u8, usize),
    count: usize,
) {
    // Without this, the loop around a copy costs as much as the copy.
    const UNROLLED: usize = 4;
    let ((mut from, from_stride), (mut to, to_stride)) = (from, to);
    let mut copy = || {
        // SAFETY: it is called `count` times.
        unsafe { from.copy_to_nonoverlapping(to, LEN) };
        (from, to) = (from.wrapping_add(from_stride), to.wrapping_add(to_stride));
    };
    (0..count / UNROLLED * UNROLLED)
        .step_by(UNROLLED)
        .for_each(|_| (0..UNROLLED).for_each(|_| copy()));
    (0..count % UNROLLED).for_each(|_| copy());
}

#[inline(always)]
pub fn add(_: impl SimdOps, lane: usize, column: &mut [Group], other: &[Group]) {
    for_lane!(lane, add_lanes(column.as_flattened_mut(), other.as_flattened()));
}

#[inline(always)]
fn add_lanes<W: Word>(column: &mut [u8], other: &[u8]) {
    for (value, other) in column.chunks_exact_mut(W::BYTES).zip(other.chunks_exact(W::BYTES)) {
        W::read(value).plus(W::read(other)).write(value);
    }
}

#[inline(always)]
pub fn subtract(_: impl SimdOps, lane: usize, column: &mut [Group], other: &[Group]) {
    for_lane!(lane, subtract_lanes(column.as_flattened_mut(), other.as_flattened()));
}

#[inline(always)]
fn subtract_lanes<W: Word>(column: &mut [u8], other: &[u8]) {
    for (value, other) in column.chunks_exact_mut(W::BYTES).zip(other.chunks_exact(W::BYTES)) {
        W::read(value).minus(W::read(other)).write(value);
    }
}

#[inline(always)]
pub fn predict(_: impl SimdOps, lane: usize, predictor: Predictor, column: &mut [Group]) {
    for_lane!(lane, predict_lanes(predictor, column.as_flattened_mut()));
}

#[inline(always)]
fn predict_lanes<W: Word>(Predictor { above, order }: Predictor, column: &mut [u8]) {
    // Going backwards, what each piece needs is still as it was.
    if let Some(row) = above.map(|above| above * W::BYTES) {
        for start in (row..column.len()).step_by(row).rev() {
            let (before, here) = column[start - row..].split_at_mut(row);
            subtract_lanes::<W>(here, before);
        }
    }
    match order {
        0 => {}
        order => with_const!(ORDER = order, [1, 2, 3], differences::<W, ORDER>(column)),
    }
}

#[inline(always)]
fn differences<W: Word, const ORDER: usize>(column: &mut [u8]) {
    const PIECE: usize = 1024;
    // A copy of each piece, behind the end of the piece before, lets the results go in its place.
    let (mut copy, mut results) = ([0; GROUP + PIECE], [0; PIECE]);
    for piece in column.chunks_mut(PIECE) {
        copy.copy_within(PIECE.., 0);
        copy[GROUP..][..piece.len()].copy_from_slice(piece);
        let len = piece.len();
        let whole = piece.first_chunk_mut::<PIECE>().unwrap_or(&mut results);
        for index in 0..PIECE / W::BYTES {
            let mut values = [W::narrowed(0); MAX_ORDER + 1];
            for (back, value) in values.iter_mut().enumerate() {
                *value = W::read(&copy[GROUP + index * W::BYTES - back * W::BYTES..][..W::BYTES]);
            }
            for _ in 0..ORDER {
                for back in 0..MAX_ORDER {
                    values[back] = values[back].minus(values[back + 1]);
                }
            }
            values[0].write(&mut whole[index * W::BYTES..][..W::BYTES]);
        }
        if len < PIECE {
            piece.copy_from_slice(&results[..len]);
        }
    }
}

#[inline(always)]
pub fn unpredict(cpu: impl SimdOps, lane: usize, predictor: Predictor, column: &mut [Group]) {
    for_lane!(lane, unpredict_lanes(cpu, predictor, column));
}

#[inline(always)]
fn unpredict_lanes<W: Word>(
    cpu: impl SimdOps,
    Predictor { above, order }: Predictor,
    column: &mut [Group],
) {
    match order {
        0 => {}
        order => with_const!(ORDER = order, [1, 2, 3], {
            let mut carries = [[0; GROUP]; ORDER];
            for slot in &mut *column {
                let mut group = *slot;
                for carry in &mut carries {
                    group = cpu.prefix_sums::<W>(group, carry);
                }
                *slot = group;
            }
        }),
    }
    let column = column.as_flattened_mut();
    if let Some(row) = above.map(|above| above * W::BYTES) {
        for start in (row..column.len()).step_by(row) {
            let (before, here) = column[start - row..].split_at_mut(row);
            add_lanes::<W>(here, before);
        }
    }
}

#[inline(always)]
pub fn common_zeros(_: impl SimdOps, shape: FieldShape, column: &[u8]) -> u32 {
    #[inline(always)]
    fn all_bits<W: Word>(column: &[u8]) -> u64 {
        // One odd value settles it, and in most columns that comes early.
        let mut bits = W::narrowed(0);
        for piece in column.chunks(16 * GROUP) {
            bits = piece.chunks_exact(W::BYTES).fold(bits, |bits, value| bits | W::read(value));
            if bits.widened() % 2 == 1 {
                break;
            }
        }
        bits.widened()
    }
    let zeros = for_lane!(shape.lane(), all_bits(column)).trailing_zeros();
    if zeros < 8 * shape.width as u32 { zeros } else { 0 }
}
