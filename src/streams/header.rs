//! The header of a stream: its size, and what stands between it and sections.

use super::lz::{self, MatchesHeader};
use crate::format::wire::{Fields, put_varint};
use crate::{Error, Result};

/// A sorted stream moves its bytes in bundles of this many.
pub const BUNDLE: usize = 32;

#[derive(Debug, Clone, Copy)]
pub struct StreamHeader {
    pub size: usize,
    pub form: Form,
}

#[derive(Debug, Clone, Copy)]
pub enum Form {
    Plain,
    Sorted,
    Matches(MatchesHeader),
}

impl StreamHeader {
    pub fn write(self, out: &mut Vec<u8>) {
        out.push(match self.form {
            Form::Plain => 0,
            Form::Sorted => 1,
            Form::Matches(_) => 2,
        });
        put_varint(out, self.size as u64);
        if let Form::Matches(header) = self.form {
            header.write(out);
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
            other => return Err(Error::unsupported("form of stream", other)),
        };
        Ok(Self { size, form })
    }

    /// How many bytes lie between the header and the first section.
    pub fn raw_len(self) -> usize {
        match self.form {
            Form::Plain | Form::Sorted => 0,
            Form::Matches(header) => header.raw_len(),
        }
    }

    /// The size of each part that is written as sections, and its name if there are several.
    pub fn parts(self) -> Vec<(Option<&'static str>, usize)> {
        match self.form {
            Form::Plain => vec![(None, self.size)],
            Form::Sorted => vec![(Some("keys"), self.size / BUNDLE), (Some("sorted"), self.size)],
            Form::Matches(header) => {
                lz::STREAM_NAMES.map(Some).into_iter().zip(header.stream_sizes()).collect()
            }
        }
    }
}
