//! "Symbol order": canonical codewords, one after another.

use super::Result;
use super::code::{Code, values_by_length};
use super::read::Bits;

/// Returns the section's `size` bytes, and the number of pad bits in its payload.
pub fn decode(code: &Code, payload: &[u8], size: usize) -> Result<(Vec<u8>, usize)> {
    let values_by_length = values_by_length(code);
    let mut bits = Bits::high_first(payload);
    let mut bytes = Vec::new();
    for _ in 0..size {
        bytes.push(read_codeword(&mut bits, &values_by_length)?);
    }
    let pad_bits = bits.padding()?;
    bits.require_used_up()?;
    Ok((bytes, pad_bits))
}

/// The codewords of one length are consecutive numbers, so the first is enough to place the rest.
pub fn read_codeword(bits: &mut Bits, values_by_length: &[Vec<u8>]) -> Result<u8> {
    let mut codeword = 0u64;
    let mut first_of_length = 0u64;
    for values in &values_by_length[1..] {
        codeword = 2 * codeword + u64::from(bits.bit()?);
        if let Some(&value) = values.get((codeword - first_of_length) as usize) {
            return Ok(value);
        }
        first_of_length = 2 * (first_of_length + values.len() as u64);
    }
    // Only the code of a single byte value leaves bit patterns unused.
    Err("the bits are not a codeword")
}
