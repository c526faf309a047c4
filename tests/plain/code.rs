//! "Code table", "The English table" and "Table file".

use super::crc::crc;
use super::read::{Bits, Bytes, undo_zigzag};
use super::{Result, require};

pub const MAX_LENGTH: usize = 32;
const MAX_TABLE_BYTES: usize = 200;

/// The codeword length of each byte value, or 0 for none.
pub type Code = [u8; 256];

#[rustfmt::skip]
pub const ENGLISH: Code = [
    15, 15, 15, 15, 15, 15, 15, 15, 13, 11,  6, 15, 15,  9, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
     3, 11,  8, 13, 13, 13, 13,  8, 11, 11, 13, 13,  7,  9,  6, 13,
    10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 11, 13, 13, 13, 10,
    13,  9, 10, 10, 10, 10, 11, 11, 10,  8, 13, 13, 11, 10, 10, 10,
    11, 13, 11, 10,  8, 12, 13, 10, 13, 11, 13, 13, 13, 13, 13, 13,
    13,  4,  7,  6,  5,  3,  6,  6,  5,  4, 10,  7,  5,  6,  4,  4,
     6, 11,  5,  4,  4,  6,  7,  6, 10,  6, 11, 13, 13, 13, 13, 15,
    10, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 15, 12, 15, 15, 15, 15, 12, 15, 15, 12, 12, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 14, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 10, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
];

pub struct TrainedTable {
    pub id: u32,
    pub code: Code,
}

/// For each length from 0 to 32, the byte values that have it, in order.
pub fn values_by_length(code: &Code) -> Vec<Vec<u8>> {
    let mut lists = vec![Vec::new(); MAX_LENGTH + 1];
    for (value, &length) in code.iter().enumerate() {
        if length != 0 {
            lists[usize::from(length)].push(value as u8);
        }
    }
    lists
}

pub fn symbol_count(code: &Code) -> usize {
    code.iter().filter(|&&length| length != 0).count()
}

pub fn read_code_table(input: &mut Bytes) -> Result<Code> {
    let rest = input.rest();
    let mut bits = Bits::low_first(&rest[..rest.len().min(MAX_TABLE_BYTES)]);

    // Step 1.
    let k = bits.field(2)?;
    let english_baseline = bits.bit()?;
    let zero_has_length = bits.bit()?;

    // Step 2.
    let values = read_values_with_length(&mut bits, zero_has_length)?;

    // Steps 3 and 4.
    let mut highs = Vec::new();
    for _ in &values {
        highs.push(if k < 3 { bits.unary()? } else { 0 });
    }
    bits.padding()?;

    // Steps 5 and 6.
    let mut code = [0; 256];
    let mut sum_of_steps = 0u8;
    for (value, high) in values.into_iter().zip(highs) {
        let length = if k == 3 {
            bits.field(5)? as u8 + 1
        } else {
            let zigzag = ((high << k) + bits.field(k)?) % 256;
            sum_of_steps = sum_of_steps.wrapping_add(undo_zigzag(zigzag as u64) as u8);
            let base = if english_baseline { ENGLISH[value] } else { 8 };
            base.wrapping_add(sum_of_steps)
        };
        require((1..=MAX_LENGTH).contains(&usize::from(length)), "a code length is out of range")?;
        code[value] = length;
    }
    bits.padding()?;

    input.take(bits.bytes_read())?;
    check_complete(&code)?;
    Ok(code)
}

fn read_values_with_length(bits: &mut Bits, zero_has_length: bool) -> Result<Vec<usize>> {
    const TOO_MANY: &str = "a code table's runs pass 256";
    let mut values = Vec::new();
    let mut run_has_lengths = zero_has_length;
    let mut run_start = 0;
    while run_start < 256 {
        let width = bits.unary()?;
        require(width <= 8, TOO_MANY)?;
        let run_end = run_start + (1 << width) + bits.field(width)?;
        require(run_end <= 256, TOO_MANY)?;
        if run_has_lengths {
            values.extend(run_start..run_end);
        }
        run_has_lengths = !run_has_lengths;
        run_start = run_end;
    }
    Ok(values)
}

fn check_complete(code: &Code) -> Result<()> {
    // Scaled so that every 2^−length is a whole number.
    const ONE: u64 = 1 << MAX_LENGTH;
    let lengths = code.iter().filter(|&&length| length != 0);
    let sum: u64 = lengths.map(|&length| ONE >> length).sum();
    let is_single_value = symbol_count(code) == 1 && code.contains(&1);
    require(sum == ONE || is_single_value, "a code is not complete")
}

pub fn read_table_file(file: &[u8]) -> Result<TrainedTable> {
    let mut input = Bytes::new(file);
    require(input.take(4)? == b"\x89HUT", "not a table file")?;
    require(input.byte()? == 1, "unknown version: made by a newer huff")?;
    let code = read_code_table(&mut input)?;
    require(symbol_count(&code) == 256, "a table file lacks a byte value")?;
    let id = input.u32()?;
    require(id == crc(&[&code]), "a table file's id is wrong")?;
    require(input.rest().is_empty(), "bytes follow a table file's id")?;
    Ok(TrainedTable { id, code })
}
