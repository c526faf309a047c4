//! The back end for WebAssembly with vectors. They cannot be detected at run time, so a build has it or not.
//!
//! Its shuffle is the shared one. The steps that are not replaced here compile to vectors well enough.

use std::arch::wasm32::*;

use super::shuffle16::{self, LANE, Lane, Shuffle, cast, lane};
use crate::kernel::dispatch::{Kernel, impl_kernel};
use crate::kernel::simd::{
    ByteSet, COMPARED, Group, LANES, Lanes, OFFSET_BIAS, REPEATS, SimdOps, Word,
};

#[derive(Clone, Copy)]
struct Simd128;

impl_kernel!(Simd128, "simd128", #[target_feature(enable = "simd128")]);

pub fn detect() -> Option<&'static dyn Kernel> {
    Some(&Simd128)
}

cast!(vector: Lane => v128);
cast!(lane_of: v128 => Lane);
cast!(quarters: Group => [v128; 4]);
cast!(group_of: [v128; 4] => Group);
cast!(words: Lanes => [v128; 2]);
cast!(numbers_of: [v128; 2] => Lanes);
cast!(halves: [u8; COMPARED] => [v128; 2]);

/// Gathers the top bit of each byte.
#[inline(always)]
fn mask_of<const N: usize>(flags: [v128; N]) -> u64 {
    (0..N).map(|index| u64::from(u8x16_bitmask(flags[index])) << (LANE * index)).sum()
}

/// Picks from several rows in one. An index outside a row picks zero from it.
#[inline(always)]
fn pick(rows: &[Lane], mut indices: v128) -> v128 {
    let mut found = u8x16_splat(0);
    for row in rows {
        found = v128_or(found, u8x16_swizzle(vector(*row), indices));
        indices = u8x16_sub(indices, u8x16_splat(LANE as u8));
    }
    found
}

impl Shuffle for Simd128 {
    #[inline(always)]
    fn shuffle(self, lane: Lane, indices: Lane) -> Lane {
        lane_of(u8x16_swizzle(vector(lane), vector(indices)))
    }

    #[inline(always)]
    fn xor(self, a: Lane, b: Lane) -> Lane {
        lane_of(v128_xor(vector(a), vector(b)))
    }

    #[inline(always)]
    fn add<W: Word>(self, a: Lane, b: Lane) -> Lane {
        let (a, b) = (vector(a), vector(b));
        lane_of(match W::BYTES {
            1 => u8x16_add(a, b),
            2 => u16x8_add(a, b),
            4 => u32x4_add(a, b),
            _ => u64x2_add(a, b),
        })
    }
}

impl SimdOps for Simd128 {
    shuffle16::shared_ops!();

    #[inline(always)]
    fn lookup<const BITS: usize>(self, table: &[u8; 256], group: Group) -> Group {
        let rows = &table.as_chunks().0[..(1usize << BITS).div_ceil(LANE)];
        let [a, b, c, d] = quarters(group);
        group_of([pick(rows, a), pick(rows, b), pick(rows, c), pick(rows, d)])
    }

    #[inline(always)]
    fn members(self, set: &ByteSet, group: Group) -> u64 {
        let top_bits = vector(const { lane!(|place| 1 << (place % 8)) });
        mask_of(quarters(group).map(|bytes| {
            let entries = pick(set.as_chunks().0, v128_and(bytes, u8x16_splat(31)));
            let bits = u8x16_swizzle(top_bits, u8x16_shr(bytes, 5));
            u8x16_eq(v128_and(entries, bits), bits)
        }))
    }

    #[inline(always)]
    fn at_least(self, group: Group, pivot: u8) -> u64 {
        mask_of(quarters(group).map(|bytes| u8x16_ge(bytes, u8x16_splat(pivot))))
    }

    #[inline(always)]
    fn prefix_sums<W: Word>(self, group: Group, carry: &mut Group) -> Group {
        shuffle16::prefix_sums::<W>(self, group, carry)
    }

    #[inline(always)]
    fn resolve_repeats(self, before: Lanes, numbers: Lanes) -> Lanes {
        // As for NEON: bytes point at the offset that they repeat, and three rounds follow every chain.
        let ([low, high], most) = (words(numbers), u32x4_splat(255));
        let small = u16x8_narrow_i32x4(u32x4_min(low, most), u32x4_min(high, most));
        let small = u8x16_narrow_i16x8(u16x8_splat(255), small);
        let back = v128_andnot(u8x16_lt(small, u8x16_splat(REPEATS as u8)), small);
        let mut sources = u8x16_add(vector(const { lane!(|place| place) }), back);
        for _ in 0..LANES.ilog2() {
            sources = u8x16_swizzle(sources, sources);
        }
        let ([a, b], bias) = (words(before), u32x4_splat(OFFSET_BIAS));
        let table = group_of([a, b, u32x4_sub(low, bias), u32x4_sub(high, bias)]);
        let offsets = |spread: Lane| {
            let starts = u8x16_shl(u8x16_swizzle(sources, vector(spread)), 2);
            pick(table.as_chunks().0, u8x16_add(starts, vector(const { lane!(|place| place % 4) })))
        };
        numbers_of([
            offsets(const { lane!(|place| LANES + place / 4) }),
            offsets(const { lane!(|place| LANES + 4 + place / 4) }),
        ])
    }

    // The compiler would move eight bytes at a time, or call the engine.
    #[inline(always)]
    unsafe fn copy_fixed<const LEN: usize>(self, from: *const u8, to: *mut u8) {
        for lane in 0..LEN / LANE {
            // SAFETY: as the caller promises. Neither access needs alignment.
            unsafe {
                v128_store(to.add(lane * LANE).cast(), v128_load(from.add(lane * LANE).cast()))
            }
        }
    }

    #[inline(always)]
    fn equal_bytes(self, a: [u8; COMPARED], b: [u8; COMPARED]) -> u32 {
        let (a, b) = (halves(a), halves(b));
        mask_of([u8x16_eq(a[0], b[0]), u8x16_eq(a[1], b[1])]) as u32
    }
}
