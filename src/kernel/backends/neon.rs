//! The back end for 64-bit ARM: a group is four registers.
//!
//! Packing and byte planes keep their portable form, which the compiler turns into NEON here.

use std::arch::aarch64::*;

use super::shuffle16::{self, Lane, Shuffle, cast, lane};
use super::simd_ops::{ByteSet, SimdOps};
use crate::kernel::dispatch::impl_kernel;
use crate::kernel::ops::words::Word;
use crate::kernel::{Group, Kernel};

/// Only [`detect`] makes one, so a value proves that the CPU has NEON.
#[derive(Clone, Copy)]
struct Neon(());

impl_kernel!(Neon, "neon", #[target_feature(enable = "neon")]);

pub fn detect() -> Option<&'static dyn Kernel> {
    std::arch::is_aarch64_feature_detected!("neon").then_some(&Neon(()))
}

cast!(vector: Lane => uint8x16_t);
cast!(lane_of: uint8x16_t => Lane);
cast!(quarters: Group => [uint8x16_t; 4]);
cast!(group_of: [uint8x16_t; 4] => Group);
cast!(table_of_32: ByteSet => uint8x16x2_t);
cast!(table_of_64: Group => uint8x16x4_t);

impl Neon {
    /// Gathers a bit from each byte, which is all ones or all zeros.
    #[inline(always)]
    fn mask_of(self, flags: [uint8x16_t; 4]) -> u64 {
        let weights = vector(const { lane!(|place| 1 << (place % 8)) });
        // SAFETY: `self` proves the features.
        unsafe {
            let [a, b, c, d] = flags.map(|quarter| vandq_u8(quarter, weights));
            let fours = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
        }
    }
}

impl Shuffle for Neon {
    #[inline(always)]
    fn shuffle(self, lane: Lane, indices: Lane) -> Lane {
        // SAFETY: `self` proves the features.
        lane_of(unsafe { vqtbl1q_u8(vector(lane), vector(indices)) })
    }

    #[inline(always)]
    fn xor(self, a: Lane, b: Lane) -> Lane {
        // SAFETY: `self` proves the features.
        lane_of(unsafe { veorq_u8(vector(a), vector(b)) })
    }

    #[inline(always)]
    fn add<W: Word>(self, a: Lane, b: Lane) -> Lane {
        let (a, b) = (vector(a), vector(b));
        // SAFETY: `self` proves the features.
        lane_of(unsafe {
            match W::BYTES {
                1 => vaddq_u8(a, b),
                2 => vreinterpretq_u8_u16(vaddq_u16(
                    vreinterpretq_u16_u8(a),
                    vreinterpretq_u16_u8(b),
                )),
                4 => vreinterpretq_u8_u32(vaddq_u32(
                    vreinterpretq_u32_u8(a),
                    vreinterpretq_u32_u8(b),
                )),
                _ => vreinterpretq_u8_u64(vaddq_u64(
                    vreinterpretq_u64_u8(a),
                    vreinterpretq_u64_u8(b),
                )),
            }
        })
    }
}

impl SimdOps for Neon {
    shuffle16::shared_ops!();

    #[inline(always)]
    fn lookup<const BITS: usize>(self, table: &[u8; 256], group: Group) -> Group {
        let rows = &table.as_chunks().0[..(1usize << BITS).div_ceil(64)];
        // SAFETY: `self` proves the features.
        group_of(quarters(group).map(|mut indices| unsafe {
            if BITS <= 4 {
                return vqtbl1q_u8(quarters(rows[0])[0], indices);
            }
            let mut found = vqtbl4q_u8(table_of_64(rows[0]), indices);
            for row in &rows[1..] {
                // An index outside the row leaves what was found before.
                indices = vsubq_u8(indices, vdupq_n_u8(64));
                found = vqtbx4q_u8(found, table_of_64(*row), indices);
            }
            found
        }))
    }

    #[inline(always)]
    fn members(self, set: &ByteSet, group: Group) -> u64 {
        // SAFETY: `self` proves the features.
        self.mask_of(quarters(group).map(|bytes| unsafe {
            let entries = vqtbl2q_u8(table_of_32(*set), vandq_u8(bytes, vdupq_n_u8(31)));
            let bits = vshlq_u8(vdupq_n_u8(1), vreinterpretq_s8_u8(vshrq_n_u8::<5>(bytes)));
            vtstq_u8(entries, bits)
        }))
    }

    #[inline(always)]
    fn at_least(self, group: Group, pivot: u8) -> u64 {
        // SAFETY: `self` proves the features.
        self.mask_of(quarters(group).map(|bytes| unsafe { vcgeq_u8(bytes, vdupq_n_u8(pivot)) }))
    }
}
