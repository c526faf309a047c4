//! Numbers as classes and raw bits.
//!
//! A Huffman code has 256 symbols, and an offset has millions of values. But nearly all that can be
//! predicted of such a number is its size. So its *class* holds where its leading one is and the
//! two bits after that, and the bits below those are written as they are.
//!
//! | class | numbers | raw bits |
//! |---|---|---|
//! | 0 to 7 | 0 to 7 | 0 |
//! | 8 to 11 | 8, 10, 12, 14 and up | 1 |
//! | 12 to 15 | 16, 20, 24, 28 and up | 2 |

use super::padded;
use crate::kernel::simd::{LANES, Lanes, RAW_WINDOW, SimdOps, Word, raw_width};

/// The numbers that stand for offsets are below 2 to this power.
pub const NUMBER_BITS: u32 = 24;

/// How many numbers are split at a time.
pub(super) const BATCH: usize = 64;

/// Whether each class is that of numbers of up to `bits` bits.
#[inline(always)]
pub(super) fn are_valid(classes: &[u8], bits: u32) -> bool {
    u32::from(classes.iter().fold(0, |top, &class| class.max(top))) < 4 * (bits - 1)
}

/// A number's class, and its count of raw bits.
#[inline(always)]
pub fn classify(number: u32) -> (u8, u32) {
    // The exponent of a float is the place of the leading one. Clearing the bit below that keeps
    // the conversion from rounding up to the next.
    let high = number >> 2 | 1;
    let width = (((high & !(high >> 1)) as i32 as f32).to_bits() >> 23) - 127;
    ((4 * width + number.wrapping_shr(width)) as u8, width)
}

/// The same for one of up to 64 bits.
#[inline(always)]
pub fn classify_wide(number: u64) -> (u8, u32) {
    let width = (number | 4).ilog2() - 2;
    ((4 * width + (number >> width) as u32) as u8, width)
}

/// Writes a low-first bit string. The buffer needs eight bytes to spare.
pub(super) struct BitPacker<'a> {
    out: &'a mut [u8],
    position: usize,
    /// The bits of the byte that is begun.
    held: u64,
}

impl<'a> BitPacker<'a> {
    const MOST_AT_ONCE: u64 = 56;

    #[inline(always)]
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, position: 0, held: 0 }
    }

    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position
    }

    #[inline(always)]
    fn push(&mut self, bits: u64, width: u64) {
        debug_assert!(width <= Self::MOST_AT_ONCE && bits >> width == 0);
        let (start, skip) = (self.position / 8, self.position % 8);
        self.held |= bits << skip;
        self.held.write(&mut self.out[start..start + 8]);
        self.held >>= (skip + width as usize) & 56;
        self.position += width as usize;
    }

    /// Takes up to 63 bits.
    #[inline(always)]
    fn push_wide(&mut self, bits: u64, width: u64) {
        if width <= Self::MOST_AT_ONCE {
            self.push(bits, width);
        } else {
            self.push(bits & 0xFF, 8);
            self.push(bits >> 8, width - 8);
        }
    }

    /// Takes the raw bits of a number, and returns its class.
    #[inline(always)]
    pub fn push_number(&mut self, number: u64) -> u8 {
        let (class, width) = classify_wide(number);
        self.push_wide(number & !(u64::MAX << width), width.into());
        class
    }
}

/// Splits numbers of up to `BITS` bits. Those that `classes` has no room for are zeros.
#[inline(always)]
pub(super) fn split_batch<const BITS: u64>(
    batch: &[u32; BATCH],
    classes: &mut [u8],
    packer: &mut BitPacker,
) {
    // Vectors cut out the fields and join them in pairs, which halves the serial part.
    let (mut own_classes, mut fields, mut widths) = ([0; BATCH], [0; BATCH], [0; BATCH]);
    for (index, &number) in batch.iter().enumerate() {
        let (class, width) = classify(number);
        own_classes[index] = class;
        (fields[index], widths[index]) = (number & !u32::MAX.wrapping_shl(width), width);
    }
    match classes.first_chunk_mut() {
        Some(classes) => *classes = own_classes,
        None => classes.copy_from_slice(&own_classes[..classes.len()]),
    }
    let (mut pairs, mut pair_widths) = ([0; BATCH / 2], [0; BATCH / 2]);
    for index in 0..BATCH / 2 {
        let both =
            |halves: &[u32]| u64::from(halves[2 * index]) | u64::from(halves[2 * index + 1]) << 32;
        let (fields, widths) = (both(&fields), both(&widths));
        pairs[index] = fields & 0xFFFF_FFFF | (fields >> 32) << (widths % 64);
        pair_widths[index] = (widths + (widths >> 32)) % 64;
    }
    for (pair, width) in pairs.into_iter().zip(pair_widths) {
        if 2 * (BITS - 3) <= BitPacker::MOST_AT_ONCE {
            packer.push(pair, width);
        } else {
            packer.push_wide(pair, width);
        }
    }
}

#[inline(always)]
pub fn split(_: impl SimdOps, numbers: &[u32], classes: &mut [u8], raw: &mut [u8]) -> usize {
    let mut packer = BitPacker::new(raw);
    for (numbers, classes) in numbers.chunks(BATCH).zip(classes.chunks_mut(BATCH)) {
        let mut last = None;
        let batch = numbers.first_chunk().unwrap_or_else(|| last.insert(padded(numbers)));
        split_batch::<{ NUMBER_BITS as u64 }>(batch, classes, &mut packer);
    }
    packer.position()
}

/// The numbers of these valid classes, whose raw bits start at `position`, which it moves on.
#[inline(always)]
pub(super) fn join_lanes(
    cpu: impl SimdOps,
    classes: [u8; LANES],
    raw: &[u8],
    position: &mut usize,
) -> Lanes {
    let (start, copy) = (*position / 8, &mut None);
    let window = match raw.get(start..start + RAW_WINDOW) {
        Some(window) => &window.as_chunks().0[0],
        None => copy.insert(padded(raw.get(start..).unwrap_or_default())),
    };
    let (numbers, width) = cpu.join_numbers(classes, window, *position % 8);
    *position += width;
    numbers
}

/// The same for one number of up to 64 bits.
#[inline(always)]
pub(super) fn join_wide(class: u8, raw: &[u8], position: &mut usize) -> u64 {
    let (width, rest) = (raw_width(class), raw.get(*position / 8..).unwrap_or_default());
    let window = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
    let bits = (u128::from_le_bytes(window) >> (*position % 8)) as u64;
    *position += width as usize;
    (u64::from(class) - 4 * u64::from(width)) << width | bits & !(u64::MAX << width)
}

#[inline(always)]
pub fn join(
    cpu: impl SimdOps,
    classes: &[[u8; LANES]],
    raw: &[u8],
    mut position: usize,
    numbers: &mut [Lanes],
) -> Option<usize> {
    if !are_valid(classes.as_flattened(), NUMBER_BITS) {
        return None;
    }
    for (classes, numbers) in classes.iter().zip(numbers) {
        *numbers = join_lanes(cpu, *classes, raw, &mut position);
    }
    Some(position)
}
