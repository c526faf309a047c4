//! "Programs": machine code whose branches were made absolute.

use std::ops::Range;

use super::read::Bytes;
use super::section::Body;
use super::{Result, require};

pub struct Region {
    is_arm: bool,
    range: Range<usize>,
    origin: u64,
}

/// Reads the list, if the body starts with one.
pub fn read_list(body: &mut Body, block_size: usize) -> Result<Vec<Region>> {
    let (mut regions, mut end) = (Vec::new(), 0usize);
    if body.input.rest().first() != Some(&0x7F) {
        return Ok(regions);
    }
    body.header_field(Bytes::byte)?;
    let count = body.header_field(Bytes::varint)?;
    require((1..=256).contains(&count), "a list has no regions, or too many")?;
    for _ in 0..count {
        let machine = body.header_field(Bytes::byte)?;
        require(machine <= 1, "unknown machine: made by a newer huff")?;
        let start = end.saturating_add(body.header_field(Bytes::varint)?);
        end = start.saturating_add(body.header_field(Bytes::varint)?);
        let origin = body.header_field(Bytes::wide_varint)?;
        require(start < end && end <= block_size && origin < 1 << 32, "a region is out of range")?;
        regions.push(Region { is_arm: machine == 1, range: start..end, origin });
    }
    Ok(regions)
}

impl Region {
    pub fn undo(&self, block: &mut [u8]) {
        let (code, address) =
            (&mut block[self.range.clone()], self.origin + self.range.start as u64);
        if self.is_arm { undo_arm(code, address) } else { undo_x86(code, address) }
    }
}

fn undo_x86(code: &mut [u8], address: u64) {
    let mut place = 0;
    while place < code.len() {
        let operand = match code[place..] {
            [0xE8, ..] => place + 1,
            [0x89 | 0x8B | 0x8D, m, ..] if m & 0xC7 == 0x05 => place + 2,
            _ => {
                place += 1;
                continue;
            }
        };
        let Some(bytes) = code[operand..].first_chunk_mut() else { return };
        place = operand + 4;
        let (mut number, half) = (i64::from(i32::from_be_bytes(*bytes)), 1 << 26);
        if (-half..half).contains(&number) {
            number = (number - (address as i64 + place as i64) + half).rem_euclid(2 * half) - half;
        }
        *bytes = (number as i32).to_le_bytes();
    }
}

fn undo_arm(code: &mut [u8], address: u64) {
    for (bytes, address) in code.as_chunks_mut().0.iter_mut().zip((address..).step_by(4)) {
        let mut word = u64::from(u32::from_le_bytes(*bytes));
        // Where each bit of the field lies in the word, and the bytes that it counts in.
        let (places, unit): (Vec<u32>, u64) = match word {
            _ if word >> 26 == 0b100101 => ((0..26).collect(), 4),
            _ if word & 0x9F00_0000 == 0x9000_0000 => ((29..=30).chain(5..=23).collect(), 4096),
            _ => continue,
        };
        let field: u64 = (0..).zip(&places).map(|(bit, place)| (word >> place & 1) << bit).sum();
        for (bit, place) in (0..).zip(&places) {
            word = word & !(1 << place) | (field.wrapping_sub(address / unit) >> bit & 1) << place;
        }
        *bytes = (word as u32).to_le_bytes();
    }
}
