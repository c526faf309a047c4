//! Patches: how a block differs from what its copies have put there.
//!
//! A patch skips some words and takes some, in turn. For each word that it takes it has the
//! difference from the old one, as a class and raw bits.
//!
//! A step of the same size moves a small float by more units than a large one: twice as many for
//! each step down of the exponent. So adding the old exponent to the class makes the classes alike.

use std::ops::Range;

use super::copies::FarCopy;
use crate::Result;
use crate::error::{Damage, require, require_in};
use crate::format::wire::{Fields, check_raw_bits, put_varint};
use crate::huffman::estimate::section_bits;
use crate::kernel::{FieldShape, GROUP, Group, Kernel, ensure_groups, ensure_len};
use crate::memory;
use crate::params::StreamParams;
use crate::sections::{SectionReader, SectionWriter};
use crate::streams::{self, Content, ReadScratch, WriteScratch, integers};

/// The most words that one patch takes. Its buffers then stay in the cache.
const MAX_TAKEN: usize = 64 << 10;

/// There are this many classes to each doubling.
const CLASSES_PER_OCTAVE: i8 = 4;

/// Whether exponents help is judged on this many pieces of a patch, of a group of classes each.
const SAMPLES: usize = 32;

/// Where the exponent starts in the floats of each width: bfloat16, float16, float32 and float64.
const EXPONENT_PLACES: [(usize, u32); 4] = [(2, 7), (2, 10), (4, 23), (8, 52)];

/// Buffers that both directions reuse.
#[derive(Default)]
pub struct Scratch {
    pub integers: integers::Buffers,
    edges: Vec<u32>,
    /// The words that are taken, old and new.
    words: [Vec<u8>; 2],
    column: Vec<u8>,
    classes: Vec<u8>,
    raw: Vec<u8>,
}

struct Header {
    /// The bytes between the last patch and the first word that this one takes.
    gap: usize,
    width: usize,
    /// How many low bits are zero in every difference.
    shift: u32,
    /// Where the exponents start that have been added to the classes, or zero.
    exponent_place: u32,
    runs: usize,
}

impl Header {
    fn write(&self, out: &mut Vec<u8>) {
        put_varint(out, self.gap as u64);
        out.extend([self.width as u8, self.shift as u8, self.exponent_place as u8]);
        put_varint(out, self.runs as u64);
    }

    /// Reads the header of a patch in a block that has `left` bytes after the last one.
    fn read(input: &mut &[u8], left: usize) -> Result<Self> {
        let gap = input.size(0..=left, DOES_NOT_FIT)?;
        let (width, shift, exponent_place) =
            (usize::from(input.byte()?), input.byte()?.into(), input.byte()?.into());
        require(matches!(width, 1 | 2 | 4 | 8), "a patch has words of no known width")?;
        let bits = 8 * width as u32;
        require_in(
            u32::max(shift, exponent_place),
            0..=bits - 1,
            "a patch shifts by a whole word",
        )?;
        let runs = input.size(1..=MAX_TAKEN.min((left - gap) / width), DOES_NOT_FIT)?;
        Ok(Self { gap, width, shift, exponent_place, runs })
    }
}

const DOES_NOT_FIT: &str = "a patch does not fit its block";

fn shape_of(width: usize) -> FieldShape {
    FieldShape { width, is_big_endian: false }
}

fn column_for(buffer: &mut Vec<u8>, width: usize, count: usize) -> &mut [Group] {
    ensure_groups(buffer, (count * shape_of(width).lane()).div_ceil(GROUP))
}

/// The bytes of all `runs`, end to end.
fn gather<'a>(bytes: &'a [u8], runs: &[Range<usize>], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    if let [run] = runs {
        return &bytes[run.clone()];
    }
    buffer.clear();
    runs.iter().for_each(|run| memory::extend(buffer, &bytes[run.clone()]));
    buffer
}

/// Writes the patches that make `new` of `old`, which differ only in the `copies`.
pub fn write(
    sections: &mut SectionWriter,
    params: StreamParams,
    copies: &[FarCopy],
    [old, new]: [&[u8]; 2],
    (scratch, streams): (&mut Scratch, &mut WriteScratch),
) {
    let mut writer = Writer { sections, params, old, new, end: 0, scratch, streams };
    let share_words = |a: &FarCopy, b: &FarCopy| {
        a.width == b.width && (b.range.start - a.range.start).is_multiple_of(a.width)
    };
    for alike in copies.chunk_by(share_words) {
        let (range, width) =
            (alike[0].range.start..alike[alike.len() - 1].range.end, alike[0].width);
        let mut edges = std::mem::take(&mut writer.scratch.edges);
        edges.clear();
        writer.sections.kernel.find_changes(
            width,
            &old[range.clone()],
            &new[range.clone()],
            &mut edges,
        );
        let (mut runs, mut room) = (Vec::new(), MAX_TAKEN * width);
        for edges in edges.as_chunks::<2>().0 {
            let [mut start, end] = edges.map(|edge| range.start + edge as usize);
            while start < end {
                let len = room.min(end - start);
                memory::push(&mut runs, start..start + len);
                (start, room) = (start + len, room - len);
                if room == 0 {
                    writer.write(width, &runs);
                    runs.clear();
                    room = MAX_TAKEN * width;
                }
            }
        }
        if !runs.is_empty() {
            writer.write(width, &runs);
        }
        writer.scratch.edges = edges;
    }
}

struct Writer<'a, 'b> {
    sections: &'a mut SectionWriter<'b>,
    params: StreamParams,
    old: &'a [u8],
    new: &'a [u8],
    /// Where the last patch ends.
    end: usize,
    scratch: &'a mut Scratch,
    streams: &'a mut WriteScratch,
}

impl Writer<'_, '_> {
    fn write(&mut self, width: usize, runs: &[Range<usize>]) {
        let Self { sections, params, scratch, streams, .. } = self;
        let Scratch { integers, words: [old, new], column, classes, raw, .. } = scratch;
        let (kernel, shape) = (sections.kernel, shape_of(width));
        let (old, new) = (gather(self.old, runs, old), gather(self.new, runs, new));
        let count = old.len() / width;
        let column = column_for(column, width, count);
        kernel.subtract_words(width, old, new, column.as_flattened_mut());
        let shift = kernel.common_zeros(shape, &column.as_flattened()[..count * shape.lane()]);
        let (classes, raw) = (ensure_len(classes, count), ensure_len(raw, old.len() + 8));
        let raw_bits = kernel.split_residuals(shape, shift, column, classes, raw);
        let exponent_place = best_exponent_place(kernel, width, old, classes);
        if exponent_place > 0 {
            kernel.add_exponents(width, exponent_place, CLASSES_PER_OCTAVE, old, classes);
        }

        let gap = runs[0].start - std::mem::replace(&mut self.end, runs[runs.len() - 1].end);
        let header = Header { gap, width, shift, exponent_place, runs: runs.len() };
        sections.body.header(|out| header.write(out));
        let skips = runs.windows(2).map(|pair| pair[1].start - pair[0].end);
        for row in [Vec::from_iter(skips), Vec::from_iter(runs.iter().map(Range::len))] {
            let row = Vec::from_iter(row.into_iter().map(|len| (len / width - 1) as u64));
            integers::write(sections, *params, &row, integers, streams);
        }
        let content = if width == 1 { Content::Other } else { Content::Classes };
        streams::write(sections, *params, classes, content, streams);
        streams::write(sections, *params, &raw[..raw_bits.div_ceil(8)], Content::Noise, streams);
    }
}

/// The place of the exponents that make a sample of `classes` cheapest, or zero for none.
fn best_exponent_place(kernel: &dyn Kernel, width: usize, old: &[u8], classes: &[u8]) -> u32 {
    let step = (classes.len() / SAMPLES).max(GROUP);
    let sample = |bytes: &[u8], width: usize| {
        Vec::from_iter(
            bytes.chunks(step * width).flat_map(|piece| piece.iter().take(GROUP * width)).copied(),
        )
    };
    let (old, plain) = (sample(old, width), sample(classes, 1));
    let places = EXPONENT_PLACES.iter().filter(|&&(of, _)| of == width).map(|&(_, place)| place);
    let bits = |&place: &u32| {
        let (mut moved, factor) = (plain.clone(), if place == 0 { 0 } else { CLASSES_PER_OCTAVE });
        kernel.add_exponents(width, place, factor, &old, &mut moved);
        section_bits(kernel, &kernel.count(&moved), classes.len())
    };
    [0].into_iter().chain(places).min_by_key(bits).unwrap_or(0)
}

/// Applies all the patches that are left in `sections` to `out`.
pub fn apply(
    sections: &mut SectionReader,
    out: &mut [u8],
    (scratch, streams): (&mut Scratch, &mut ReadScratch),
) -> Result<()> {
    let Scratch { integers, words: [words, shifted], column, classes, raw, .. } = scratch;
    let (kernel, mut end) = (sections.kernel, 0);
    while !sections.body.is_at_end() {
        let header = sections.body.header(|input| Header::read(input, out.len() - end))?;
        let Header { width, shift, exponent_place, .. } = header;
        let mut rows = [header.runs - 1, header.runs].map(memory::zeros);
        rows.iter_mut().try_for_each(|row| integers::read(sections, integers, streams, row))?;
        let runs = runs_of(&rows, width, end + header.gap..out.len())?;
        let count = runs.iter().map(Range::len).sum::<usize>() / width;
        require_in(count, 1..=MAX_TAKEN, "a patch takes too many words")?;
        end = runs[runs.len() - 1].end;

        let mut classes = streams::read(sections, count..=count, streams, classes)?;
        let raw = streams::read(sections, 0..=count * width, streams, raw)?;
        let taken = match &runs[..] {
            [run] => &mut out[run.clone()],
            _ => {
                gather(out, &runs, words);
                &mut words[..]
            }
        };
        if exponent_place > 0 {
            memory::copy_into(classes, shifted);
            kernel.add_exponents(width, exponent_place, -CLASSES_PER_OCTAVE, taken, shifted);
            classes = shifted;
        }
        let column = column_for(column, width, count);
        let used = kernel.join_residuals(shape_of(width), shift, classes, raw, column);
        check_raw_bits(raw, used.ok_or(Damage::new("a difference's class is too large"))?)?;
        kernel.add_words(width, column.as_flattened(), taken);
        if runs.len() > 1 {
            let mut rest = &words[..];
            for run in runs {
                let bytes;
                (bytes, rest) = rest.split_at(run.len());
                out[run].copy_from_slice(bytes);
            }
        }
    }
    Ok(())
}

/// The runs of words of `width` bytes that start at the start of `room`.
fn runs_of(
    [skips, takes]: &[Vec<u64>; 2],
    width: usize,
    room: Range<usize>,
) -> Result<Vec<Range<usize>>> {
    let mut position = room.start;
    let mut pass = |less_one: u64| {
        require(less_one < ((room.end - position) >> width.ilog2()) as u64, DOES_NOT_FIT)?;
        let start = position;
        position += (less_one as usize + 1) * width;
        Ok(start..position)
    };
    let skips = [None].into_iter().chain(skips.iter().copied().map(Some));
    let run = |(skip, &take): (Option<u64>, &u64)| -> Result<_> {
        skip.map(&mut pass).transpose()?;
        pass(take)
    };
    memory::try_collect(skips.zip(takes).map(run))
}
