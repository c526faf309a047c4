//! The list of a block's copies: writing it, reading it, and carrying it out.

use std::ops::Range;

use super::base::Base;
use crate::error::{Damage, require};
use crate::format::crc::crc;
use crate::format::referring::MAX_CITED;
use crate::format::wire::{Fields, put_varint};
use crate::kernel::Word;
use crate::memory;
use crate::params::StreamParams;
use crate::sections::{SectionReader, SectionWriter};
use crate::streams::{ReadScratch, WriteScratch, integers};
use crate::{Error, Result};

/// The source that is the base. From 1 on, they are the cited blocks.
pub const BASE: usize = 0;

/// No copy is shorter, which bounds their number.
const MIN_COPY: usize = 16;

pub struct FarCopy {
    pub range: Range<usize>,
    pub source: usize,
    /// Where it starts in the base, or among the own bytes of a cited block.
    pub address: u64,
    /// The size of the words that an encoder patches it in.
    pub width: usize,
}

/// The ranges of a block of `size` bytes that no copy covers.
pub fn gaps(copies: &[FarCopy], size: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = [0].into_iter().chain(copies.iter().map(|copy| copy.range.end));
    let ends = copies.iter().map(|copy| copy.range.start).chain([size]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty())
}

/// A copy's *diagonal* is its address less its position, and is written as its change from the last
/// one with the same source. That of the base starts at the block's offset, as if nothing had moved.
fn first_diagonals(offset: u64) -> [u64; 1 + MAX_CITED] {
    std::array::from_fn(|source| if source == BASE { offset } else { 0 })
}

pub fn write(
    sections: &mut SectionWriter,
    params: StreamParams,
    offset: u64,
    copies: &[FarCopy],
    (buffers, scratch): (&mut integers::Buffers, &mut WriteScratch),
) {
    sections.body.header(|out| put_varint(out, copies.len() as u64));
    let mut rows: [Vec<u64>; 4] = Default::default();
    let (mut diagonals, mut end) = (first_diagonals(offset), 0);
    for FarCopy { range, source, address, .. } in copies {
        let diagonal = address.wrapping_sub(range.start as u64);
        let step = diagonal.wrapping_sub(std::mem::replace(&mut diagonals[*source], diagonal));
        let gap = range.start - std::mem::replace(&mut end, range.end);
        let fields = [gap as u64, (range.len() - MIN_COPY) as u64, *source as u64, step.zigzag()];
        rows.iter_mut().zip(fields).for_each(|(row, field)| memory::push(row, field));
    }
    rows.iter().for_each(|row| integers::write(sections, params, row, buffers, scratch));
}

/// Reads the copies of the block that has these original bytes, and cites `cited` others.
pub fn read(
    sections: &mut SectionReader,
    (offset, size): (u64, usize),
    cited: usize,
    (buffers, scratch): (&mut integers::Buffers, &mut ReadScratch),
) -> Result<Vec<FarCopy>> {
    let count = sections
        .body
        .header(|input| input.size(1..=size / MIN_COPY, "a block has too many copies"))?;
    let mut rows = [0; 4].map(|_| memory::zeros::<u64>(count));
    rows.iter_mut().try_for_each(|row| integers::read(sections, buffers, scratch, row))?;
    let (mut diagonals, mut end) = (first_diagonals(offset), 0);
    let copy = |index: usize| {
        let [gap, extra, source, step] = rows.each_ref().map(|row| row[index]);
        let needed = gap.saturating_add(extra).saturating_add(MIN_COPY as u64);
        require(needed <= (size - end) as u64, "a copy does not fit its block")?;
        require(source <= cited as u64, "a copy comes from a block that is not cited")?;
        let (start, diagonal) = (end + gap as usize, &mut diagonals[source as usize]);
        (end, *diagonal) = (end + needed as usize, diagonal.wrapping_add(step.unzigzag()));
        let address = diagonal.wrapping_add(start as u64);
        Ok(FarCopy { range: start..end, source: source as usize, address, width: 1 })
    };
    memory::try_collect((0..count).map(copy))
}

/// Fills the gaps of `out` with the block's `own` bytes.
pub fn fill_gaps(copies: &[FarCopy], mut own: &[u8], out: &mut [u8]) {
    for gap in gaps(copies, out.len()) {
        let bytes;
        (bytes, own) = own.split_at(gap.len());
        out[gap].copy_from_slice(bytes);
    }
}

/// Fills the rest of `out` from the sources. Returns the CRC of all that came from the base.
pub fn carry_out(
    copies: &[FarCopy],
    (base, cited): (Option<&Base>, &[&[u8]]),
    out: &mut [u8],
) -> Result<u32> {
    let (mut from_base, from_blocks): (Vec<_>, Vec<_>) =
        copies.iter().partition(|copy| copy.source == BASE);
    for FarCopy { range, source, address, .. } in from_blocks {
        let from = usize::try_from(*address).ok().and_then(|start| cited[source - 1].get(start..));
        let bytes = from.and_then(|from| from.get(..range.len()));
        out[range.clone()]
            .copy_from_slice(bytes.ok_or(Damage::new("a copy runs past the block that it cites"))?);
    }
    // In this order, no block of a compressed base is decoded twice.
    from_base.sort_by_key(|copy| copy.address);
    for FarCopy { range, address, .. } in from_base {
        let base = base.ok_or(Error::BaseNeeded { size: None, name: None })?;
        if address.saturating_add(range.len() as u64) > base.size() {
            return Err(differs(base));
        }
        base.read(*address, &mut out[range.clone()])?;
    }
    let from_base = copies.iter().filter(|copy| copy.source == BASE);
    Ok(from_base.fold(0, |so_far, copy| crc(so_far, &out[copy.range.clone()])))
}

/// The error for a wrong base. Whoever has the frame's header adds what the right one is.
pub fn differs(base: &Base) -> Error {
    Error::BaseDiffers { size: None, name: None, given: base.size() }
}
