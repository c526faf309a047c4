//! SimdOps for CPUs whose byte shuffle is 16 bytes wide: AVX2 and NEON.
//!
//! They have no instruction that compresses or expands by a mask. Instead, tables turn each
//! eight bits of the mask into the indices for a shuffle.

use crate::kernel::ops::copy::PERIOD_PLACES;
use crate::kernel::ops::words::Word;
use crate::kernel::{GROUP, Group};

pub const LANE: usize = 16;
pub type Lane = [u8; LANE];

/// What a CPU can do to 16 bytes.
pub trait Shuffle: Copy {
    /// Picks bytes of `lane` by `indices`. An index of 128 or more picks zero.
    fn shuffle(self, lane: Lane, indices: Lane) -> Lane;
    fn xor(self, a: Lane, b: Lane) -> Lane;
    fn add<W: Word>(self, a: Lane, b: Lane) -> Lane;
}

/// Declares a conversion between an array of bytes and the registers that hold it.
macro_rules! cast {
    ($name:ident: $from:ty => $to:ty) => {
        #[inline(always)]
        fn $name(value: $from) -> $to {
            // SAFETY: the sizes match, and any bits are valid as bytes and as registers.
            unsafe { std::mem::transmute(value) }
        }
    };
}
pub(super) use cast;

/// A constant lane whose byte `$place` is `$value`.
macro_rules! lane {
    (|$place:ident| $value:expr) => {{
        let mut lane = [0; $crate::kernel::backends::shuffle16::LANE];
        let mut $place = 0;
        while $place < lane.len() {
            lane[$place] = $value as u8;
            $place += 1;
        }
        lane
    }};
}
pub(super) use lane;

/// A constant table with a lane for each byte of a mask.
macro_rules! table {
    (|$bits:ident, $place:ident| $value:expr) => {{
        let mut lanes = [[0; LANE]; 257];
        let mut $bits = 0;
        while $bits < 256 {
            lanes[$bits] = lane!(|$place| $value);
            $bits += 1;
        }
        Table(lanes)
    }};
}

/// The last lane is zeros, so that a load may run on from any other.
#[repr(align(64))]
struct Table([Lane; 257]);

/// The place of set bit number `nth`, or zero if there are too few.
const fn place_of_one(mut bits: usize, mut nth: usize) -> usize {
    while nth > 0 && bits != 0 {
        bits &= bits - 1;
        nth -= 1;
    }
    if bits == 0 { 0 } else { bits.trailing_zeros() as usize }
}

/// The indices that the low byte of a mask selects, then zeros.
static SELECT_LOW: Table = table!(|bits, place| place_of_one(bits, place));
/// Eight zeros, then the indices that the high byte selects.
static SELECT_HIGH: Table =
    table!(|bits, place| if place < 8 { 0 } else { 8 + place_of_one(bits, place - 8) });

/// How many bits of a byte are clear. Given eight counts to make, the compiler would make them in
/// a vector, which is slower than looking them up.
static ZEROS: [u8; 256] = {
    let (mut zeros, mut bits) = ([0; 256], 0);
    while bits < 256 {
        zeros[bits] = (bits as u8).count_zeros() as u8;
        bits += 1;
    }
    zeros
};

#[inline(always)]
pub fn select(cpu: impl Shuffle, mask: u64, group: Group, out: &mut Group) {
    for (index, lane) in group.as_chunks().0.iter().enumerate() {
        let [low, high] = ((mask >> (LANE * index)) as u16).to_le_bytes();
        // Loading part-way into the zeros slides the high indices up behind the low ones.
        let start = usize::from(high) * LANE + usize::from(ZEROS[usize::from(low)]) % LANE;
        let high = lane_at(SELECT_HIGH.0.as_flattened(), start);
        let picked = cpu.shuffle(*lane, cpu.xor(SELECT_LOW.0[usize::from(low)], high));
        out[ones_before(mask, index)..][..LANE].copy_from_slice(&picked);
    }
}

/// A merge index is `i` for byte `i` of the right side, and `!i` for byte `i` of the left, so
/// one lane of indices serves both shuffles: each side sees the other's indices as "pick zero".
/// Either way the index is the count of set bits so far, less `place + 1` on the left, and so it
/// is the sum of a share from each byte of the mask.
const fn merge_index(bits: usize, place: usize) -> usize {
    let rights = (bits & ((1 << place) - 1)).count_ones() as usize;
    if bits >> place & 1 == 1 { rights } else { rights.wrapping_sub(place + 1) }
}

static MERGE_LOW: Table = table!(|bits, place| if place < 8 {
    merge_index(bits, place)
} else {
    bits.count_ones() as usize
});
static MERGE_HIGH: Table =
    table!(|bits, place| if place < 8 { 0 } else { merge_index(bits << 8, place) });

#[inline(always)]
fn merge_indices(cpu: impl Shuffle, mask: u64, index: usize) -> Lane {
    let [low, high] = ((mask >> (LANE * index)) as u16).to_le_bytes();
    cpu.add::<u8>(MERGE_LOW.0[usize::from(low)], MERGE_HIGH.0[usize::from(high)])
}

#[inline(always)]
pub fn merge(cpu: impl Shuffle, mask: u64, left: &Group, right: &Group) -> Group {
    let mut out = [0; GROUP];
    for (index, slot) in out.as_chunks_mut().0.iter_mut().enumerate() {
        let indices = merge_indices(cpu, mask, index);
        let rights = ones_before(mask, index);
        let from_left =
            cpu.shuffle(lane_at(left, index * LANE - rights), cpu.xor(indices, [!0; LANE]));
        *slot = cpu.xor(from_left, cpu.shuffle(lane_at(right, rights), indices));
    }
    out
}

#[inline(always)]
pub fn merge_leaf(cpu: impl Shuffle, mask: u64, leaf: u8, right: &Group) -> Group {
    let mut out = [0; GROUP];
    for (index, slot) in out.as_chunks_mut().0.iter_mut().enumerate() {
        // The second xor restores the bytes from the right, and turns the zeros into the leaf.
        let marked = cpu.xor(lane_at(right, ones_before(mask, index)), [leaf; LANE]);
        *slot = cpu.xor(cpu.shuffle(marked, merge_indices(cpu, mask, index)), [leaf; LANE]);
    }
    out
}

/// The indices that move a lane up by `reach` bytes, with zeros behind.
#[inline(always)]
pub fn moved_up(cpu: impl Shuffle, reach: u8) -> Lane {
    cpu.add::<u8>(const { lane!(|place| place) }, [reach.wrapping_neg(); LANE])
}

/// The indices that fill a lane with its last word.
#[inline(always)]
pub fn last_word<W: Word>() -> Lane {
    const { lane!(|place| LANE - W::BYTES + place % W::BYTES) }
}

#[inline(always)]
pub fn repeat_period(cpu: impl Shuffle, start: Lane, period: usize) -> Group {
    let mut group = PERIOD_PLACES[period];
    for lane in group.as_chunks_mut().0 {
        *lane = cpu.shuffle(start, *lane);
    }
    group
}

/// How many bits of `mask` are set below lane `index`. The compiler sees that this keeps a lane
/// inside its group, and drops the bounds checks.
#[inline(always)]
fn ones_before(mask: u64, index: usize) -> usize {
    const { assert!(GROUP == 4 * LANE) };
    (mask & ((1 << (LANE * index)) - 1)).count_ones() as usize
}

#[inline(always)]
pub fn lane_at(bytes: &[u8], start: usize) -> Lane {
    bytes[start..start + LANE].as_chunks().0[0]
}

/// Makes the functions above the `SimdOps` of a CPU that implements [`Shuffle`].
macro_rules! shared_ops {
    () => {
        #[inline(always)]
        fn select(self, mask: u64, group: Group, out: &mut Group) {
            shuffle16::select(self, mask, group, out);
        }

        #[inline(always)]
        fn merge(self, mask: u64, left: &Group, right: &Group) -> Group {
            shuffle16::merge(self, mask, left, right)
        }

        #[inline(always)]
        fn merge_leaf(self, mask: u64, leaf: u8, right: &Group) -> Group {
            shuffle16::merge_leaf(self, mask, leaf, right)
        }

        #[inline(always)]
        fn repeat_period(self, start: Lane, period: usize) -> Group {
            shuffle16::repeat_period(self, start, period)
        }
    };
}
pub(super) use shared_ops;
