//! The back end for x86-64 with AVX2 (Haswell, Zen and later): a group is two registers.

use std::arch::x86_64::*;

use super::shuffle16::{self, Lane, Shuffle, cast, lane, lane_at};
use super::simd_ops::{ByteSet, SimdOps, field_moves, low_bits};
use crate::kernel::dispatch::impl_kernel;
use crate::kernel::ops::words::Word;
use crate::kernel::{Group, Kernel};

/// Only [`detect`] makes one, so a value proves that the CPU has every feature enabled here.
#[derive(Clone, Copy)]
struct Avx2(());

impl_kernel!(Avx2, "avx2", #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]);

pub fn detect() -> Option<&'static dyn Kernel> {
    let present = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt");
    present.then_some(&Avx2(()))
}

cast!(halves: Group => [__m256i; 2]);
cast!(group_of: [__m256i; 2] => Group);
cast!(narrow: Lane => __m128i);
cast!(lane_of: __m128i => Lane);
cast!(lanes_of: __m256i => [Lane; 2]);

impl Avx2 {
    #[inline(always)]
    fn twice(self, lane: Lane) -> __m256i {
        // SAFETY: `self` proves the features.
        unsafe { _mm256_broadcastsi128_si256(narrow(lane)) }
    }

    /// Gathers the high bit of each byte.
    #[inline(always)]
    fn mask_of(self, [low, high]: [__m256i; 2]) -> u64 {
        // SAFETY: `self` proves the features.
        let [low, high] = unsafe { [_mm256_movemask_epi8(low), _mm256_movemask_epi8(high)] };
        u64::from(low as u32) | u64::from(high as u32) << 32
    }

    /// Looks up indices below `16 * rows.len()`, at most 128. An index of 128 or more gives zero.
    #[inline(always)]
    fn lookup_rows(self, rows: &[Lane], mut indices: __m256i) -> __m256i {
        // An index picks from its own row and every row before, until it turns negative. Each row
        // is stored xored with the one before, so all but its own cancel.
        // SAFETY: `self` proves the features.
        unsafe {
            let mut found = _mm256_shuffle_epi8(self.twice(rows[0]), indices);
            for row in 1..rows.len() {
                indices = _mm256_subs_epi8(indices, _mm256_set1_epi8(16));
                let change = _mm256_xor_si256(self.twice(rows[row]), self.twice(rows[row - 1]));
                found = _mm256_xor_si256(found, _mm256_shuffle_epi8(change, indices));
            }
            found
        }
    }
}

impl Shuffle for Avx2 {
    #[inline(always)]
    fn shuffle(self, lane: Lane, indices: Lane) -> Lane {
        // SAFETY: `self` proves the features.
        lane_of(unsafe { _mm_shuffle_epi8(narrow(lane), narrow(indices)) })
    }

    #[inline(always)]
    fn xor(self, a: Lane, b: Lane) -> Lane {
        // SAFETY: `self` proves the features.
        lane_of(unsafe { _mm_xor_si128(narrow(a), narrow(b)) })
    }

    #[inline(always)]
    fn add<W: Word>(self, a: Lane, b: Lane) -> Lane {
        let (a, b) = (narrow(a), narrow(b));
        // SAFETY: `self` proves the features.
        lane_of(unsafe {
            match W::BYTES {
                1 => _mm_add_epi8(a, b),
                2 => _mm_add_epi16(a, b),
                4 => _mm_add_epi32(a, b),
                _ => _mm_add_epi64(a, b),
            }
        })
    }
}

impl SimdOps for Avx2 {
    shuffle16::shared_ops!();

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: `self` proves the features, and a prefetch never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
    }

    #[inline(always)]
    fn lookup<const BITS: usize>(self, table: &[u8; 256], group: Group) -> Group {
        let (low, high) = table.as_chunks().0.split_at(8);
        let low = &low[..(1usize << BITS).div_ceil(16).min(8)];
        let mut halves = halves(group);
        // Text seldom has a byte in the upper half, which is half the work.
        let has_high = BITS == 8 && self.mask_of(halves) != 0;
        for half in &mut halves {
            let mut found = self.lookup_rows(low, *half);
            if has_high {
                // SAFETY: `self` proves the features.
                found = unsafe {
                    let flipped = _mm256_xor_si256(*half, _mm256_set1_epi8(i8::MIN));
                    _mm256_or_si256(found, self.lookup_rows(high, flipped))
                };
            }
            *half = found;
        }
        group_of(halves)
    }

    #[inline(always)]
    fn members(self, set: &ByteSet, group: Group) -> u64 {
        let mut halves = halves(group);
        for half in &mut halves {
            // SAFETY: `self` proves the features.
            *half = unsafe {
                let entries = self
                    .lookup_rows(set.as_chunks().0, _mm256_and_si256(*half, _mm256_set1_epi8(31)));
                let rows = _mm256_and_si256(_mm256_srli_epi16::<5>(*half), _mm256_set1_epi8(7));
                let bits =
                    _mm256_shuffle_epi8(self.twice(const { lane!(|row| 1 << (row % 8)) }), rows);
                _mm256_cmpeq_epi8(_mm256_and_si256(entries, bits), bits)
            };
        }
        self.mask_of(halves)
    }

    #[inline(always)]
    fn at_least(self, group: Group, pivot: u8) -> u64 {
        let mut halves = halves(group);
        for half in &mut halves {
            // SAFETY: `self` proves the features.
            *half = unsafe {
                _mm256_cmpeq_epi8(_mm256_max_epu8(*half, _mm256_set1_epi8(pivot as i8)), *half)
            };
        }
        self.mask_of(halves)
    }

    #[inline(always)]
    fn pack<const BITS: usize>(self, group: Group, base: u8, out: &mut Group) {
        let close_up = self.twice(const { lane!(|place| place / BITS * 8 + place % BITS) });
        for (index, half) in halves(group).into_iter().enumerate() {
            // SAFETY: `self` proves the features.
            let [low, high] = lanes_of(unsafe {
                let fields = _mm256_sub_epi8(half, _mm256_set1_epi8(base as i8));
                let fields = _mm256_and_si256(fields, _mm256_set1_epi8(low_bits(BITS) as i8));
                let pairs = _mm256_maddubs_epi16(_mm256_set1_epi16(1 | 1 << (8 + BITS)), fields);
                let fours = _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 | 1 << (16 + 2 * BITS)));
                let upper = _mm256_sllv_epi64(
                    _mm256_srli_epi64::<32>(fours),
                    _mm256_set1_epi64x(4 * BITS as i64),
                );
                let lower = _mm256_and_si256(fours, _mm256_set1_epi64x(low_bits(32) as i64));
                _mm256_shuffle_epi8(_mm256_or_si256(lower, upper), close_up)
            });
            out[4 * BITS * index..][..low.len()].copy_from_slice(&low);
            out[4 * BITS * index + 2 * BITS..][..high.len()].copy_from_slice(&high);
        }
    }

    #[inline(always)]
    fn unpack<const BITS: usize>(self, packed: &Group) -> Group {
        let spread = const {
            lane!(|place| if place % 8 < BITS { place / 8 * BITS + place % 8 } else { 128 })
        };
        let mut halves = halves([0; 64]);
        for (index, half) in halves.iter_mut().enumerate() {
            let low = narrow(lane_at(packed, 4 * BITS * index));
            let high = narrow(lane_at(packed, 4 * BITS * index + 2 * BITS));
            // SAFETY: `self` proves the features.
            unsafe {
                *half = _mm256_shuffle_epi8(_mm256_set_m128i(high, low), self.twice(spread));
                for (gap, low) in field_moves(BITS).into_iter().rev() {
                    let low = _mm256_set1_epi64x(low as i64);
                    let upper = _mm256_sllv_epi64(
                        _mm256_andnot_si256(low, *half),
                        _mm256_set1_epi64x(gap as i64),
                    );
                    *half = _mm256_or_si256(_mm256_and_si256(low, *half), upper);
                }
            }
        }
        group_of(halves)
    }
}
