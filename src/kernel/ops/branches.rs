//! The branches in machine code, and other operands that count from where they stand.
//!
//! Two calls of one function differ, because each says how far away it is. With their own address
//! added they are equal, and so make matches.

use super::padded;
use crate::kernel::ops::text::scan::byte_set;
use crate::kernel::simd::{ByteSet, GROUP, SimdOps, Word};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Machine {
    X86 = 0,
    Arm64 = 1,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Conversion {
    ToAbsolute,
    ToRelative,
}

const X86_CALL: ByteSet = byte_set(&[0xE8]);
/// `mov` each way and `lea`, and the bytes after those that mean "relative to the next instruction".
const X86_LOAD: ByteSet = byte_set(&[0x89, 0x8B, 0x8D]);
const X86_RELATIVE: ByteSet = byte_set(&[0x05, 0x0D, 0x15, 0x1D, 0x25, 0x2D, 0x35, 0x3D]);

/// An operand is converted if it fits this many bits with its sign. A wider one is likely no operand.
const X86_BITS: u32 = 27;

fn sign_extended(number: u32, bits: u32) -> u32 {
    ((number << (32 - bits)) as i32 >> (32 - bits)) as u32
}

#[inline(always)]
pub fn convert(
    cpu: impl SimdOps,
    machine: Machine,
    conversion: Conversion,
    address: u32,
    code: &mut [u8],
) -> usize {
    match machine {
        Machine::X86 => convert_x86(cpu, conversion, address, code),
        Machine::Arm64 => convert_arm64(conversion, address, code),
    }
}

/// Only operands change, and the scan passes over those. So it finds the same ones in both directions.
#[inline(always)]
fn convert_x86(cpu: impl SimdOps, conversion: Conversion, address: u32, code: &mut [u8]) -> usize {
    let (mut next, mut count) = (0, 0);
    // Groups overlap by a byte, so that each pair of bytes lies in one.
    for start in (0..code.len()).step_by(GROUP - 1) {
        let group = code[start..].first_chunk().copied().unwrap_or_else(|| padded(&code[start..]));
        let loads = cpu.members(&X86_LOAD, group) & cpu.members(&X86_RELATIVE, group) >> 1;
        let mut opcodes = loads | cpu.members(&X86_CALL, group) & u64::MAX >> 1;
        while opcodes != 0 {
            let place = opcodes.trailing_zeros();
            opcodes &= opcodes - 1;
            let (opcode, operand) = (
                start + place as usize,
                start + place as usize + 1 + (loads >> place & 1) as usize,
            );
            if opcode < next {
                continue;
            }
            next = operand + 4;
            let Some(bytes) = code.get_mut(operand..next) else {
                return count;
            };
            // With the high bytes first, they and the opcode make a match even where the target is new.
            let (is_forward, end) =
                (conversion == Conversion::ToAbsolute, address.wrapping_add(next as u32));
            let mut number =
                if is_forward { u32::read(bytes) } else { u32::read(bytes).swap_bytes() };
            if number == sign_extended(number, X86_BITS) {
                number = sign_extended(
                    number.wrapping_add(if is_forward { end } else { end.wrapping_neg() }),
                    X86_BITS,
                );
                count += 1;
            }
            if is_forward { number.swap_bytes() } else { number }.write(bytes);
        }
    }
    count
}

#[inline(always)]
fn convert_arm64(conversion: Conversion, address: u32, code: &mut [u8]) -> usize {
    let signed = |distance: u32| {
        if conversion == Conversion::ToAbsolute { distance } else { distance.wrapping_neg() }
    };
    let mut count = 0u32;
    for (index, bytes) in code.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let (word, address) = (u32::read(bytes), address.wrapping_add(4 * index as u32));
        // `bl` counts words, in its low 26 bits.
        let (is_call, call) = (
            word >> 26 == 0x25,
            word & 0xFC00_0000 | word.wrapping_add(signed(address >> 2)) & 0x03FF_FFFF,
        );
        // `adrp` counts pages of 4 KiB, in bits 29 and 30 and above those bits 5 to 23.
        let pages = (word >> 29 & 3 | word >> 3 & 0x001F_FFFC).wrapping_add(signed(address >> 12));
        let page = word & 0x9F00_001F | (pages & 3) << 29 | (pages & 0x001F_FFFC) << 3;
        count += u32::from(is_call & (sign_extended(word, 26) == sign_extended(word, 22)));
        let other = if word & 0x9F00_0000 == 0x9000_0000 { page } else { word };
        if is_call { call } else { other }.write(bytes);
    }
    count as usize
}
