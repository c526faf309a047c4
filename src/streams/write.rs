//! Writing a stream that has a header of its own, in the smallest of its forms.

use super::block_sort;
use super::header::{Form, StreamHeader};
use super::lz::{self, MatchFinder, Probe};
use super::sorted::{self, Scale};
use crate::huffman::estimate::{is_nearly_a_run, section_bits, stream_bits};
use crate::kernel::{GROUP, Kernel, Summary};
use crate::params::{MatchParams, StreamParams};
use crate::sections::SectionWriter;

/// Shorter streams cannot pay for several codes.
const SHORTEST_MODELLED: usize = 2 << 10;

/// Matches have a header of about this size.
const SHORTEST_TEXT: usize = 48;

/// A stream that has shrunk to one part in this many is not worth a search for matches.
const SMALL_ALREADY: usize = 64;

/// A stream that takes fewer bytes has too little to gain from block sorting.
const LEAST_SORTED: usize = 256;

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
    /// Words and phrases, which nearly always repeat.
    Text,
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
    pub block_sort: block_sort::Scratch,
}

pub fn write(
    sections: &mut SectionWriter,
    params: StreamParams,
    stream: &[u8],
    content: Content,
    scratch: &mut WriteScratch,
) {
    let (size, start) = (stream.len(), sections.mark());
    write_in_order(sections, params, stream, content, scratch);
    if params.sorts_blocks && content != Content::Noise && sections.len_since(start) >= LEAST_SORTED
    {
        sections.try_instead(start, 1, |sections| {
            block_sort::write(
                sections,
                params,
                stream,
                &mut scratch.block_sort,
                |sections, header| {
                    sections.body.header(|out| {
                        StreamHeader { size, form: Form::BlockSorted(header) }.write(out)
                    });
                },
            );
        });
    }
}

fn write_in_order(
    sections: &mut SectionWriter,
    params: StreamParams,
    stream: &[u8],
    content: Content,
    scratch: &mut WriteScratch,
) {
    let (size, start, search) = (stream.len(), sections.mark(), params.matches);
    if content == Content::Text && matches_pay(sections.kernel, search, stream, &mut scratch.finder)
    {
        return write_matches(sections, search, size, scratch);
    }
    let is_modelled =
        size >= SHORTEST_MODELLED && !matches!(content, Content::Noise | Content::Text);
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
        sections.try_instead(start, 1, |sections| write_matches(sections, search, size, scratch));
    }
}

/// About how many bits a text of `len` bytes would take that starts with `sample`. The rest is taken
/// to go on as the sample's second half does, which has something to match.
pub fn estimate_text(
    kernel: &dyn Kernel,
    params: StreamParams,
    sample: &[u8],
    len: usize,
    scratch: &mut WriteScratch,
) -> u64 {
    let plain_bits = stream_bits(kernel, sample);
    let scaled = |bits: u64, from: usize, to: usize| bits * to as u64 / from.max(1) as u64;
    if sample.len() < SHORTEST_TEXT {
        return scaled(plain_bits, sample.len(), len);
    }
    let (finder, search, middle) =
        (&mut scratch.finder, with_small_tables(params.estimated_matches), sample.len() / 2);
    finder.start_block(sample.len());
    let [first, second] = [0..middle, middle..sample.len()].map(|half| {
        let (before, byte_cost) = (finder.found.len(), scaled(plain_bits, sample.len(), 16) as u32);
        let literal_bits = finder.search(kernel, search, sample, half.clone(), byte_cost);
        let found = finder.found.between(before, finder.found.len());
        literal_bits
            + if finder.found.len().matches > before.matches {
                lz::match_bits(kernel, half.start, found)
            } else {
                0
            }
    });
    (first + scaled(second, sample.len() - middle, len - middle)).min(scaled(
        plain_bits,
        sample.len(),
        len,
    ))
}

fn with_small_tables(search: MatchParams) -> MatchParams {
    MatchParams { entries: search.entries.map(|entries| entries.min(MOST_ENTRIES)), ..search }
}

/// Writes a stream of `size` bytes with the matches that the finder holds.
fn write_matches(
    sections: &mut SectionWriter,
    search: MatchParams,
    size: usize,
    scratch: &mut WriteScratch,
) {
    let found = scratch.finder.found.first(scratch.finder.found.len());
    lz::write(sections, search, 0..size, found, &mut scratch.matches, |body, header| {
        body.header(|out| StreamHeader { size, form: Form::Matches(header) }.write(out));
    });
}

/// Searches a text, and tells from estimates alone whether it is smaller with its matches.
fn matches_pay(
    kernel: &dyn Kernel,
    search: MatchParams,
    text: &[u8],
    finder: &mut MatchFinder,
) -> bool {
    if text.len() < SHORTEST_TEXT {
        return false;
    }
    let plain_bits = stream_bits(kernel, text);
    let literal_bits =
        search_all(kernel, search, text, (16 * plain_bits / text.len() as u64) as u32, finder);
    let found = finder.found.len();
    found.matches > 0
        && literal_bits + lz::match_bits(kernel, 0, finder.found.first(found)) < plain_bits
}

/// Leaves the matches of a whole stream in `finder`. Returns about how many bits its literals take.
fn search_all(
    kernel: &dyn Kernel,
    search: MatchParams,
    stream: &[u8],
    byte_cost: u32,
    finder: &mut MatchFinder,
) -> u64 {
    let search = with_small_tables(search);
    finder.start_block(stream.len());
    let pieces = (0..stream.len())
        .step_by(SEARCHED_AT_ONCE)
        .map(|start| start..stream.len().min(start + SEARCHED_AT_ONCE));
    pieces.map(|piece| finder.search(kernel, search, stream, piece, byte_cost)).sum()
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
    probe.start_block(stream.len());
    if !is_dominated
        && probe.count(kernel, stream, 0..stream.len(), literal_cost) <= stream.len() / GROUP / 8
    {
        return false;
    }
    search_all(kernel, search, stream, literal_cost, finder);
    finder.found.len().matches > 0
}
