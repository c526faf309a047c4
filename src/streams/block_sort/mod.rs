//! Block sorting, after Burrows and Wheeler.
//!
//! Sort all the suffixes of a text, and write down the byte before each. Suffixes that start alike
//! mostly follow the same few bytes, so those come in clumps. Move-to-front ranks make small numbers
//! of the clumps, and a few Huffman codes then do as well as a model of long contexts would.
//!
//! The way back takes one step for each byte, to a place that only that step can tell, and so misses
//! the cache each time. To hide that, the text is cut into *strands*, which are all walked at once.

mod suffixes;

use super::header::{Form, MAX_STRANDS, SortingHeader, StreamHeader};
use super::sorted;
use crate::Result;
use crate::error::Damage;
use crate::kernel::{GROUP, STEP_SLACK, Strands, ensure_len};
use crate::memory;
use crate::pages::Pages;
use crate::params::StreamParams;
use crate::sections::{SectionReader, SectionWriter};

/// A strand's start takes three bytes, and a short text has its table in the cache anyway.
const SHORTEST_STRAND: usize = 16 << 10;

/// Buffers that both directions reuse.
#[derive(Default)]
pub struct Scratch {
    /// The steps of the way back.
    table: Pages,
    symbols: Vec<u8>,
    sorted: sorted::Scratch,
}

/// Writes a `text` that is not empty. What its header is part of is up to `write_header`.
pub fn write(
    sections: &mut SectionWriter,
    params: StreamParams,
    text: &[u8],
    scratch: &mut Scratch,
    write_header: impl FnOnce(&mut SectionWriter, SortingHeader),
) {
    // With an odd number of cache lines between them, the strands do not push each other out.
    let strand_len =
        text.len().div_ceil(MAX_STRANDS).max(SHORTEST_STRAND).next_multiple_of(GROUP) | GROUP;
    let (column, header) = transform(text, strand_len);
    write_header(sections, header);
    let symbols = ensure_len(&mut scratch.symbols, 2 * column.len());
    let len = sections.kernel.to_ranks(&column, symbols);
    let symbols = &symbols[..len];
    if !sorted::write(sections, params, symbols, sorted::Scale::BestFit, &mut scratch.sorted) {
        sections
            .body
            .header(|out| StreamHeader { size: symbols.len(), form: Form::Plain }.write(out));
        sections.write_stream(symbols, params.sections);
    }
}

/// The byte before each suffix, from the empty one to the greatest. The whole text has none.
fn transform(text: &[u8], strand_len: usize) -> (Vec<u8>, SortingHeader) {
    let mut order = suffixes::sort(text);
    let whole = order.iter().position(|&start| start == 0).unwrap_or(0);
    // That makes room for the empty suffix.
    order.copy_within(..whole, 1);
    order[0] = text.len() as u32;
    let column = memory::collect(order.iter().map(|&start| text[start as usize - 1]));

    let mut ends = vec![0; text.len().div_ceil(strand_len) - 1];
    for (place, &start) in (0..).zip(&order).skip(1) {
        if (start as usize).is_multiple_of(GROUP) && (start as usize).is_multiple_of(strand_len) {
            ends[start as usize / strand_len - 1] = place;
        }
    }
    (column, SortingHeader { whole, strand_len, ends })
}

/// Decodes a text into `out`, which has its size.
pub fn read(
    sections: &mut SectionReader,
    header: SortingHeader,
    Scratch { table, symbols, sorted }: &mut Scratch,
    out: &mut [u8],
) -> Result<()> {
    let StreamHeader { size, form } =
        sections.body.header(|input| StreamHeader::read(input, 2 * out.len()))?;
    let symbols = ensure_len(symbols, size + GROUP);
    match form {
        Form::Plain => sections.read_stream(size, symbols)?,
        Form::Sorted => sorted::read(sections, sorted, &mut symbols[..size])?,
        _ => return Err(Damage::new("ranks are neither plain nor sorted").into()),
    }
    let steps = table.words(out.len() + STEP_SLACK);
    let counts = sections.kernel.ranks_to_steps(&symbols[..size], out.len(), steps)?;

    // The suffixes that start with a byte come after all that start with a lower one, and in the order
    // in which that byte comes in the column.
    let (mut firsts, mut total) = (counts, 0);
    firsts.iter_mut().for_each(|first| (*first, total) = (total, total + *first));
    let mut places = [&header.ends[..], &[0]].concat();
    let strands = Strands {
        len: header.strand_len,
        places: &mut places,
        firsts: &firsts,
        whole: header.whole as u32,
    };
    sections.kernel.walk_strands(strands, steps, out);
    Ok(())
}
