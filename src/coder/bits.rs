//! Bit strings whose first bit is the high bit of the first byte.

use super::{BITS_LEFT_OVER, PADDING_NOT_ZERO};
use crate::error::Damage;

/// How many bits one [`peek`] is sure to give, and one [`BitWriter::flush`] to make room for.
pub const WINDOW_BITS: usize = 56;

/// Bits that have yet to fill a byte.
#[derive(Default, Clone, Copy)]
pub struct BitWriter {
    bits: u64,
    count: u32,
}

impl BitWriter {
    /// Adds the low `count` bits of `bits`, whose others are zero.
    #[inline(always)]
    pub fn push(&mut self, bits: u64, count: u32) {
        self.bits = self.bits << count | bits;
        self.count += count;
    }

    /// Writes the whole bytes at `out[*at..]` and moves `at` past them. Needs room for eight.
    #[inline(always)]
    pub fn flush(&mut self, out: &mut [u8], at: &mut usize) {
        let word = self.bits.wrapping_shl(self.count.wrapping_neg());
        out[*at..*at + 8].copy_from_slice(&word.to_be_bytes());
        *at += self.count as usize / 8;
        self.count %= 8;
    }

    /// After a flush: the last byte, if one is begun, and how many pad bits it has.
    pub fn finish(self) -> (Option<u8>, u8) {
        let pad = (8 - self.count) % 8;
        ((pad > 0).then_some((self.bits << pad) as u8), pad as u8)
    }
}

/// The bits from number `position` on, at the top of a word. Past the end they are zeros.
#[inline(always)]
pub fn peek(bytes: &[u8], position: usize) -> u64 {
    let rest = bytes.get(position / 8..).unwrap_or_default();
    let word = rest.first_chunk().copied().unwrap_or_else(|| last_bytes(rest));
    u64::from_be_bytes(word) << (position % 8)
}

#[cold]
fn last_bytes(rest: &[u8]) -> [u8; 8] {
    crate::kernel::padded(rest)
}

/// Checks that exactly `pad` bits, all zero, follow `position`.
pub fn check_end(bytes: &[u8], position: usize, pad: usize) -> Result<(), Damage> {
    if position + pad != 8 * bytes.len() {
        return Err(BITS_LEFT_OVER);
    }
    if peek(bytes, position) != 0 {
        return Err(PADDING_NOT_ZERO);
    }
    Ok(())
}
