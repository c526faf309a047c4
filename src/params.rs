//! How hard the encoder works. Every such choice is made here.

/// All that the encoder of a block needs to know of its level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Params {
    pub filters: FilterSearch,
    pub sections: SectionParams,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FilterSearch {
    /// Guess the stride, and try its few filters on a sample.
    Likely,
    /// Try every filter at every alignment, and count the leaders exactly.
    Exhaustive,
}

/// How a stream is cut into sections and coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SectionParams {
    /// A cut can come after each piece of this many bytes.
    pub piece: usize,
    /// What a cut must save. Besides its header, a section costs time at both ends.
    pub cut_bits: u64,
    /// Streams of this many bytes or more put speed first.
    pub speed_from: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Priority {
    /// Count a sample, nudge the code, and pass up small gains.
    Speed,
    /// Count every byte, and use the optimal code.
    Size,
}

impl Params {
    pub const QUICK: Self = Self {
        filters: FilterSearch::Likely,
        sections: SectionParams { piece: 16 << 10, cut_bits: 8 * 384, speed_from: 16 << 10 },
    };
    pub const THOROUGH: Self = Self {
        filters: FilterSearch::Exhaustive,
        sections: SectionParams { piece: 2 << 10, cut_bits: 8 * 16, speed_from: usize::MAX },
    };
}

impl SectionParams {
    pub fn priority(self, stream_len: usize) -> Priority {
        if stream_len >= self.speed_from { Priority::Speed } else { Priority::Size }
    }
}
