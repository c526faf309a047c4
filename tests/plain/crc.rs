//! The CRC-32 of gzip and PNG.

use super::read::Bytes;
use super::{Result, require};

const POLYNOMIAL: u32 = 0xEDB8_8320;

/// What eight steps of the division do to each byte value.
static TABLE: [u32; 256] = {
    let mut table = [0; 256];
    let mut value = 0;
    while value < 256 {
        let mut remainder = value as u32;
        let mut step = 0;
        while step < 8 {
            remainder = (remainder >> 1) ^ ((remainder & 1) * POLYNOMIAL);
            step += 1;
        }
        table[value] = remainder;
        value += 1;
    }
    table
};

/// The CRC of the parts, joined.
pub fn crc(parts: &[&[u8]]) -> u32 {
    parts.iter().fold(0, |so_far, part| extend_crc(so_far, part))
}

/// CRC(a ‖ `bytes`), given CRC(a).
pub fn extend_crc(so_far: u32, bytes: &[u8]) -> u32 {
    let mut remainder = !so_far;
    for &byte in bytes {
        remainder = (remainder >> 8) ^ TABLE[usize::from(remainder as u8 ^ byte)];
    }
    !remainder
}

pub fn read_checksum(input: &mut Bytes, expected: impl FnOnce() -> u32) -> Result<u32> {
    let checksum = input.u32()?;
    // A fuzzer cannot guess checksums, and would never get past the first.
    require(ignores_checksums() || checksum == expected(), "a checksum does not match")?;
    Ok(checksum)
}

#[allow(unexpected_cfgs, reason = "only the fuzzer's build declares `fuzzing`")]
fn ignores_checksums() -> bool {
    cfg!(fuzzing)
}
