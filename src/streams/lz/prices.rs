//! What each symbol of the streams of matches takes, going by an earlier parse.

use crate::kernel::{ESCAPE, LOG_PLACES, MIN_MATCH, classify, log2};

/// Prices are in sixteenths of a bit.
const BIT: u32 = 16;

/// About what the extra of a long length takes.
const EXTRA: u32 = 10 * BIT;

/// A symbol that has not been seen counts as one part in this many of a sighting.
const UNSEEN: u32 = 2;

/// A figure for each symbol of each stream.
#[derive(Clone)]
pub struct PerSymbol {
    pub literals: [u32; 256],
    pub literal_lens: [u32; 256],
    pub match_lens: [u32; 256],
    pub classes: [u32; 256],
}

/// The symbol of a length that has had its least taken off.
pub fn length_symbol(len: usize) -> usize {
    len.min(ESCAPE.into())
}

impl PerSymbol {
    pub fn zeros() -> Self {
        Self { literals: [0; 256], literal_lens: [0; 256], match_lens: [0; 256], classes: [0; 256] }
    }

    /// Counts to start from, for bytes that have these. Short lengths are taken to be the common ones.
    pub fn first_guess(literals: [u32; 256]) -> Self {
        let falling = std::array::from_fn(|len| 4096 / (len as u32 + 2).pow(2));
        let classes = std::array::from_fn(|class| if class < 80 { 32 } else { 0 });
        Self { literals, literal_lens: falling, match_lens: falling, classes }
    }
}

pub struct Prices(PerSymbol);

impl Prices {
    pub fn new(counts: &PerSymbol) -> Self {
        let prices = |counts: &[u32; 256]| {
            let total = log2(UNSEEN * counts.iter().sum::<u32>() + 256);
            // No codeword is shorter than a bit.
            counts.map(|count| (((total - log2(UNSEEN * count + 1)) * BIT) >> LOG_PLACES).max(BIT))
        };
        let lengths = |counts| {
            let mut prices = prices(counts);
            prices[usize::from(ESCAPE)] += EXTRA;
            prices
        };
        Self(PerSymbol {
            literals: prices(&counts.literals),
            literal_lens: lengths(&counts.literal_lens),
            match_lens: lengths(&counts.match_lens),
            classes: prices(&counts.classes),
        })
    }

    pub fn literal(&self, byte: u8) -> u32 {
        self.0.literals[usize::from(byte)]
    }

    pub fn literal_len(&self, len: u32) -> u32 {
        self.0.literal_lens[length_symbol(len as usize)]
    }

    pub fn match_len(&self, len: usize) -> u32 {
        self.0.match_lens[length_symbol(len - MIN_MATCH)]
    }

    /// That of the number that stands for an offset.
    pub fn offset(&self, number: u32) -> u32 {
        let (class, raw_bits) = classify(number);
        self.0.classes[usize::from(class)] + BIT * raw_bits
    }
}
