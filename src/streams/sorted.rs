//! Sorting a stream, so that bytes of like size share a code wherever they lie.
//!
//! Residuals are small in a quiet passage or a clear sky, and large elsewhere. One code for both
//! wastes bits, and a new section for each change wastes more. So the stream is cut into bundles,
//! each gets a key for how large its bytes are, and the bundles are *sorted* by key. Then a few long
//! sections each have a code that fits, and the decoder puts the bundles back by their keys.

use super::best_fit;
use super::header::{BUNDLE, Form, StreamHeader};
use crate::Result;
use crate::kernel::{GROUP, Kernel, LOG_PLACES, ensure_len, log2};
use crate::params::StreamParams;
use crate::sections::{SectionReader, SectionWriter};

/// How a stream's bytes grow with the size of a residual.
#[derive(Clone, Copy)]
pub enum Scale {
    Linear,
    Classes,
    /// They do not, so each bundle gets the code that suits it best.
    BestFit,
}

/// Buffers that sorting reuses.
#[derive(Default)]
pub struct Scratch {
    sums: Vec<u16>,
    keys: Vec<u8>,
    steps: Vec<u8>,
    sorted: Vec<u8>,
}

/// Writes nothing and returns false if the bundles are too much alike.
pub fn write(
    sections: &mut SectionWriter,
    params: StreamParams,
    stream: &[u8],
    scale: Scale,
    scratch: &mut Scratch,
) -> bool {
    let (kernel, (bundles, tail)) = (sections.kernel, stream.as_chunks::<BUNDLE>());
    let sums = ensure_len(&mut scratch.sums, bundles.len());
    kernel.bundle_sums(bundles, sums);
    // Either way, a key is in half octaves of the residuals' size, and 0 is for nothing but zeros.
    let keys = ensure_len(&mut scratch.keys, bundles.len());
    match scale {
        Scale::Linear => keys.iter_mut().zip(&*sums).for_each(|(key, &sum)| {
            let octaves = log2(u32::from(sum) + BUNDLE as u32 / 2) - log2(BUNDLE as u32 / 2);
            *key = ((2 * octaves) >> LOG_PLACES) as u8 + u8::from(sum > 0);
        }),
        Scale::BestFit => best_fit::choose_keys(bundles, sums, keys),
        // There are four classes to an octave.
        Scale::Classes => keys
            .iter_mut()
            .zip(&*sums)
            .for_each(|(key, &sum)| *key = (sum / (2 * BUNDLE as u16)) as u8 + u8::from(sum > 0)),
    }
    let counts = kernel.count(keys);
    if !matches!(scale, Scale::BestFit) && !are_spread(&counts) {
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

/// Decodes a sorted stream, which is as long as `out`.
pub fn read(sections: &mut SectionReader, scratch: &mut Scratch, out: &mut [u8]) -> Result<()> {
    let size = out.len();
    let keys = ensure_len(&mut scratch.keys, size / BUNDLE);
    sections.read_stream(keys.len(), keys)?;
    sections.kernel.undo_byte_delta(keys);
    let sorted = ensure_len(&mut scratch.sorted, size + GROUP);
    sections.read_stream(size, sorted)?;
    let (sorted, sorted_tail) = sorted[..size].as_chunks::<BUNDLE>();
    let (bundles, tail) = out.as_chunks_mut();
    for (bundle, place) in bundles.iter_mut().zip(sorted_places(sections.kernel, keys)) {
        *bundle = sorted[place];
    }
    tail.copy_from_slice(sorted_tail);
    Ok(())
}
