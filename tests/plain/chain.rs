//! "Chains": short blocks that share matches and codes.

use super::classes::raw_bit_count;
use super::code::{Code, ENGLISH, read_code_table, values_by_length};
use super::matches::offset_for;
use super::read::{Bits, Bytes};
use super::symbol_order::read_codeword;
use super::{Result, require};

pub struct Chain {
    original: Vec<u8>,
    block_count: usize,
    offsets: Vec<usize>,
    /// The values of each length, for codes 1 to 4.
    codes: Vec<Vec<Vec<u8>>>,
}

impl Chain {
    pub fn new() -> Self {
        let mut numbers: Code = [0; 256];
        numbers[..32].fill(6);
        numbers[32..96].fill(7);
        let codes = [numbers, ENGLISH, numbers, numbers].iter().map(values_by_length).collect();
        Self { original: Vec::new(), block_count: 0, offsets: Vec::new(), codes }
    }

    pub fn decode_block(&mut self, body: &[u8], size: usize, has_tables: bool) -> Result<Vec<u8>> {
        let (start, mut input) = (self.original.len(), Bytes::new(body));
        self.block_count += 1;
        require(start + size <= 1_048_576 && self.block_count <= 16_384, "a chain is too long")?;
        if has_tables {
            for code in &mut self.codes {
                *code = values_by_length(&read_code_table(&mut input)?);
            }
        } else if body.len() == size {
            self.original.extend(body);
            return Ok(body.to_vec());
        }
        let (mut bits, end) = (Bits::high_first(input.rest()), start + size);
        while self.original.len() < end {
            let literals = read_number(&mut bits, &self.codes[0])?;
            require(literals <= end - self.original.len(), "literals pass their block")?;
            for _ in 0..literals {
                self.original.push(read_codeword(&mut bits, &self.codes[1])?);
            }
            if self.original.len() < end {
                let length = read_number(&mut bits, &self.codes[2])? + 3;
                let offset = offset_for(read_number(&mut bits, &self.codes[3])?, &self.offsets);
                self.offsets.push(offset);
                require(length <= end - self.original.len(), "a match passes its block")?;
                require(offset <= self.original.len(), "a match starts before its chain")?;
                for _ in 0..length {
                    self.original.push(self.original[self.original.len() - offset]);
                }
            }
        }
        bits.padding()?;
        bits.require_used_up().map(|()| self.original[start..].to_vec())
    }
}

fn read_number(bits: &mut Bits, code: &[Vec<u8>]) -> Result<usize> {
    let class = read_codeword(bits, code)?;
    require(class < 96, "a class is out of range")?;
    let w = raw_bit_count(class);
    Ok(((usize::from(class) - 4 * w) << w) + bits.field(w)?)
}
