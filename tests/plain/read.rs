//! "Conventions": bytes, numbers and bit strings.

use super::{Result, require};

const CUT_SHORT: &str = "the data ends too soon";

/// Reads bytes from the front of a slice.
pub struct Bytes<'a> {
    rest: &'a [u8],
}

impl<'a> Bytes<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// The bytes read since `rest()` returned `start`. Checksums cover headers as they are written.
    pub fn since(&self, start: &'a [u8]) -> &'a [u8] {
        &start[..start.len() - self.rest.len()]
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let (taken, rest) = self.rest.split_at_checked(count).ok_or(CUT_SHORT)?;
        self.rest = rest;
        Ok(taken)
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn u32(&mut self) -> Result<u32> {
        Ok(little_endian(self.take(4)?) as u32)
    }

    pub fn u64(&mut self) -> Result<u64> {
        Ok(little_endian(self.take(8)?))
    }

    /// A varint that counts something in memory, so that one too big for a `usize` is refused.
    pub fn varint(&mut self) -> Result<usize> {
        usize::try_from(self.wide_varint()?).map_err(|_| "a varint is too big")
    }

    pub fn wide_varint(&mut self) -> Result<u64> {
        let mut number = 0u128;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u128::from(byte & 0x7F) << shift;
            if !bit_is_set(byte, 7) {
                require(byte != 0 || shift == 0, "a varint has a shorter form")?;
                return u64::try_from(number).map_err(|_| "a varint is too big");
            }
        }
        Err("a varint is too long")
    }
}

/// Reads a bit string from the front of a slice.
pub struct Bits<'a> {
    bytes: &'a [u8],
    bits_read: u64,
    high_first: bool,
}

impl<'a> Bits<'a> {
    pub fn low_first(bytes: &'a [u8]) -> Self {
        Self { bytes, bits_read: 0, high_first: false }
    }

    pub fn high_first(bytes: &'a [u8]) -> Self {
        Self { bytes, bits_read: 0, high_first: true }
    }

    pub fn bytes_read(&self) -> usize {
        (self.bits_read / 8) as usize
    }

    pub fn bit(&mut self) -> Result<bool> {
        let byte = *self.bytes.get(self.bytes_read()).ok_or(CUT_SHORT)?;
        let nth = (self.bits_read % 8) as usize;
        self.bits_read += 1;
        Ok(bit_is_set(byte, if self.high_first { 7 - nth } else { nth }))
    }

    /// A field of `width` bits, in the string's own bit order.
    pub fn field(&mut self, width: usize) -> Result<usize> {
        let mut field = 0;
        for nth in 0..width {
            let shift = if self.high_first { width - 1 - nth } else { nth };
            field |= usize::from(self.bit()?) << shift;
        }
        Ok(field)
    }

    pub fn unary(&mut self) -> Result<usize> {
        let mut zeros = 0;
        while !self.bit()? {
            zeros += 1;
        }
        Ok(zeros)
    }

    /// Reads the padding to a whole byte, and returns how many bits it has.
    pub fn padding(&mut self) -> Result<usize> {
        let mut pad_bits = 0;
        while !self.bits_read.is_multiple_of(8) {
            require(!self.bit()?, "padding is not zero")?;
            pad_bits += 1;
        }
        Ok(pad_bits)
    }

    pub fn require_used_up(&self) -> Result<()> {
        require(self.bytes_read() == self.bytes.len(), "bytes follow a bit string")
    }
}

pub fn bit_is_set(byte: u8, bit: usize) -> bool {
    (byte >> bit) & 1 == 1
}

/// The number in at most eight bytes.
pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| (number << 8) | u64::from(byte))
}

/// Maps 0, 1, 2, 3, … back to 0, −1, 1, −2, …, in two's complement.
pub fn undo_zigzag(number: u64) -> u64 {
    if number & 1 == 0 { number / 2 } else { !(number / 2) }
}
