//! The public face of a code, for any alphabet.

use super::canonical::codewords;
use super::{MAX_LENGTH, optimal_lengths};
use crate::{Error, Result};

/// The tree keeps a symbol's number and its weight in one integer, which sets this limit.
const MAX_SYMBOLS: usize = 1 << 24;

/// A canonical Huffman code: the one that classic mode would use for the same counts.
///
/// Symbols are numbered by their place among the weights. No codeword is longer than 32 bits, and
/// within that limit no prefix code is shorter on average.
///
/// ```
/// let code = huff::PrefixCode::new(&[5, 2, 1, 1, 2, 0])?;
/// assert_eq!(code.lengths(), [1, 3, 4, 4, 2, 0]);
/// assert_eq!(code.codewords(), [0b0, 0b110, 0b1110, 0b1111, 0b10, 0]);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PrefixCode {
    lengths: Vec<u8>,
    codewords: Vec<u32>,
}

impl PrefixCode {
    /// Builds the code for up to 2^24 weights.
    pub fn new(weights: &[u64]) -> Result<Self> {
        if weights.len() > MAX_SYMBOLS {
            let (cause, found) = ("a code has at most 2^24 symbols", Some(weights.len() as u64));
            return Err(Error::InvalidArgument { cause, found });
        }
        let weights: Vec<u128> = weights.iter().map(|&weight| weight.into()).collect();
        let lengths = optimal_lengths(&weights, MAX_LENGTH);
        Ok(Self { codewords: codewords(&lengths), lengths })
    }

    /// The bits in each symbol's codeword. That is 0 for a weight of 0, and 1 for a lone symbol.
    pub fn lengths(&self) -> &[u8] {
        &self.lengths
    }

    /// Each symbol's codeword, in the low bits, to be sent from the highest of those down.
    pub fn codewords(&self) -> &[u32] {
        &self.codewords
    }
}
