//! From the streams of a span of matches to its bytes.

use super::header::MatchesHeader;
use crate::Result;
use crate::error::{Damage, require_eq, require_in};
use crate::format::wire::{Fields, check_raw_bits};
use crate::kernel::{
    Batch, COPY_SLACK, CopyState, FIRST_OFFSETS, GROUP, LANES, ensure_groups, ensure_len,
};
use crate::memory;
use crate::sections::SectionReader;

/// Offsets are expanded this many at a time, so that they stay in the nearest cache.
const BATCH: usize = 512;

/// Buffers that decoding reuses.
#[derive(Default)]
pub struct ReadScratch {
    streams: Vec<u8>,
    varints: Vec<u8>,
    extras: Vec<u32>,
}

/// Decodes a span into `out[start..]`. The bytes of `out` before that are the block so far.
pub fn read(
    sections: &mut SectionReader,
    header: MatchesHeader,
    scratch: &mut ReadScratch,
    out: &mut [u8],
    start: usize,
) -> Result<()> {
    let (kernel, count, bits) =
        (sections.kernel, header.matches, sections.body.raw(header.bits_len)?);
    let (per_match, literals_room) =
        (count.next_multiple_of(GROUP), out.len() - start + COPY_SLACK);
    let groups =
        ensure_groups(&mut scratch.streams, (3 * per_match + literals_room).div_ceil(GROUP));
    let (streams, literals) = groups.as_flattened_mut().split_at_mut(3 * per_match);
    sections.read_stream(header.literals, literals)?;
    for (number, stream) in streams.chunks_mut(per_match).enumerate() {
        if number == 2 {
            read_extras(sections, header.extras_len, &mut scratch.varints, &mut scratch.extras)?;
        }
        sections.read_stream(count, stream)?;
        // Classes are taken a whole vector at a time, and class 0 takes no raw bits.
        stream[count..].fill(0);
    }
    let [literal_lens, match_lens, classes] = [0, 1, 2].map(|index| &streams[index * per_match..]);

    let mut state = CopyState { out, done: start, literals, extras: &scratch.extras };
    let (mut offsets, mut before, mut bits_used) = ([[0; LANES]; BATCH / LANES], FIRST_OFFSETS, 0);
    for first in (0..count).step_by(BATCH) {
        let batch = first..count.min(first + BATCH);
        let offsets = &mut offsets[..batch.len().div_ceil(LANES)];
        let classes = &classes[first..].as_chunks().0[..offsets.len()];
        bits_used = kernel
            .join_numbers(classes, bits, bits_used, offsets)
            .ok_or(Damage::new("an offset's class is too large"))?;
        kernel.resolve_repeats(&mut before, offsets);
        let batch = Batch {
            literal_lens: &literal_lens[batch.clone()],
            match_lens: &match_lens[batch],
            offsets: offsets.as_flattened(),
        };
        kernel.copy_matches(batch, &mut state)?;
    }

    let tail = &mut state.out[state.done..];
    let literals_used = literals.len() - state.literals.len() + tail.len();
    require_in(literals_used, 0..=header.literals, "a span's literals run out")?;
    require_eq(literals_used, header.literals, "a span has literals left over")?;
    tail.copy_from_slice(&state.literals[..tail.len()]);
    require_eq(state.extras.len(), 0, "a span has extra lengths left over")?;
    Ok(check_raw_bits(bits, bits_used)?)
}

/// Reads the stream of `len` bytes that comes between the lengths and the classes.
fn read_extras(
    sections: &mut SectionReader,
    len: usize,
    buffer: &mut Vec<u8>,
    extras: &mut Vec<u32>,
) -> Result<()> {
    sections.read_stream(len, ensure_len(buffer, len + GROUP))?;
    let mut varints = &buffer[..len];
    extras.clear();
    while !varints.is_empty() {
        let extra = varints
            .varint()
            .map_err(|_| Damage::new("an extra length is cut short or malformed"))?;
        memory::push(extras, extra.try_into().unwrap_or(u32::MAX));
    }
    Ok(())
}
