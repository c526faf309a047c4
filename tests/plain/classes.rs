//! "Classes": a number as a class and raw bits.

use super::read::Bits;
use super::{Result, require};

/// "Class c has w = max(0, ⌊c / 4⌋ − 1) raw bits."
pub fn raw_bit_count(class: u8) -> usize {
    usize::from(class / 4).saturating_sub(1)
}

/// "The number is (c − 4w) × 2^w + r." The class must be below `class_count`.
pub fn read_number(class: u8, class_count: u8, raw_bits: &mut Bits) -> Result<u64> {
    require(class < class_count, "a class is out of range")?;
    let w = raw_bit_count(class);
    // Not `Bits::field`, as r can be wider than a `usize`.
    let mut r = 0;
    for nth in 0..w {
        r |= u64::from(raw_bits.bit()?) << nth;
    }
    Ok(((u64::from(class) - 4 * w as u64) << w) + r)
}
