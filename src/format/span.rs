//! A span's header: how much of the block it covers, and with which model.

use super::block::BlockKind;
use super::matches::MatchesHeader;
use super::records::RecordsHeader;
use super::wire::{Fields, put_varint};
use crate::error::require_in;
use crate::filter::{FilterParams, WordTransform};
use crate::{Error, Result};

/// In the first byte: the mark of a block's last span, and the rest of it for each model but planes.
const LAST: u8 = 0x80;
const MATCHES: u8 = 0x40;
const RECORDS: u8 = 0x41;

#[derive(Debug, Clone)]
pub struct SpanHeader {
    pub size: usize,
    pub model: Model,
}

/// How a span's bytes were turned into streams.
#[derive(Debug, Clone)]
pub enum Model {
    Planes(FilterParams),
    Matches(MatchesHeader),
    Records(RecordsHeader),
}

impl SpanHeader {
    /// The last span of a block covers what is left, so its size is not written.
    pub fn write(&self, block_left: usize, out: &mut Vec<u8>) {
        let model = match self.model {
            Model::Planes(filter) => filter_byte(filter),
            Model::Matches(_) => MATCHES,
            Model::Records(_) => RECORDS,
        };
        if self.size == block_left {
            out.push(model | LAST);
        } else {
            out.push(model);
            put_varint(out, self.size as u64);
        }
        match self.model {
            Model::Planes(FilterParams { stride: 1, .. }) => {}
            Model::Planes(filter) => out.extend([filter.lead as u8, filter.plane_deltas]),
            Model::Matches(header) => header.write(out),
            Model::Records(ref header) => header.write(out),
        }
    }

    /// Reads the header of a span in a block of this `kind` that has `left` bytes to go.
    pub fn read(input: &mut &[u8], kind: BlockKind, left: usize) -> Result<Self> {
        let first = input.byte()?;
        let read_size = |input: &mut &[u8]| match first & LAST {
            0 => input.size(1..=left - 1, "a span does not fit its block"),
            _ => Ok(left),
        };
        if kind == BlockKind::Long
            && let model @ (MATCHES | RECORDS) = first & !LAST
        {
            let size = read_size(input)?;
            let model = match model {
                MATCHES => Model::Matches(MatchesHeader::read(input, size)?),
                _ => Model::Records(RecordsHeader::read(input, size)?),
            };
            return Ok(Self { size, model });
        }
        let mut filter =
            filter_of(first & !LAST).ok_or(Error::unsupported("filter", first & !LAST))?;
        let size = read_size(input)?;
        if filter.stride > 1 {
            (filter.lead, filter.plane_deltas) = (input.byte()?.into(), input.byte()?);
        }
        let FilterParams { stride, lead, plane_deltas, .. } = filter;
        require_in(lead, 0..=stride - 1, "a span has no whole word")?;
        require_in(lead + stride, 1..=size, "a span has no whole word")?;
        require_in(
            usize::from(plane_deltas),
            0..=(1 << stride) - 1,
            "a span has a delta on a plane it lacks",
        )?;
        Ok(Self { size, model: Model::Planes(filter) })
    }

    /// How many bytes lie between the header and the first section.
    pub fn raw_len(&self) -> usize {
        match self.model {
            Model::Planes(filter) => self.size - filter.word_range(self.size).len(),
            Model::Matches(header) => header.raw_len(),
            Model::Records(ref header) => self.size - header.grid.range().len(),
        }
    }

    /// The size of all its streams together, unless they have headers of their own.
    pub fn streams_len(&self) -> Option<usize> {
        match self.model {
            Model::Planes(filter) => Some(filter.word_range(self.size).len()),
            Model::Matches(header) => Some(header.stream_sizes().iter().sum()),
            Model::Records(_) => None,
        }
    }
}

fn filter_byte(filter: FilterParams) -> u8 {
    let transform = match filter.transform {
        WordTransform::Kept => 0,
        WordTransform::Delta => 1,
        WordTransform::Rotated => 2,
    };
    transform << 4 | filter.stride as u8
}

fn filter_of(byte: u8) -> Option<FilterParams> {
    let transform = match byte >> 4 {
        0 => WordTransform::Kept,
        1 => WordTransform::Delta,
        2 => WordTransform::Rotated,
        _ => return None,
    };
    Some(FilterParams::new(usize::from(byte & 15), transform))
        .filter(|filter| filter.name().is_some())
}
