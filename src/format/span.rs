//! A span's header: how much of the block it covers, and with which filter.

use super::wire::{Fields, put_varint};
use crate::error::require;
use crate::filter::{FilterParams, WordTransform};
use crate::{Error, Result};

const LAST: u8 = 0x80;
const WORDS: [WordTransform; 3] =
    [WordTransform::Kept, WordTransform::Delta, WordTransform::Rotated];

#[derive(Debug, Clone, Copy)]
pub struct SpanHeader {
    pub size: usize,
    pub reshape: FilterParams,
}

impl SpanHeader {
    /// The last span of a block covers what is left, so its size is not written.
    pub fn write(self, is_last: bool, out: &mut Vec<u8>) {
        let FilterParams { stride, words, lead, plane_deltas } = self.reshape;
        out.push(stride as u8 | (words as u8) << 4 | (u8::from(is_last) * LAST));
        if !is_last {
            put_varint(out, self.size as u64);
        }
        if stride > 1 {
            out.extend([lead as u8, plane_deltas]);
        }
    }

    /// Reads the header of a span in a block that has `left` bytes to go.
    pub fn read(input: &mut &[u8], left: usize) -> Result<Self> {
        let first = input.byte()?;
        let mut reshape = WORDS
            .get(usize::from(first >> 4 & 7))
            .map(|&words| FilterParams::new(usize::from(first & 15), words))
            .filter(|reshape| reshape.is_known())
            .ok_or(Error::unsupported("filter", first & !LAST))?;
        let size = if first & LAST != 0 {
            left
        } else {
            input.size(1..=left - 1, "a span does not fit its block")?
        };
        if reshape.stride > 1 {
            (reshape.lead, reshape.plane_deltas) = (input.byte()?.into(), input.byte()?);
        }
        let FilterParams { stride, lead, plane_deltas, .. } = reshape;
        require(lead < stride && lead + stride <= size, "a span has no whole word")?;
        require(
            usize::from(plane_deltas) >> stride == 0,
            "a span has a delta on a plane it lacks",
        )?;
        Ok(Self { size, reshape })
    }

    /// The size of each plane.
    pub fn plane_size(self) -> usize {
        (self.size - self.reshape.lead) / self.reshape.stride
    }
}
