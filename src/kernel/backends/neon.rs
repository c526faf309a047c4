//! The back end for 64-bit ARM: a group is four registers.
//!
//! Packing, byte planes and rows keep their portable form, which the compiler turns into NEON here.
//! So do raw bits, which take one unaligned load each.

use std::arch::aarch64::*;

use super::shuffle16::{self, Lane, Shuffle, cast, lane};
use crate::kernel::dispatch::{Kernel, impl_kernel};
use crate::kernel::simd::{
    ByteSet, COMPARED, Group, LANES, Lanes, OFFSET_BIAS, REPEATS, ROW, SimdOps, Word,
};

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
cast!(halves: [u8; COMPARED] => [uint8x16_t; 2]);
cast!(words: Lanes => [uint32x4_t; 2]);
cast!(numbers_of: [uint32x4_t; 2] => Lanes);
cast!(row_quarters: [u32; ROW] => [uint32x4_t; 4]);
cast!(table_of_words: [[uint32x4_t; 2]; 2] => uint8x16x4_t);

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

    #[inline(always)]
    fn prefix_sums<W: Word>(self, group: Group, carry: &mut Group) -> Group {
        shuffle16::prefix_sums::<W>(self, group, carry)
    }

    #[inline(always)]
    fn resolve_repeats(self, before: Lanes, numbers: Lanes) -> Lanes {
        // Each lane points at the one that it repeats, or at itself, in `before` and then these.
        // Following every pointer at once halves each chain, so three rounds reach all their ends.
        let [low, high] = words(numbers);
        // SAFETY: `self` proves the features.
        unsafe {
            let small = vqmovn_u16(vcombine_u16(vqmovn_u32(low), vqmovn_u32(high)));
            let back = vand_u8(vmvn_u8(small), vclt_u8(small, vdup_n_u8(REPEATS as u8)));
            let lanes = vector(const { lane!(|place| place) });
            let mut sources = vaddq_u8(lanes, vcombine_u8(vdup_n_u8(0), back));
            for _ in 0..LANES.ilog2() {
                sources = vqtbl1q_u8(sources, sources);
            }
            let bias = vdupq_n_u32(OFFSET_BIAS);
            let table =
                table_of_words([words(before), [vsubq_u32(low, bias), vsubq_u32(high, bias)]]);
            let spreads =
                const { [lane!(|place| LANES + place / 4), lane!(|place| LANES + 4 + place / 4)] };
            numbers_of(spreads.map(|spread| {
                let starts = vshlq_n_u8::<2>(vqtbl1q_u8(sources, vector(spread)));
                let places = vaddq_u8(starts, vector(const { lane!(|place| place % 4) }));
                vreinterpretq_u32_u8(vqtbl4q_u8(table, places))
            }))
        }
    }

    #[inline(always)]
    fn equal_bytes(self, a: [u8; COMPARED], b: [u8; COMPARED]) -> u32 {
        let (a, b) = (halves(a), halves(b));
        // SAFETY: `self` proves the features.
        let [low, high] = unsafe { [vceqq_u8(a[0], b[0]), vceqq_u8(a[1], b[1])] };
        self.mask_of([low, high, low, high]) as u32
    }

    #[inline(always)]
    fn just_below(self, row: [u32; ROW], entry: u32, reach: u32) -> u32 {
        // SAFETY: `self` proves the features.
        let flags = unsafe {
            let [a, b, c, d] = row_quarters(row).map(|old| {
                vmovn_u32(vcltq_u32(
                    vsubq_u32(vdupq_n_u32(entry.wrapping_sub(1)), old),
                    vdupq_n_u32(reach),
                ))
            });
            vcombine_u8(vmovn_u16(vcombine_u16(a, b)), vmovn_u16(vcombine_u16(c, d)))
        };
        u32::from(self.mask_of([flags; 4]) as u16)
    }
}
