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
use super::words::Word;
use crate::kernel::backends::SimdOps;
use crate::kernel::{LANES, Lanes};

/// Numbers are below 2 to this power, so that a float holds them exactly.
pub const NUMBER_BITS: u32 = 24;

/// The classes of those numbers are below this.
pub const CLASSES: u8 = 4 * (NUMBER_BITS as u8 - 1);

/// The raw bits of [`LANES`] numbers lie within this many bytes, wherever in a byte they start.
pub const RAW_WINDOW: usize = 64;
const _: () = assert!(7 + LANES * raw_width(CLASSES - 1) as usize <= 8 * (RAW_WINDOW - 8));

/// How many raw bits go with a class.
#[inline(always)]
pub const fn raw_width(class: u8) -> u32 {
    (class / 4).saturating_sub(1) as u32
}

/// The first number of a class.
#[inline(always)]
pub const fn class_base(class: u8) -> u32 {
    (class as u32 - 4 * raw_width(class)).wrapping_shl(raw_width(class))
}

/// A number's class, and its count of raw bits.
#[inline(always)]
fn classify(number: u32) -> (u8, u32) {
    // The exponent of a float is the place of the leading one.
    let width = (((number | 4) as i32 as f32).to_bits() >> 23) - (127 + 2);
    ((4 * width + number.wrapping_shr(width)) as u8, width)
}

#[inline(always)]
pub fn split(_: impl SimdOps, numbers: &[u32], classes: &mut [u8], raw: &mut [u8]) -> usize {
    const BATCH: usize = 64;
    let (mut held, mut position) = (0u64, 0);
    for (numbers, classes) in numbers.chunks(BATCH).zip(classes.chunks_mut(BATCH)) {
        let mut last = None;
        let batch =
            numbers.first_chunk().unwrap_or_else(|| last.insert(padded::<_, BATCH>(numbers)));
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
            let both = |halves: &[u32]| {
                u64::from(halves[2 * index]) | u64::from(halves[2 * index + 1]) << 32
            };
            let (fields, widths) = (both(&fields), both(&widths));
            pairs[index] = fields & 0xFFFF_FFFF | (fields >> 32) << (widths % 64);
            pair_widths[index] = (widths + (widths >> 32)) % 64;
        }
        for (pair, width) in pairs.into_iter().zip(pair_widths) {
            let (start, skip) = (position / 8, position % 8);
            held |= pair << skip;
            held.write(&mut raw[start..start + 8]);
            held >>= (skip + width as usize) & 56;
            position += width as usize;
        }
    }
    position
}

#[inline(always)]
pub fn join(
    cpu: impl SimdOps,
    classes: &[[u8; LANES]],
    raw: &[u8],
    mut position: usize,
    numbers: &mut [Lanes],
) -> Option<usize> {
    if classes.as_flattened().iter().fold(0, |top, &class| class.max(top)) >= CLASSES {
        return None;
    }
    for (classes, numbers) in classes.iter().zip(numbers) {
        let (start, copy) = (position / 8, &mut None);
        let window = match raw.get(start..start + RAW_WINDOW) {
            Some(window) => &window.as_chunks().0[0],
            None => copy.insert(padded(raw.get(start..).unwrap_or_default())),
        };
        let width;
        (*numbers, width) = cpu.join_numbers(*classes, window, position % 8);
        position += width;
    }
    Some(position)
}
