//! "Span": a stretch of a block with one filter.

use super::read::{Bytes, bit_is_set, little_endian, undo_zigzag};
use super::section::Body;
use super::{Result, require};

enum WordChange {
    Kept,
    Delta,
    Rotated,
}

struct SpanHeader {
    stride: usize,
    word_change: WordChange,
    is_last: bool,
    size: usize,
    lead: usize,
    plane_deltas: u8,
}

/// Decodes the body of an `H` block.
pub fn read_spans(body: &mut Body, block_size: usize) -> Result<Vec<u8>> {
    let mut block = Vec::new();
    while block.len() < block_size {
        let start = body.input.rest();
        let header = read_span_header(&mut body.input, block_size - block.len())?;
        body.inner_headers.extend(body.input.since(start));
        block.extend(read_span(body, &header)?);
    }
    Ok(block)
}

fn read_span_header(input: &mut Bytes, rest_of_block: usize) -> Result<SpanHeader> {
    let filter = input.byte()?;
    let stride = usize::from(filter & 0b1111);
    let word_change = match ((filter >> 4) & 0b111, stride) {
        (0, 1 | 2 | 3 | 4 | 8) => WordChange::Kept,
        (1, 1 | 2 | 4 | 8) => WordChange::Delta,
        (2, 2 | 4 | 8) => WordChange::Rotated,
        _ => return Err("unknown filter: made by a newer huff"),
    };
    let is_last = bit_is_set(filter, 7);

    let size = if is_last { rest_of_block } else { input.varint()? };
    require(is_last || (1..rest_of_block).contains(&size), "a span's size is out of range")?;

    let lead = usize::from(if stride > 1 { input.byte()? } else { 0 });
    require(lead < stride, "a lead is a whole word or more")?;
    require(lead + stride <= size, "a span has no words")?;

    let plane_deltas = if stride > 1 { input.byte()? } else { 0 };
    require(u32::from(plane_deltas) >> stride == 0, "a delta bit has no plane")?;

    Ok(SpanHeader { stride, word_change, is_last, size, lead, plane_deltas })
}

fn read_span(body: &mut Body, header: &SpanHeader) -> Result<Vec<u8>> {
    let stride = header.stride;
    let word_count = (header.size - header.lead) / stride;
    let lead = body.input.take(header.lead)?;
    let tail = body.input.take((header.size - header.lead) % stride)?;

    let mut planes = Vec::new();
    for plane_number in 0..stride {
        let ends_block = header.is_last && plane_number == stride - 1;
        let mut plane = body.read_plane(word_count, ends_block)?;
        if bit_is_set(header.plane_deltas, plane_number) {
            undo_delta(&mut plane, 1);
        }
        planes.push(plane);
    }

    let mut words = Vec::new();
    for word_number in 0..word_count {
        words.extend(planes.iter().map(|plane| plane[word_number]));
    }
    match header.word_change {
        WordChange::Kept => {}
        WordChange::Delta => undo_delta(&mut words, stride),
        WordChange::Rotated => undo_rotation(&mut words, stride),
    }
    Ok([lead, &words, tail].concat())
}

fn undo_delta(words: &mut [u8], stride: usize) {
    let mut sum = 0u64;
    for word in words.chunks_exact_mut(stride) {
        sum = sum.wrapping_add(undo_zigzag(little_endian(word)));
        store_low_bytes(word, sum);
    }
}

fn undo_rotation(words: &mut [u8], stride: usize) {
    let top_bit = 8 * stride - 1;
    for word in words.chunks_exact_mut(stride) {
        let rotated = little_endian(word);
        store_low_bytes(word, (rotated >> 1) | ((rotated & 1) << top_bit));
    }
}

/// Dropping the high bytes is what makes the arithmetic wrap at the word's size.
fn store_low_bytes(word: &mut [u8], number: u64) {
    word.copy_from_slice(&number.to_le_bytes()[..word.len()]);
}
