//! The list of a block's machine code, which may come before its first span.

use std::ops::Range;

use super::wire::{Fields, put_varint};
use crate::kernel::Machine;
use crate::{Error, Result};

/// No span starts with this byte.
pub const TAG: u8 = 0x7F;

const MAX_REGIONS: usize = 256;

/// Some bytes of a block whose branches were made absolute before its spans were written.
#[derive(Clone)]
pub struct Region {
    pub machine: Machine,
    pub range: Range<usize>,
    /// What the block's first byte counts as.
    pub origin: u32,
}

impl Region {
    pub fn address(&self) -> u32 {
        self.origin.wrapping_add(self.range.start as u32)
    }
}

pub fn write(regions: &[Region], out: &mut Vec<u8>) {
    out.push(TAG);
    put_varint(out, regions.len() as u64);
    let mut end = 0;
    for Region { machine, range, origin } in regions {
        out.push(*machine as u8);
        for field in
            [range.start - std::mem::replace(&mut end, range.end), range.len(), *origin as usize]
        {
            put_varint(out, field as u64);
        }
    }
}

/// Reads the list of a block of `size` bytes, from its tag on.
pub fn read(input: &mut &[u8], size: usize) -> Result<Vec<Region>> {
    const OUTSIDE: &str = "machine code lies outside its block";
    input.byte()?;
    let (count, mut end) =
        (input.size(1..=MAX_REGIONS, "a block lists no machine code, or too much")?, 0);
    let region = |_| {
        let machine = match input.byte()? {
            0 => Machine::X86,
            1 => Machine::Arm64,
            other => return Err(Error::unsupported("machine", other)),
        };
        let start = end + input.size(0..=size - end, OUTSIDE)?;
        end = start + input.size(1..=size - start, OUTSIDE)?;
        let origin = input.size(0..=u32::MAX as usize, "an address is over 32 bits")? as u32;
        Ok(Region { machine, range: start..end, origin })
    };
    (0..count).map(region).collect()
}
