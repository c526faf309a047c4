//! The start of a span's header: how much of the block it covers, and with which model.

use super::wire::{Fields, put_varint};
use crate::{Error, Result};

/// In the first byte, the mark of a block's last span.
const LAST: u8 = 0x80;

/// Tags below this are filters of planes.
const FIRST_LONG_TAG: u8 = 0x40;

#[derive(Debug, Clone, Copy)]
pub struct SpanHeader {
    /// Says which model reads the rest.
    pub tag: u8,
    pub size: usize,
}

impl SpanHeader {
    /// The last span of a block covers what is left, so its size is not written.
    pub fn write(self, block_left: usize, out: &mut Vec<u8>) {
        if self.size == block_left {
            out.push(self.tag | LAST);
        } else {
            out.push(self.tag);
            put_varint(out, self.size as u64);
        }
    }

    /// Reads the header of a span in a block that has `left` bytes to go.
    pub fn read(input: &mut &[u8], left: usize) -> Result<Self> {
        let first = input.byte()?;
        let size = match first & LAST {
            0 => input.size(1..=left - 1, "a span does not fit its block")?,
            _ => left,
        };
        Ok(Self { tag: first & !LAST, size })
    }

    /// Any other span needs a long block, whose checksum covers all its bytes.
    pub fn is_planes(self) -> bool {
        self.tag < FIRST_LONG_TAG
    }

    /// The error for a tag that no model has, or not in this kind of block.
    pub fn unknown(self) -> Error {
        Error::unsupported(if self.is_planes() { "filter" } else { "model" }, self.tag)
    }
}
