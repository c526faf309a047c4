//! The header of a span of matches: the sizes of its streams and of its raw bytes.

use crate::Result;
use crate::format::wire::{Fields, put_varint};
use crate::kernel::MIN_MATCH;

/// What the streams of such a span hold, in their order.
pub const STREAM_NAMES: [&str; 5] =
    ["literals", "literal lengths", "match lengths", "extra lengths", "offset classes"];

#[derive(Debug, Clone, Copy)]
pub struct MatchesHeader {
    pub matches: usize,
    pub literals: usize,
    /// The bytes of varints that add to escaped lengths.
    pub extras_len: usize,
    /// The bytes of the offsets' raw bits.
    pub bits_len: usize,
}

impl MatchesHeader {
    pub fn write(self, out: &mut Vec<u8>) {
        for field in [self.matches, self.literals, self.extras_len, self.bits_len] {
            put_varint(out, field as u64);
        }
    }

    /// Reads the fields for a span of `size` bytes.
    pub fn read(input: &mut &[u8], size: usize) -> Result<Self> {
        let matches = input.size(1..=size / MIN_MATCH, "a span has no match, or too many")?;
        let literals = input
            .size(0..=size - MIN_MATCH * matches, "a span has too many literals for its matches")?;
        let extras_len = input.size(0..=size, "a span's extra lengths are too long for it")?;
        let bits_len =
            input.size(0..=input.len(), "a span's raw bits are too long for its block")?;
        Ok(Self { matches, literals, extras_len, bits_len })
    }

    pub fn raw_len(self) -> usize {
        self.bits_len
    }

    pub fn stream_sizes(self) -> [usize; STREAM_NAMES.len()] {
        [self.literals, self.matches, self.matches, self.extras_len, self.matches]
    }
}
