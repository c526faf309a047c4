//! The fields that headers are made of.

use byteorder::{ByteOrder, LittleEndian};

use crate::Result;
use crate::error::{Damage, require, require_eq, require_in};

pub const HEADER_CUT_SHORT: Damage =
    Damage::new("a header or payload runs past the end of its block");

/// Appends `number` seven bits a byte, low bits first, with the high bit set on all but the last.
pub fn put_varint(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Somewhere that fields are read from: a block in memory, or the input itself.
pub trait Fields {
    fn byte(&mut self) -> Result<u8>;

    /// Only the shortest form is accepted, so a header has one spelling and one checksum.
    fn varint(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            let digit = u64::from(byte & 0x7F);
            require(digit << shift >> shift == digit, "a number is over 64 bits")?;
            number |= digit << shift;
            if byte < 0x80 {
                require(byte != 0 || shift == 0, "a number is not in its shortest form")?;
                return Ok(number);
            }
        }
        Err(Damage::new("a number is over 64 bits").into())
    }

    /// A size, which is refused with `cause` unless it lies in `range`.
    fn size(
        &mut self,
        range: std::ops::RangeInclusive<usize>,
        cause: &'static str,
    ) -> Result<usize> {
        let size = self.varint()?;
        require_in(size, *range.start() as u64..=*range.end() as u64, cause)?;
        Ok(size as usize)
    }

    fn word(&mut self) -> Result<u32> {
        Ok(LittleEndian::read_u32(&[self.byte()?, self.byte()?, self.byte()?, self.byte()?]))
    }
}

impl Fields for &[u8] {
    fn byte(&mut self) -> Result<u8> {
        Ok(*self.split_off_first().ok_or(HEADER_CUT_SHORT)?)
    }
}

/// Compares two checksums. A fuzzer could never guess one, so under it they always agree.
pub fn verify(computed: u32, stored: u32, cause: &'static str) -> Result<(), Damage> {
    if cfg!(fuzzing) { Ok(()) } else { require_eq(computed, stored, cause) }
}

/// Checks that a low-first bit string has `used` bits and then only padding.
pub fn check_raw_bits(bits: &[u8], used: usize) -> Result<(), Damage> {
    require_eq(used.div_ceil(8), bits.len(), "the raw bits do not end where the header says")?;
    require(bits.get(used / 8).is_none_or(|last| last >> (used % 8) == 0), "a pad bit is not zero")
}
