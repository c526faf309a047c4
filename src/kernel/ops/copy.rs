//! The copy loop, which turns literals and matches back into bytes.
//!
//! Plainly: for each match, append its literals, and then append its length in bytes, each a copy
//! of the byte `offset` before it. [`copy_exactly`] does just that, and is used at the end of a block.
//!
//! Elsewhere the loop copies more than it needs to, and lets the next copy overwrite the excess.
//! Nearly all runs of literals and matches are short, so one vector of each does, with no branch
//! that depends on the lengths.

use crate::error::{Damage, require_in};
use crate::kernel::simd::{GROUP, Group, SHUFFLED_PERIOD, SimdOps};

/// No match is shorter. A length byte holds the length less this.
pub const MIN_MATCH: usize = 3;

/// A length byte with this value is followed up by the next of the extra lengths.
pub const ESCAPE: u8 = 255;

/// How far a copy may run past its end, in the output and in the literals.
pub const COPY_SLACK: usize = 2 * GROUP;

/// Once in this many matches, a mispredicted branch costs less than a wider copy for all of them.
const RARELY: usize = 32;

const BAD_OFFSET: &str = "a match starts before its block";

/// Some matches in a row, as their streams give them.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub literal_lens: &'a [u8],
    pub match_lens: &'a [u8],
    pub offsets: &'a [u32],
}

/// A span that is part-way decoded.
pub struct CopyState<'a> {
    /// The block up to the span's end, of which the first `done` bytes are in place.
    pub out: &'a mut [u8],
    pub done: usize,
    /// The literals still to be used, and then rubbish: in all, at least [`COPY_SLACK`] more than
    /// `out` has to go. So they cannot run out here, and the caller checks how many were taken.
    pub literals: &'a [u8],
    /// What is still to be added to escaped lengths.
    pub extras: &'a [u32],
}

#[inline(always)]
pub fn length_bytes(
    _: impl SimdOps,
    starts: &[u32],
    ends: &[u32],
    least: u32,
    out: &mut [u8],
) -> bool {
    let mut longest = 0;
    for ((start, end), slot) in starts.iter().zip(ends).zip(out) {
        *slot = (end - start - least).min(ESCAPE.into()) as u8;
        longest = longest.max(*slot);
    }
    longest == ESCAPE
}

#[inline(always)]
pub fn copy_matches(cpu: impl SimdOps, batch: Batch, state: &mut CopyState) -> Result<(), Damage> {
    let longer = |limit: usize| {
        let is_longer = |&len: &u8| u16::from(len > (limit - MIN_MATCH) as u8);
        usize::from(batch.match_lens.iter().map(is_longer).fold(0, u16::wrapping_add))
    };
    let rare = batch.match_lens.len() / RARELY;
    if longer(16) <= rare {
        copy_with_width::<16, 16>(cpu, batch, state)
    } else if longer(32) <= rare {
        copy_with_width::<32, 32>(cpu, batch, state)
    } else if longer(64) <= 4 * rare {
        copy_with_width::<32, 64>(cpu, batch, state)
    } else {
        copy_with_width::<32, 128>(cpu, batch, state)
    }
}

#[inline(always)]
fn copy_with_width<const LITERAL: usize, const MATCH: usize>(
    cpu: impl SimdOps,
    Batch { literal_lens, match_lens, offsets }: Batch,
    state: &mut CopyState,
) -> Result<(), Damage> {
    const { assert!(LITERAL <= COPY_SLACK && MATCH <= COPY_SLACK && MATCH < ESCAPE as usize) };
    let size = state.out.len();
    assert!(state.done <= size && state.literals.len() >= size - state.done + COPY_SLACK);
    let (out, short_end) = (state.out.as_mut_ptr(), size.saturating_sub(LITERAL + MATCH));
    let (mut done, mut literals) = (state.done, state.literals.as_ptr());

    // Throughout, `done <= size`. And `literals` moves on no faster than `done`, so there are
    // always `size - done + COPY_SLACK` bytes at it.
    for ((&literal_byte, &match_byte), &offset) in literal_lens.iter().zip(match_lens).zip(offsets)
    {
        let (mut literal_len, offset) = (usize::from(literal_byte), offset as usize);
        let mut match_len = usize::from(match_byte) + MIN_MATCH;
        let mut start = done + literal_len;
        let is_short = literal_len <= LITERAL && match_len <= MATCH && done < short_end;
        if is_short && offset >= match_len && offset <= start {
            // SAFETY: `start + MATCH <= done + LITERAL + MATCH < size`, and `offset <= start`.
            unsafe {
                cpu.copy_fixed::<LITERAL>(literals, out.add(done));
                cpu.copy_fixed::<MATCH>(out.add(start - offset), out.add(start));
            }
        } else {
            if literal_byte == ESCAPE {
                literal_len += next_extra(&mut state.extras, size)?;
                start = done + literal_len;
            }
            if match_byte == ESCAPE {
                match_len += next_extra(&mut state.extras, size)?;
            }
            require_in(offset, 1..=start, BAD_OFFSET)?;
            require_in(start + match_len, 0..=size, "a match runs past the end of its span")?;
            // SAFETY: those checks keep both copies inside `out`, and the first branch leaves the
            // slack that its copies need.
            unsafe {
                if start + match_len + COPY_SLACK <= size {
                    copy_forward::<32>(cpu, literals, out.add(done), literal_len);
                    copy_long_match(cpu, out.add(start), offset, match_len);
                } else {
                    let literals = std::slice::from_raw_parts(literals, literal_len);
                    let out = std::slice::from_raw_parts_mut(out, start + match_len);
                    copy_exactly(literals, offset, out, done);
                }
            }
        }
        literals = literals.wrapping_add(literal_len);
        done = start + match_len;
    }
    state.literals = &state.literals[literals.addr() - state.literals.as_ptr().addr()..];
    state.done = done;
    Ok(())
}

/// One over `size` is as wrong as any more, and keeps sums from overflowing.
#[inline(always)]
fn next_extra(extras: &mut &[u32], size: usize) -> Result<usize, Damage> {
    let extra = extras.split_off_first().ok_or(Damage::new("the extra lengths run out"))?;
    Ok((*extra as usize).min(size + 1))
}

/// Puts `literals` at `out[done..]`, and fills the rest of `out` with a match.
#[cold]
fn copy_exactly(literals: &[u8], offset: usize, out: &mut [u8], mut done: usize) {
    out[done..][..literals.len()].copy_from_slice(literals);
    done += literals.len();
    // What has been copied repeats the source, so each round can take twice as much.
    let source = done - offset;
    while done < out.len() {
        let len = (done - source).min(out.len() - done);
        out.copy_within(source..source + len, done);
        done += len;
    }
}

/// # Safety
///
/// `len + STEP` bytes must be readable at `from` and writable at `to`.
#[inline(always)]
unsafe fn copy_forward<const STEP: usize>(
    cpu: impl SimdOps,
    from: *const u8,
    to: *mut u8,
    len: usize,
) {
    let mut done = 0;
    loop {
        // SAFETY: `done <= len`.
        unsafe { cpu.copy_fixed::<STEP>(from.add(done), to.add(done)) };
        done += STEP;
        if done >= len {
            return;
        }
    }
}

/// # Safety
///
/// The `offset` bytes before `to`, of which there is at least one, and `len + COPY_SLACK` from it
/// on must belong to one buffer.
#[inline(always)]
unsafe fn copy_long_match(cpu: impl SimdOps, to: *mut u8, offset: usize, len: usize) {
    // SAFETY: no access starts before `to - offset` or after `to + len`, or is over `COPY_SLACK`.
    unsafe {
        let from = to.sub(offset);
        if offset >= COPY_SLACK {
            return copy_forward::<COPY_SLACK>(cpu, from, to, len);
        } else if offset >= GROUP {
            return copy_forward::<GROUP>(cpu, from, to, len);
        }
        // The match overlaps itself, so it is one pattern over and over. Keeping that in a
        // register spares each load the wait for the store before it.
        let (pattern, stride): (Group, _) = if offset <= SHUFFLED_PERIOD {
            (cpu.repeat_period(*from.cast(), offset), WHOLE_PERIODS[offset].into())
        } else {
            (*from.cast(), offset)
        };
        let mut done = 0;
        while done < len {
            *to.add(done).cast() = pattern;
            done += stride;
        }
    }
}

/// For each period, the most bytes of a group that are whole periods.
static WHOLE_PERIODS: [u8; SHUFFLED_PERIOD + 1] = {
    let (mut lens, mut period) = ([0; SHUFFLED_PERIOD + 1], 1);
    while period <= SHUFFLED_PERIOD {
        lens[period] = (GROUP - GROUP % period) as u8;
        period += 1;
    }
    lens
};
