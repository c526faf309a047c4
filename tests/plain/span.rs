//! "Span": a stretch of a block with one model.

use super::planes::{self, Filter};
use super::read::{Bytes, bit_is_set};
use super::section::Body;
use super::{Result, columns, matches, programs, records, require, sorting};

const MATCHES: u8 = 0x40;
const RECORDS: u8 = 0x41;
const COLUMNS: u8 = 0x42;
const SORTING: u8 = 0x43;

enum Model {
    Planes(Filter),
    Matches,
    Records,
    Columns,
    Sorting,
}

struct SpanHeader {
    model: Model,
    is_last: bool,
    size: usize,
}

/// Decodes the body of an `H` block, or of an `L` block if `is_long`.
pub fn read_spans(body: &mut Body, block_size: usize, is_long: bool) -> Result<Vec<u8>> {
    let regions = if is_long { programs::read_list(body, block_size)? } else { Vec::new() };
    let mut block = Vec::new();
    while block.len() < block_size {
        let (start, covered_before) = (body.input.rest(), body.covered.len());
        let SpanHeader { model, is_last, size } = read_span_header(body, block_size - block.len())?;
        let is_planes = matches!(model, Model::Planes(_));
        require(is_long || is_planes, "an H block has a span that is not of planes")?;
        match model {
            Model::Planes(filter) => block.extend(planes::read_span(body, &filter, size, is_last)?),
            Model::Matches => matches::read_span(body, size, is_last, &mut block)?,
            Model::Records => block.extend(records::read_span(body, size)?),
            Model::Columns => block.extend(columns::read_span(body, size)?),
            Model::Sorting => block.extend(sorting::read_span(body, size)?),
        }
        if !is_planes {
            // "Of any other span: all its bytes", which take the place of its headers.
            body.covered.truncate(covered_before);
            body.covered.extend(body.input.since(start));
        }
    }
    require(body.input.rest().is_empty(), "bytes follow a block's last span")?;
    regions.iter().for_each(|region| region.undo(&mut block));
    Ok(block)
}

/// The fields with which "every span header starts alike".
fn read_span_header(body: &mut Body, rest_of_block: usize) -> Result<SpanHeader> {
    let byte = body.header_field(Bytes::byte)?;
    let model = match byte & 0x7F {
        MATCHES => Model::Matches,
        RECORDS => Model::Records,
        COLUMNS => Model::Columns,
        SORTING => Model::Sorting,
        other => {
            Model::Planes(Filter::from_model(other).ok_or("unknown model: made by a newer huff")?)
        }
    };
    let is_last = bit_is_set(byte, 7);

    let size = if is_last { rest_of_block } else { body.header_field(Bytes::varint)? };
    require(is_last || (1..rest_of_block).contains(&size), "a span's size is out of range")?;
    Ok(SpanHeader { model, is_last, size })
}
