//! A span's header: how much of the block it covers, and with which filter.

use super::wire::{Fields, put_varint};
use crate::error::require;
use crate::filter::{FilterParams, WordTransform};
use crate::{Error, Result};

const LAST: u8 = 0x80;

/// The number that stands for a transform in bits 4 to 6 of a span's first byte.
fn transform_number(transform: WordTransform) -> u8 {
    match transform {
        WordTransform::Kept => 0,
        WordTransform::Delta => 1,
        WordTransform::Rotated => 2,
    }
}

fn transform_of(number: u8) -> Option<WordTransform> {
    match number {
        0 => Some(WordTransform::Kept),
        1 => Some(WordTransform::Delta),
        2 => Some(WordTransform::Rotated),
        _ => None,
    }
}

#[derive(Debug, Clone, Copy)]
pub struct SpanHeader {
    pub size: usize,
    pub filter: FilterParams,
}

impl SpanHeader {
    /// The last span of a block covers what is left, so its size is not written.
    pub fn write(self, block_left: usize, out: &mut Vec<u8>) {
        let FilterParams { stride, transform, lead, plane_deltas } = self.filter;
        let is_last = self.size == block_left;
        out.push(stride as u8 | transform_number(transform) << 4 | (u8::from(is_last) * LAST));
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
        let mut filter = transform_of(first >> 4 & 7)
            .map(|transform| FilterParams::new(usize::from(first & 15), transform))
            .filter(|filter| filter.name().is_some())
            .ok_or(Error::unsupported("filter", first & !LAST))?;
        let size = if first & LAST != 0 {
            left
        } else {
            input.size(1..=left - 1, "a span does not fit its block")?
        };
        if filter.stride > 1 {
            (filter.lead, filter.plane_deltas) = (input.byte()?.into(), input.byte()?);
        }
        let FilterParams { stride, lead, plane_deltas, .. } = filter;
        require(lead < stride && lead + stride <= size, "a span has no whole word")?;
        require(
            usize::from(plane_deltas) >> stride == 0,
            "a span has a delta on a plane it lacks",
        )?;
        Ok(Self { size, filter })
    }

    /// The size of each plane.
    pub fn plane_size(self) -> usize {
        (self.size - self.filter.lead) / self.filter.stride
    }
}
