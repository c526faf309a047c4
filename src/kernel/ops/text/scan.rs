//! Listing where the bytes of some set are.

use crate::kernel::ops::padded;
use crate::kernel::simd::{ByteSet, GROUP, SimdOps, ensure_len};

/// Positions are written this many at a time, so that their number decides few branches.
const AT_ONCE: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Members,
    /// Where each run of members starts, and where it ends.
    Runs,
}

pub const fn byte_set(members: &[u8]) -> ByteSet {
    let (mut set, mut index) = ([0; 32], 0);
    while index < members.len() {
        set[members[index] as usize % 32] |= 1 << (members[index] / 32);
        index += 1;
    }
    set
}

#[inline(always)]
pub fn positions(
    cpu: impl SimdOps,
    set: &ByteSet,
    wanted: Wanted,
    bytes: &[u8],
    start: usize,
    out: &mut Vec<u32>,
) -> usize {
    let (mut count, mut carry) = (0, 0);
    // The last group may be empty, since a run can end where the bytes do.
    for first in (start..=bytes.len()).step_by(GROUP) {
        let mut mask = match bytes[first..].first_chunk() {
            Some(&group) => cpu.members(set, group),
            None => {
                cpu.members(set, padded(&bytes[first..])) & !(u64::MAX << (bytes.len() - first))
            }
        };
        if wanted == Wanted::Runs {
            (mask, carry) = (mask ^ (mask << 1 | carry), mask >> (GROUP - 1));
        }
        let slots = ensure_len(out, count + GROUP)[count..].as_chunks_mut::<AT_ONCE>().0;
        count += mask.count_ones() as usize;
        for slots in slots {
            for slot in slots {
                *slot = first as u32 + mask.trailing_zeros();
                mask &= mask.wrapping_sub(1);
            }
            if mask == 0 {
                break;
            }
        }
    }
    count
}
