//! The streams of a span of records, each of which may be modelled once more before it is coded.
//!
//! Residuals are small in a quiet passage or a clear sky, and large elsewhere. One code for both
//! wastes bits, and a new section for each change wastes more. So the stream is cut into bundles,
//! each gets a key for how large its bytes are, and the bundles are *sorted* by key. Then a few long
//! sections each have a code that fits, and the decoder puts the bundles back by their keys.
//!
//! A stream that is mostly one byte, or repeats itself, can take *matches* instead.

use super::matches::{self, MatchFinder};
use crate::Result;
use crate::error::require_in;
use crate::format::stream::{BUNDLE, Form, StreamHeader};
use crate::huffman::estimate::{is_nearly_a_run, section_bits};
use crate::kernel::{GROUP, Kernel, LOG_PLACES, Summary, ensure_len, log2};
use crate::params::{MatchParams, RecordParams};
use crate::sections::{SectionReader, SectionWriter};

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
    sums: Vec<u16>,
    keys: Vec<u8>,
    steps: Vec<u8>,
    sorted: Vec<u8>,
    finder: MatchFinder,
    matches: matches::WriteScratch,
}

pub fn write(
    sections: &mut SectionWriter,
    params: RecordParams,
    search: MatchParams,
    stream: &[u8],
    content: Content,
    scratch: &mut WriteScratch,
) {
    let (size, start) = (stream.len(), sections.mark());
    let is_modelled = size >= SHORTEST_MODELLED && content != Content::Noise;
    if !is_modelled || !write_sorted(sections, params, stream, content, scratch) {
        sections.body.header(|out| StreamHeader { size, form: Form::Plain }.write(out));
        match content {
            Content::Noise => sections.write_stored(stream),
            Content::Residuals | Content::Classes | Content::Other => {
                sections.write_stream(stream, params.sections)
            }
        }
    }
    let has_room_to_gain = sections.len_since(start) > size / SMALL_ALREADY;
    if is_modelled
        && has_room_to_gain
        && find_matches(sections.kernel, search, stream, &mut scratch.finder)
    {
        let (len_without, without) = (sections.len_since(start), sections.take_back(start));
        let found = scratch.finder.found.first(scratch.finder.found.len());
        matches::write(sections, search, 0..size, found, &mut scratch.matches, |body, header| {
            body.header(|out| StreamHeader { size, form: Form::Matches(header) }.write(out));
        });
        if sections.len_since(start) >= len_without {
            sections.restore(without);
        }
    }
}

/// Searches a stream that shows promise. Returns whether there are matches to try.
fn find_matches(
    kernel: &dyn Kernel,
    search: MatchParams,
    stream: &[u8],
    finder: &mut MatchFinder,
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
    if is_dominated
        || finder.probe(kernel, stream, 0..stream.len(), literal_cost) > stream.len() / GROUP / 8
    {
        for start in (0..stream.len()).step_by(SEARCHED_AT_ONCE) {
            let piece = start..stream.len().min(start + SEARCHED_AT_ONCE);
            finder.search(kernel, search, stream, piece, literal_cost);
        }
    }
    finder.found.len().matches > 0
}

/// Writes nothing and returns false if the bundles are too much alike.
fn write_sorted(
    sections: &mut SectionWriter,
    params: RecordParams,
    stream: &[u8],
    content: Content,
    scratch: &mut WriteScratch,
) -> bool {
    let (kernel, (bundles, tail)) = (sections.kernel, stream.as_chunks::<BUNDLE>());
    let sums = ensure_len(&mut scratch.sums, bundles.len());
    kernel.bundle_sums(bundles, sums);
    // Either way, a key is in half octaves of the residuals' size, and 0 is for nothing but zeros.
    let keys = ensure_len(&mut scratch.keys, bundles.len());
    let pairs = keys.iter_mut().zip(&*sums);
    match content {
        Content::Residuals => pairs.for_each(|(key, &sum)| {
            let octaves = log2(u32::from(sum) + BUNDLE as u32 / 2) - log2(BUNDLE as u32 / 2);
            *key = ((2 * octaves) >> LOG_PLACES) as u8 + u8::from(sum > 0);
        }),
        // There are four classes to an octave.
        Content::Classes => pairs
            .for_each(|(key, &sum)| *key = (sum / (2 * BUNDLE as u16)) as u8 + u8::from(sum > 0)),
        Content::Other | Content::Noise => return false,
    }
    let counts = kernel.count(keys);
    if !are_spread(&counts) {
        return false;
    }
    let (merged, lens) = merge_rare_keys(&counts, params.shortest_bin / BUNDLE);
    if lens.len() < 2 {
        return false;
    }
    keys.iter_mut().for_each(|key| *key = merged[usize::from(*key)]);

    let sorted = ensure_len(&mut scratch.sorted, stream.len());
    let (sorted_bundles, sorted_tail) = sorted.as_chunks_mut();
    for (bundle, place) in bundles.iter().zip(sorted_places(kernel, keys)) {
        sorted_bundles[place] = *bundle;
    }
    sorted_tail.copy_from_slice(tail);

    sections.body.header(|out| StreamHeader { size: stream.len(), form: Form::Sorted }.write(out));
    let steps = ensure_len(&mut scratch.steps, keys.len());
    kernel.delta(1, keys, steps);
    sections.write_stream(steps, params.sections);
    let mut rest = &*sorted;
    for len in &lens[..lens.len() - 1] {
        let bin;
        (bin, rest) = rest.split_at(len * BUNDLE);
        sections.write_stream(bin, params.sections);
    }
    sections.write_stream(rest, params.sections);
    true
}

/// Whether keys with these counts differ by more than chance would make them: by a variance of
/// half a step or so.
fn are_spread(counts: &[u32; 256]) -> bool {
    let moment = |power| {
        (0u64..).zip(counts).map(|(key, &count)| key.pow(power) * u64::from(count)).sum::<u64>()
    };
    let (total, sum, squares) = (moment(0), moment(1), moment(2));
    2 * (squares * total - sum * sum) > total * total
}

/// Joins neighbouring keys into bins of at least `fewest` bundles. Returns the bin of each key, and
/// the bundles in each bin.
fn merge_rare_keys(counts: &[u32; 256], fewest: usize) -> ([u8; 256], Vec<usize>) {
    let (mut bins, mut lens) = ([0; 256], vec![0]);
    let mut left: usize = counts.iter().map(|&count| count as usize).sum();
    for (key, &count) in counts.iter().enumerate() {
        let len = lens[lens.len() - 1];
        // Zeros alone are a run, which needs no table.
        let is_full = len >= if key == 1 { fewest.div_ceil(8) } else { fewest };
        if is_full && left >= fewest {
            lens.push(0);
        }
        let bin = lens.len() - 1;
        (bins[key], lens[bin], left) =
            (bin as u8, lens[bin] + count as usize, left - count as usize);
    }
    (bins, lens)
}

/// Where each bundle goes when they are sorted by key, and otherwise kept in order.
fn sorted_places(kernel: &dyn Kernel, keys: &[u8]) -> impl Iterator<Item = usize> {
    let (mut next, mut total) = (kernel.count(keys), 0);
    for slot in &mut next {
        (*slot, total) = (total, total + *slot);
    }
    keys.iter().map(move |&key| {
        next[usize::from(key)] += 1;
        next[usize::from(key)] as usize - 1
    })
}

/// Buffers that decoding reuses.
#[derive(Default)]
pub struct ReadScratch {
    keys: Vec<u8>,
    sorted: Vec<u8>,
    matches: matches::ReadScratch,
}

/// Decodes the next stream, whose size must be in `sizes`. It is in `buffer` unless it is stored.
pub fn read<'a: 'b, 'b>(
    sections: &mut SectionReader<'a>,
    sizes: std::ops::RangeInclusive<usize>,
    scratch: &mut ReadScratch,
    buffer: &'b mut Vec<u8>,
) -> Result<&'b [u8]> {
    let (StreamHeader { size, form }, raw) = sections.body.stream(*sizes.end())?;
    require_in(size, sizes, "a stream is too short for its span")?;
    let out = ensure_len(buffer, size + GROUP);
    match form {
        Form::Plain if size > 0 => return sections.borrow_stream(size, out),
        Form::Plain => {}
        Form::Matches(header) => {
            matches::read(sections, header, raw, &mut scratch.matches, &mut out[..size], 0)?
        }
        Form::Sorted => {
            let keys = ensure_len(&mut scratch.keys, size / BUNDLE);
            sections.read_stream(keys.len(), keys)?;
            sections.kernel.undo_byte_delta(keys);
            let sorted = ensure_len(&mut scratch.sorted, size + GROUP);
            sections.read_stream(size, sorted)?;
            let (sorted, sorted_tail) = sorted[..size].as_chunks::<BUNDLE>();
            let (bundles, tail) = out[..size].as_chunks_mut();
            for (bundle, place) in bundles.iter_mut().zip(sorted_places(sections.kernel, keys)) {
                *bundle = sorted[place];
            }
            tail.copy_from_slice(sorted_tail);
        }
    }
    Ok(&out[..size])
}
