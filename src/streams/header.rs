//! The header of a stream: its size, and what stands between it and sections.

use super::lz::{self, MatchesHeader};
use crate::error::Damage;
use crate::format::block::MAX_LONG_BLOCK;
use crate::format::wire::{Fields, put_varint};
use crate::{Error, Result};

/// A sorted stream moves its bytes in bundles of this many.
pub const BUNDLE: usize = 32;

/// The most strands that a block-sorted text is cut into. Their misses of the cache then hide
/// the time of one.
pub const MAX_STRANDS: usize = 64;

#[derive(Debug, Clone)]
pub struct StreamHeader {
    pub size: usize,
    pub form: Form,
}

#[derive(Debug, Clone)]
pub enum Form {
    Plain,
    Sorted,
    Matches(MatchesHeader),
    /// A stream of ranks follows, with a header of its own.
    BlockSorted(SortingHeader),
}

/// Where the walks through a block-sorted text start.
#[derive(Debug, Clone)]
pub struct SortingHeader {
    /// How many suffixes are less than the whole text, not counting the empty one.
    pub whole: usize,
    pub strand_len: usize,
    /// The place in the column of the last byte of each strand but the last.
    pub ends: Vec<u32>,
}

impl SortingHeader {
    pub fn write(&self, out: &mut Vec<u8>) {
        let ends = self.ends.iter().map(|&end| end as usize);
        [self.whole, self.strand_len]
            .into_iter()
            .chain(ends)
            .for_each(|field| put_varint(out, field as u64));
    }

    /// Reads the fields for a text of `size` bytes.
    pub fn read(input: &mut &[u8], size: usize) -> Result<Self> {
        const OUTSIDE: &str = "a place lies outside its sorted text";
        let last = size.checked_sub(1).ok_or(Damage::new("a block-sorted text is empty"))?;
        let whole = input.size(0..=last, OUTSIDE)?;
        let strand_len = input.size(
            size.div_ceil(MAX_STRANDS)..=MAX_LONG_BLOCK,
            "strands are too many, or too long",
        )?;
        let ends =
            (0..last / strand_len).map(|_| input.size(0..=last, OUTSIDE).map(|end| end as u32));
        Ok(Self { whole, strand_len, ends: ends.collect::<Result<_>>()? })
    }
}

impl StreamHeader {
    pub fn write(self, out: &mut Vec<u8>) {
        out.push(match self.form {
            Form::Plain => 0,
            Form::Sorted => 1,
            Form::Matches(_) => 2,
            Form::BlockSorted(_) => 3,
        });
        put_varint(out, self.size as u64);
        match self.form {
            Form::Plain | Form::Sorted => {}
            Form::Matches(header) => header.write(out),
            Form::BlockSorted(header) => header.write(out),
        }
    }

    /// Reads the header of a stream that may have up to `most` bytes.
    pub fn read(input: &mut &[u8], most: usize) -> Result<Self> {
        let (form, size) =
            (input.byte()?, input.size(0..=most, "a stream is too long for its span")?);
        let form = match form {
            0 => Form::Plain,
            1 => Form::Sorted,
            2 => Form::Matches(MatchesHeader::read(input, size)?),
            3 => Form::BlockSorted(SortingHeader::read(input, size)?),
            other => return Err(Error::unsupported("form of stream", other)),
        };
        Ok(Self { size, form })
    }

    /// How many bytes lie between the header and the first section.
    pub fn raw_len(&self) -> usize {
        match self.form {
            Form::Plain | Form::Sorted | Form::BlockSorted(_) => 0,
            Form::Matches(header) => header.raw_len(),
        }
    }

    /// The size of each part that is written as sections, and its name if there are several.
    pub fn parts(&self) -> Vec<(Option<&'static str>, usize)> {
        match self.form {
            Form::BlockSorted(_) => Vec::new(),
            Form::Plain => vec![(None, self.size)],
            Form::Sorted => vec![(Some("keys"), self.size / BUNDLE), (Some("sorted"), self.size)],
            Form::Matches(header) => {
                lz::STREAM_NAMES.map(Some).into_iter().zip(header.stream_sizes()).collect()
            }
        }
    }
}
