//! "Planes": a span of words, changed by a filter and split by byte.

use super::read::{Bytes, bit_is_set, little_endian, undo_zigzag};
use super::section::Body;
use super::{Result, require};

enum WordChange {
    Kept,
    Delta,
    Rotated,
}

pub struct Filter {
    stride: usize,
    word_change: WordChange,
}

impl Filter {
    pub fn from_model(model: u8) -> Option<Self> {
        let stride = usize::from(model & 0b1111);
        let word_change = match (model >> 4, stride) {
            (0, 1 | 2 | 3 | 4 | 8) => WordChange::Kept,
            (1, 1 | 2 | 4 | 8) => WordChange::Delta,
            (2, 2 | 4 | 8) => WordChange::Rotated,
            _ => return None,
        };
        Some(Self { stride, word_change })
    }
}

struct PlanesHeader {
    lead: usize,
    plane_deltas: u8,
}

fn read_header(body: &mut Body, stride: usize, size: usize) -> Result<PlanesHeader> {
    let lead = usize::from(if stride > 1 { body.header_field(Bytes::byte)? } else { 0 });
    require(lead < stride, "a lead is a whole word or more")?;
    require(lead + stride <= size, "a span has no words")?;

    let plane_deltas = if stride > 1 { body.header_field(Bytes::byte)? } else { 0 };
    require(u32::from(plane_deltas) >> stride == 0, "a delta bit has no plane")?;

    Ok(PlanesHeader { lead, plane_deltas })
}

/// Reads a span of planes from where its header "goes on".
pub fn read_span(body: &mut Body, filter: &Filter, size: usize, is_last: bool) -> Result<Vec<u8>> {
    let stride = filter.stride;
    let header = read_header(body, stride, size)?;
    let word_count = (size - header.lead) / stride;
    let lead = body.input.take(header.lead)?;
    let tail = body.input.take((size - header.lead) % stride)?;

    let mut planes = Vec::new();
    for plane_number in 0..stride {
        let ends_block = is_last && plane_number == stride - 1;
        let mut plane = body.read_stream(word_count, ends_block)?;
        if bit_is_set(header.plane_deltas, plane_number) {
            undo_delta(&mut plane, 1);
        }
        planes.push(plane);
    }

    let mut words = Vec::new();
    for word_number in 0..word_count {
        words.extend(planes.iter().map(|plane| plane[word_number]));
    }
    match filter.word_change {
        WordChange::Kept => {}
        WordChange::Delta => undo_delta(&mut words, stride),
        WordChange::Rotated => undo_rotation(&mut words, stride),
    }
    Ok([lead, &words, tail].concat())
}

pub fn undo_delta(words: &mut [u8], stride: usize) {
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
