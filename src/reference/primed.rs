//! Own bytes that match into the copied ones.
//!
//! A few new lines in a text are too short to code well alone, but their words are all around them.
//! So the block's copied bytes are laid end to end, as if they had come first, and the own bytes
//! follow as literals and matches. No other block can cite them then.

use std::ops::Range;

use super::copies::FarCopy;
use crate::Result;
use crate::error::require;
use crate::huffman::estimate::stream_bits;
use crate::kernel::ensure_len;
use crate::params::MatchParams;
use crate::sections::{SectionReader, SectionWriter};
use crate::streams::lz::{self, MatchFinder, MatchesHeader};

/// The finder learns this many copied bytes on each side of a gap, and only skims the rest.
const NEAR: usize = 16 << 10;

/// It searches no more at once, which bounds the matches that it holds of those.
const AT_ONCE: usize = 64 << 10;

/// More own bytes have context enough in each other, and gain more from the choice of models.
pub const MOST_OWN: usize = 512 << 10;

/// Buffers that both directions reuse.
#[derive(Default)]
pub struct Scratch {
    bytes: Vec<u8>,
    finder: MatchFinder,
    writing: lz::WriteScratch,
    reading: lz::ReadScratch,
}

/// Lays the copied bytes of `block` end to end. Returns a buffer of its size, and where they end in that.
fn lay_out<'a>(copies: &[FarCopy], block: &[u8], buffer: &'a mut Vec<u8>) -> (&'a mut [u8], usize) {
    let (bytes, mut end) = (ensure_len(buffer, block.len()), 0);
    for FarCopy { range, .. } in copies {
        bytes[end..end + range.len()].copy_from_slice(&block[range.clone()]);
        end += range.len();
    }
    (bytes, end)
}

/// Writes the `own` bytes of a block that is `copied` before its patches. Returns false, with nothing
/// written, if they have no match.
pub fn write(
    sections: &mut SectionWriter,
    params: MatchParams,
    (copies, copied): (&[FarCopy], &[u8]),
    own: &[u8],
    Scratch { bytes, finder, writing, .. }: &mut Scratch,
) -> bool {
    let (kernel, (bytes, start)) = (sections.kernel, lay_out(copies, copied, bytes));
    bytes[start..].copy_from_slice(own);
    let byte_cost = (16 * stream_bits(kernel, own) / own.len() as u64) as u32;
    finder.start_block(bytes.len());
    for near in near_gaps(copies, bytes.len()) {
        for piece in near.clone().step_by(AT_ONCE) {
            finder.search(kernel, params, bytes, piece..near.end.min(piece + AT_ONCE), byte_cost);
            finder.found.remove_first(finder.found.len());
        }
    }
    finder.search(kernel, params, bytes, start..bytes.len(), byte_cost);
    let found = finder.found.len();
    if found.matches > 0 {
        let found = finder.found.first(found);
        lz::write(sections, params, start..bytes.len(), found, writing, |body, header| {
            body.header(|out| header.write(out));
        });
    }
    found.matches > 0
}

/// The ranges of the copied bytes, as they are laid out, that lie near a gap in a block of `size` bytes.
fn near_gaps(copies: &[FarCopy], size: usize) -> Vec<Range<usize>> {
    let total: usize = copies.iter().map(|copy| copy.range.len()).sum();
    let (mut ranges, mut laid_out, mut end) = (Vec::<Range<usize>>::new(), 0, 0usize);
    for range in copies.iter().map(|copy| copy.range.clone()).chain(std::iter::once(size..size)) {
        if range.start > end {
            let near = usize::saturating_sub(laid_out, NEAR)..total.min(laid_out + NEAR);
            let joined = ranges.pop_if(|last| last.end >= near.start);
            ranges.push(joined.map_or(near.start, |last| last.start)..near.end);
        }
        (laid_out, end) = (laid_out + range.len(), range.end);
    }
    ranges
}

/// Decodes the own bytes of a block whose copies have been carried out.
pub fn read<'a>(
    sections: &mut SectionReader,
    (copies, copied): (&[FarCopy], &[u8]),
    Scratch { bytes, reading, .. }: &'a mut Scratch,
) -> Result<&'a [u8]> {
    let (bytes, start) = lay_out(copies, copied, bytes);
    let header = sections.body.header(|input| MatchesHeader::read(input, bytes.len() - start))?;
    lz::read(sections, header, reading, bytes, start)?;
    require(sections.body.is_at_end(), "a block has bytes after its last section")?;
    Ok(&bytes[start..])
}
