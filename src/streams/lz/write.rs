//! From the matches of a span to its streams.

use super::header::MatchesHeader;
use crate::format::body::BodyWriter;
use crate::format::wire::put_varint;
use crate::kernel::{ESCAPE, MIN_MATCH, Matches, NUMBER_BITS, ensure_len};
use crate::params::MatchParams;
use crate::sections::SectionWriter;

/// Buffers that encoding reuses.
#[derive(Default)]
pub struct WriteScratch {
    literal_lens: Vec<u8>,
    match_lens: Vec<u8>,
    classes: Vec<u8>,
    extras: Vec<u8>,
    bits: Vec<u8>,
    numbers: Vec<u32>,
}

/// Writes the `span` of a block or stream, which holds `matches`. There is at least one. What their
/// header is part of is up to `write_header`.
pub fn write(
    sections: &mut SectionWriter,
    params: MatchParams,
    span: std::ops::Range<usize>,
    Matches { starts, ends, offsets, literals }: Matches,
    scratch: &mut WriteScratch,
    write_header: impl FnOnce(&mut BodyWriter, MatchesHeader),
) {
    let (kernel, count) = (sections.kernel, starts.len());
    let literal_lens = ensure_len(&mut scratch.literal_lens, count);
    let match_lens = ensure_len(&mut scratch.match_lens, count);
    let span_start = [span.start as u32];
    let escapes = [
        kernel.length_bytes(&span_start, starts, 0, literal_lens),
        kernel.length_bytes(ends, &starts[1..], 0, &mut literal_lens[1..]),
        kernel.length_bytes(starts, ends, MIN_MATCH as u32, match_lens),
    ];
    let extras = &mut scratch.extras;
    extras.clear();
    if escapes.contains(&true) {
        for index in escaped(literal_lens, match_lens) {
            let anchor = index.checked_sub(1).map_or(span_start[0], |before| ends[before]);
            for len in [starts[index] - anchor, ends[index] - starts[index] - MIN_MATCH as u32] {
                if let Some(extra) = len.checked_sub(ESCAPE.into()) {
                    put_varint(extras, extra.into());
                }
            }
        }
    }

    let numbers = ensure_len(&mut scratch.numbers, count);
    kernel.mark_repeats(offsets, numbers);
    let classes = ensure_len(&mut scratch.classes, count);
    let bits = ensure_len(&mut scratch.bits, count * NUMBER_BITS as usize / 8 + 8);
    let bits_len = kernel.split_numbers(numbers, classes, bits).div_ceil(8);

    let header = MatchesHeader {
        matches: count,
        literals: literals.len(),
        extras_len: extras.len(),
        bits_len,
    };
    write_header(&mut sections.body, header);
    sections.body.payload(&bits[..bits_len]);
    let is_sparse = literals.len() > span.len() - span.len() / 4;
    sections
        .write_stream(literals, if is_sparse { params.sparse_literals } else { params.literals });
    for stream in [literal_lens, match_lens, extras, classes] {
        sections.write_stream(stream, params.sequences);
    }
}

/// The places at which either stream has an escape.
fn escaped<'a>(a: &'a [u8], b: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    const STEP: usize = 64;
    let pieces = (0..).step_by(STEP).zip(a.chunks(STEP).zip(b.chunks(STEP)));
    pieces
        .filter(|(_, (a, b))| a.iter().zip(*b).fold(0, |top, (a, b)| top.max(*a.max(b))) == ESCAPE)
        .flat_map(|(start, (piece, _))| start..start + piece.len())
        .filter(|&index| a[index].max(b[index]) == ESCAPE)
}
