//! Decoding a stream that has a header of its own.

use std::ops::RangeInclusive;

use super::header::{Form, StreamHeader};
use super::{block_sort, lz, sorted};
use crate::Result;
use crate::error::require_in;
use crate::kernel::{GROUP, ensure_len};
use crate::sections::SectionReader;

/// Buffers that decoding reuses.
#[derive(Default)]
pub struct ReadScratch {
    sorted: sorted::Scratch,
    matches: lz::ReadScratch,
    block_sort: block_sort::Scratch,
}

/// Decodes the next stream, whose size must be in `sizes`. It is in `buffer` unless it is stored.
pub fn read<'a: 'b, 'b>(
    sections: &mut SectionReader<'a>,
    sizes: RangeInclusive<usize>,
    scratch: &mut ReadScratch,
    buffer: &'b mut Vec<u8>,
) -> Result<&'b [u8]> {
    read_or_borrow(sections, sizes, scratch, buffer, true)
}

/// The same, but always in `buffer`, and with a group of any bytes after it.
pub fn read_padded<'b>(
    sections: &mut SectionReader,
    sizes: RangeInclusive<usize>,
    scratch: &mut ReadScratch,
    buffer: &'b mut Vec<u8>,
) -> Result<&'b [u8]> {
    let size = read_or_borrow(sections, sizes, scratch, buffer, false)?.len();
    Ok(&buffer[..size + GROUP])
}

fn read_or_borrow<'a: 'b, 'b>(
    sections: &mut SectionReader<'a>,
    sizes: RangeInclusive<usize>,
    scratch: &mut ReadScratch,
    buffer: &'b mut Vec<u8>,
    may_borrow: bool,
) -> Result<&'b [u8]> {
    let StreamHeader { size, form } =
        sections.body.header(|input| StreamHeader::read(input, *sizes.end()))?;
    require_in(size, sizes, "a stream is too short for its span")?;
    let out = ensure_len(buffer, size + GROUP);
    match form {
        Form::Plain if may_borrow && size > 0 => return sections.borrow_stream(size, out),
        Form::Plain => sections.read_stream(size, out)?,
        Form::Matches(header) => {
            lz::read(sections, header, &mut scratch.matches, &mut out[..size], 0)?
        }
        Form::BlockSorted(header) => {
            block_sort::read(sections, header, &mut scratch.block_sort, &mut out[..size])?
        }
        Form::Sorted => sorted::read(sections, &mut scratch.sorted, &mut out[..size])?,
    }
    Ok(&out[..size])
}
