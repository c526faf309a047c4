//! A row of integers as two streams: a byte for each, and raw bits.
//!
//! If there are no raw bits, each byte is its integer. Otherwise it is a class.

use super::read::{ReadScratch, read as read_stream};
use super::write::{Content, WriteScratch, write as write_stream};
use crate::Result;
use crate::error::Damage;
use crate::format::wire::check_raw_bits;
use crate::huffman::estimate::section_bits;
use crate::kernel::{Kernel, classify_wide, ensure_len};
use crate::params::StreamParams;
use crate::sections::{SectionReader, SectionWriter};

/// What the two streams hold.
pub const STREAM_NAMES: [&str; 2] = ["classes", "raw bits"];

/// The buffers for the two streams.
pub type Buffers = [Vec<u8>; 2];

/// Whether integers up to `largest` are their own bytes.
fn are_bytes(largest: u64) -> bool {
    largest <= u8::MAX.into()
}

/// About what `count` integers up to `largest` take, of which these are a sample.
pub fn estimate(
    kernel: &dyn Kernel,
    sample: impl Iterator<Item = u64>,
    largest: u64,
    count: usize,
) -> u64 {
    let (mut counts, mut raw_bits, mut sampled) = ([0; 256], 0, 0);
    for integer in sample {
        let (class, width) =
            if are_bytes(largest) { (integer as u8, 0) } else { classify_wide(integer) };
        counts[usize::from(class)] += 1;
        (raw_bits, sampled) = (raw_bits + u64::from(width), sampled + 1);
    }
    section_bits(kernel, &counts, count) + raw_bits * count as u64 / sampled.max(1)
}

pub fn write(
    sections: &mut SectionWriter,
    params: StreamParams,
    integers: &[u64],
    [classes, raw]: &mut Buffers,
    scratch: &mut WriteScratch,
) {
    let (classes, all_bits) =
        (ensure_len(classes, integers.len()), integers.iter().fold(0, |all, one| all | one));
    let (content, raw) = if are_bytes(all_bits) {
        classes.iter_mut().zip(integers).for_each(|(slot, &integer)| *slot = integer as u8);
        (Content::Residuals, &[][..])
    } else {
        let raw = ensure_len(raw, (integers.len() * all_bits.ilog2() as usize).div_ceil(8) + 8);
        let raw_bits = sections.kernel.split_integers(integers, classes, raw);
        (Content::Classes, &raw[..raw_bits.div_ceil(8)])
    };
    write_stream(sections, params, classes, content, scratch);
    write_stream(sections, params, raw, Content::Noise, scratch);
}

/// Decodes as many integers as `out` has room for.
pub fn read(
    sections: &mut SectionReader,
    [classes, raw]: &mut Buffers,
    scratch: &mut ReadScratch,
    out: &mut [u64],
) -> Result<()> {
    let classes = read_stream(sections, out.len()..=out.len(), scratch, classes)?;
    let raw = read_stream(sections, 0..=size_of_val(out), scratch, raw)?;
    if raw.is_empty() {
        sections.kernel.widen(classes, out);
        return Ok(());
    }
    let used = sections.kernel.join_integers(classes, raw, out);
    Ok(check_raw_bits(raw, used.ok_or(Damage::new("an integer's class is too large"))?)?)
}
