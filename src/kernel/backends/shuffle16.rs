//! SimdOps for CPUs whose byte shuffle is 16 bytes wide: AVX2, NEON and WebAssembly.
//!
//! They have no instruction that compresses or expands by a mask. Instead, tables turn each
//! eight bits of the mask into the indices for a shuffle.

use crate::kernel::simd::{GROUP, Group, Mask, PERIOD_PLACES, Word};
pub use crate::kernel::simd::{LANE, Lane};

/// What a CPU can do to 16 bytes.
pub trait Shuffle: Copy {
    /// Picks bytes of `lane` by `indices`. An index of 128 or more picks zero.
    fn shuffle(self, lane: Lane, indices: Lane) -> Lane;
    fn xor(self, a: Lane, b: Lane) -> Lane;
    fn add<W: Word>(self, a: Lane, b: Lane) -> Lane;

    // The same on two lanes, which a CPU with wider registers does at once.
    #[inline(always)]
    fn shuffle_both(self, lanes: [Lane; 2], indices: [Lane; 2]) -> [Lane; 2] {
        [self.shuffle(lanes[0], indices[0]), self.shuffle(lanes[1], indices[1])]
    }

    #[inline(always)]
    fn xor_both(self, a: [Lane; 2], b: [Lane; 2]) -> [Lane; 2] {
        [self.xor(a[0], b[0]), self.xor(a[1], b[1])]
    }

    #[inline(always)]
    fn add_both(self, a: [Lane; 2], b: [Lane; 2]) -> [Lane; 2] {
        [self.add::<u8>(a[0], b[0]), self.add::<u8>(a[1], b[1])]
    }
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
        let mut lanes = [[0; LANE]; 256];
        let mut $bits = 0;
        while $bits < 256 {
            lanes[$bits] = lane!(|$place| $value);
            $bits += 1;
        }
        ShuffleTable(lanes)
    }};
}

#[repr(align(64))]
struct ShuffleTable([Lane; 256]);

/// The place of set bit number `nth`, of which there are more than that.
const fn place_of_one(mut bits: usize, mut nth: usize) -> usize {
    while nth > 0 {
        bits &= bits - 1;
        nth -= 1;
    }
    bits.trailing_zeros() as usize
}

/// Where byte `place` of `len` comes from, when those of eight that `bits` picks go to the front
/// in order, and the others to the back in reverse. Any between are the lane's upper half.
const fn sorted_index(bits: usize, place: usize, len: usize) -> usize {
    let picked = bits.count_ones() as usize;
    if place < picked {
        place_of_one(bits, place)
    } else if place < picked + len - 8 {
        8 + place - picked
    } else {
        place_of_one(!bits, len - 1 - place)
    }
}

static SORT_HIGH: ShuffleTable =
    table!(|bits, place| if place < 8 { place } else { 8 + sorted_index(bits, place - 8, 8) });
static SORT_LOW: ShuffleTable = table!(|bits, place| sorted_index(bits, place, LANE));

/// The picked bytes of lane `index` in order, and then the others in reverse.
///
/// One shuffle does that to the upper half. A second puts the lower half's picked bytes before it
/// and the others after it. So neither table needs to know how many the other half picks.
#[inline(always)]
fn sort_lane(cpu: impl Shuffle, mask: &Mask, group: &Group, index: usize) -> Lane {
    let [low, high] = [0, 1].map(|byte| load_alone(&mask[2 * index + byte]));
    let upper_sorted = cpu.shuffle(lane_at(group, index * LANE), SORT_HIGH.0[high]);
    cpu.shuffle(upper_sorted, SORT_LOW.0[low])
}

#[inline(always)]
pub fn select(cpu: impl Shuffle, mask: &Mask, group: Group, out: &mut Group) {
    for index in 0..GROUP / LANE {
        let sorted = sort_lane(cpu, mask, &group, index);
        out[ones_before(mask, index)..][..LANE].copy_from_slice(&sorted);
    }
}

#[inline(always)]
pub fn split(cpu: impl Shuffle, mask: &Mask, group: Group, left: &mut Group, right: &mut Group) {
    for index in 0..GROUP / LANE {
        let (sorted, rights) = (sort_lane(cpu, mask, &group, index), ones_before(mask, index));
        let reversed = cpu.shuffle(sorted, const { lane!(|place| LANE - 1 - place) });
        right[rights..][..LANE].copy_from_slice(&sorted);
        left[index * LANE - rights..][..LANE].copy_from_slice(&reversed);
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

static MERGE_LOW: ShuffleTable = table!(|bits, place| if place < 8 {
    merge_index(bits, place)
} else {
    bits.count_ones() as usize
});
static MERGE_HIGH: ShuffleTable =
    table!(|bits, place| if place < 8 { 0 } else { merge_index(bits << 8, place) });

/// For the lanes `first` and `first + 1`.
#[inline(always)]
fn merge_indices(cpu: impl Shuffle, mask: &Mask, first: usize) -> [Lane; 2] {
    let [a, b, c, d] = [0, 1, 2, 3].map(|byte| load_alone(&mask[2 * first + byte]));
    cpu.add_both([MERGE_LOW.0[a], MERGE_LOW.0[c]], [MERGE_HIGH.0[b], MERGE_HIGH.0[d]])
}

#[inline(always)]
pub fn merge(cpu: impl Shuffle, mask: &Mask, left: &Group, right: &Group) -> Group {
    let mut out = [0; GROUP];
    for (first, slot) in [0, 2].into_iter().zip(out.as_chunks_mut().0.as_chunks_mut().0) {
        let indices = merge_indices(cpu, mask, first);
        let lanes = [first, first + 1];
        let lefts = lanes.map(|index| lane_at(left, index * LANE - ones_before(mask, index)));
        let rights = lanes.map(|index| lane_at(right, ones_before(mask, index)));
        let from_left = cpu.shuffle_both(lefts, cpu.xor_both(indices, [[!0; LANE]; 2]));
        *slot = cpu.xor_both(from_left, cpu.shuffle_both(rights, indices));
    }
    out
}

#[inline(always)]
pub fn merge_leaf(cpu: impl Shuffle, mask: &Mask, leaf: u8, right: &Group) -> Group {
    let (mut out, leaves) = ([0; GROUP], [[leaf; LANE]; 2]);
    for (first, slot) in [0, 2].into_iter().zip(out.as_chunks_mut().0.as_chunks_mut().0) {
        // The second xor restores the bytes from the right, and turns the zeros into the leaf.
        let rights = [first, first + 1].map(|index| lane_at(right, ones_before(mask, index)));
        let spread =
            cpu.shuffle_both(cpu.xor_both(rights, leaves), merge_indices(cpu, mask, first));
        *slot = cpu.xor_both(spread, leaves);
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

#[cfg_attr(target_arch = "x86_64", allow(dead_code, reason = "AVX2 sums two lanes at once"))]
#[inline(always)]
pub fn prefix_sums<W: Word>(cpu: impl Shuffle, mut group: Group, carry: &mut Group) -> Group {
    let before = &mut carry.as_chunks_mut().0[0];
    for sums in group.as_chunks_mut().0 {
        // Each round doubles how many words a sum covers.
        for reach in [1u8, 2, 4, 8] {
            if usize::from(reach) >= W::BYTES {
                *sums = cpu.add::<W>(*sums, cpu.shuffle(*sums, moved_up(cpu, reach)));
            }
        }
        let total = cpu.shuffle(*sums, last_word::<W>());
        *sums = cpu.add::<W>(*sums, *before);
        *before = cpu.add::<W>(*before, total);
    }
    group
}

#[inline(always)]
pub fn repeat_period(cpu: impl Shuffle, start: Lane, period: usize) -> Group {
    let mut group = PERIOD_PLACES[period];
    for lane in group.as_chunks_mut().0 {
        *lane = cpu.shuffle(start, *lane);
    }
    group
}

/// The compiler would load all the bytes of a mask at once, and take three steps to get at each.
#[inline(always)]
fn load_alone(byte: &u8) -> usize {
    // SAFETY: a reference is valid to read.
    usize::from(unsafe { std::ptr::read_volatile(byte) })
}

/// How many bits of `mask` are set below lane `index`. The compiler sees that this keeps a lane
/// inside its group, and drops the bounds checks.
#[inline(always)]
fn ones_before(mask: &Mask, index: usize) -> usize {
    const { assert!(GROUP == 4 * LANE) };
    (u64::from_le_bytes(*mask) & ((1 << (LANE * index)) - 1)).count_ones() as usize
}

#[inline(always)]
pub fn lane_at(bytes: &[u8], start: usize) -> Lane {
    bytes[start..start + LANE].as_chunks().0[0]
}

/// Makes the functions above the `SimdOps` of a CPU that implements [`Shuffle`].
macro_rules! shared_ops {
    () => {
        #[inline(always)]
        fn select(self, mask: &$crate::kernel::simd::Mask, group: Group, out: &mut Group) {
            shuffle16::select(self, mask, group, out);
        }

        #[inline(always)]
        fn split(
            self,
            mask: &$crate::kernel::simd::Mask,
            group: Group,
            left: &mut Group,
            right: &mut Group,
        ) {
            shuffle16::split(self, mask, group, left, right);
        }

        #[inline(always)]
        fn merge(self, mask: &$crate::kernel::simd::Mask, left: &Group, right: &Group) -> Group {
            shuffle16::merge(self, mask, left, right)
        }

        #[inline(always)]
        fn merge_leaf(self, mask: &$crate::kernel::simd::Mask, leaf: u8, right: &Group) -> Group {
            shuffle16::merge_leaf(self, mask, leaf, right)
        }

        #[inline(always)]
        fn repeat_period(self, start: Lane, period: usize) -> Group {
            shuffle16::repeat_period(self, start, period)
        }

        #[inline(always)]
        fn shuffle_halves(self, halves: [Lane; 2], picks: [Lane; 2]) -> [Lane; 2] {
            self.shuffle_both(halves, picks)
        }
    };
}
pub(super) use shared_ops;
