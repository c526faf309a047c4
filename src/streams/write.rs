//! Writing a stream that has a header of its own, in the smallest of its forms.

use super::header::{Form, StreamHeader};
use super::lz::{self, MatchFinder, Probe};
use super::sorted::{self, Scale};
use crate::huffman::estimate::{is_nearly_a_run, section_bits};
use crate::kernel::{GROUP, Kernel, Summary};
use crate::params::{MatchParams, StreamParams};
use crate::sections::SectionWriter;

/// Shorter streams cannot pay for several codes.
const SHORTEST_MODELLED: usize = 2 << 10;

/// A stream that has shrunk to one part in this many is not worth a search for matches.
const SMALL_ALREADY: usize = 64;

/// The search in a stream has tables of its own, and needs room for the most matches that a piece
/// could have. Both are kept small, to bound memory.
const MOST_ENTRIES: usize = 1 << 16;
const SEARCHED_AT_ONCE: usize = 64 << 10;

/// Bytes that cost this much, in sixteenths of a bit, do not repeat by chance.
const PROBED_FROM: u32 = 4 * 16;

/// What a stream's bytes stand for, which says how they grow with the size of a residual.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Residuals,
    Classes,
    /// Bytes with no such order.
    Other,
    /// Bytes that are not worth a look.
    Noise,
}

/// Buffers that encoding reuses.
#[derive(Default)]
pub struct WriteScratch {
    sorted: sorted::Scratch,
    probe: Probe,
    finder: MatchFinder,
    matches: lz::WriteScratch,
}

pub fn write(
    sections: &mut SectionWriter,
    params: StreamParams,
    stream: &[u8],
    content: Content,
    scratch: &mut WriteScratch,
) {
    let (size, start, search) = (stream.len(), sections.mark(), params.matches);
    let is_modelled = size >= SHORTEST_MODELLED && content != Content::Noise;
    let scale = match content {
        Content::Residuals if is_modelled => Some(Scale::Linear),
        Content::Classes if is_modelled => Some(Scale::Classes),
        _ => None,
    };
    if !scale
        .is_some_and(|scale| sorted::write(sections, params, stream, scale, &mut scratch.sorted))
    {
        sections.body.header(|out| StreamHeader { size, form: Form::Plain }.write(out));
        match content {
            Content::Noise => sections.write_stored(stream),
            _ => sections.write_stream(stream, params.sections),
        }
    }
    let has_room_to_gain = sections.len_since(start) > size / SMALL_ALREADY;
    if is_modelled && has_room_to_gain && find_matches(sections.kernel, search, stream, scratch) {
        let found = scratch.finder.found.first(scratch.finder.found.len());
        sections.try_instead(start, 1, |sections| {
            lz::write(sections, search, 0..size, found, &mut scratch.matches, |body, header| {
                body.header(|out| StreamHeader { size, form: Form::Matches(header) }.write(out));
            });
        });
    }
}

/// Searches a stream that shows promise. Returns whether there are matches to try.
fn find_matches(
    kernel: &dyn Kernel,
    search: MatchParams,
    stream: &[u8],
    WriteScratch { finder, probe, .. }: &mut WriteScratch,
) -> bool {
    let counts = kernel.count_sample(stream);
    let Summary { top, total, .. } = kernel.summarize(&counts);
    let literal_cost =
        (16 * section_bits(kernel, &counts, stream.len()) / stream.len() as u64) as u32;
    // A code spends a whole bit on a byte, however common it is.
    let is_dominated = top > total - total / 4 && !is_nearly_a_run(top, total);
    if !is_dominated && literal_cost < PROBED_FROM {
        return false;
    }
    let search =
        MatchParams { entries: search.entries.map(|entries| entries.min(MOST_ENTRIES)), ..search };
    finder.start_block(stream.len());
    probe.start_block(stream.len());
    if is_dominated
        || probe.count(kernel, stream, 0..stream.len(), literal_cost) > stream.len() / GROUP / 8
    {
        for start in (0..stream.len()).step_by(SEARCHED_AT_ONCE) {
            let piece = start..stream.len().min(start + SEARCHED_AT_ONCE);
            finder.search(kernel, search, stream, piece, literal_cost);
        }
    }
    finder.found.len().matches > 0
}
