//! "Block sorting": a text from the bytes before its sorted suffixes.

use super::section::Body;
use super::stream::read_within;
use super::{Result, require};

/// Reads a span from its field "whole" on.
pub fn read_span(body: &mut Body, size: usize) -> Result<Vec<u8>> {
    let (whole, strand_length) = (body.input.varint()?, body.input.varint()?);
    require(whole < size, "the whole text has no place")?;
    require(
        (size.div_ceil(64)..=4_194_304).contains(&strand_length),
        "a strand's length is out of range",
    )?;
    let mut ends = Vec::new();
    for _ in 1..size.div_ceil(strand_length) {
        ends.push(body.input.varint()?);
    }
    ends.push(0);
    require(ends.iter().all(|&end| end < size), "a strand ends outside the column")?;
    require(matches!(body.input.rest().first(), Some(0 | 1)), "the ranks are not plain or sorted")?;
    let column = undo_ranks(&read_within(body, 0..=2 * size)?, size)?;

    // A stable sort puts before each byte those that "are less, or equal it and lie before".
    let mut places: Vec<usize> = (0..size).collect();
    places.sort_by_key(|&place| column[place]);
    let mut r = vec![0; size];
    places.into_iter().enumerate().for_each(|(before, place)| r[place] = before);

    let mut text = vec![0; size];
    for (strand, mut p) in text.chunks_mut(strand_length).zip(ends) {
        for byte in strand.iter_mut().rev() {
            *byte = column[p];
            p = if r[p] < whole { r[p] + 1 } else { r[p] };
        }
    }
    Ok(text)
}

fn undo_ranks(stream: &[u8], size: usize) -> Result<Vec<u8>> {
    let (mut list, mut column) = (Vec::from_iter(0..=255u8), Vec::new());
    let (mut bytes, mut k) = (stream.iter().map(|&byte| usize::from(byte)), 0);
    while let Some(byte) = bytes.next() {
        if byte <= 1 {
            column.resize(column.len() + ((byte + 1) << k), list[0]);
            k += 1;
        } else {
            let more = if byte == 255 { bytes.next().filter(|&more| more <= 1) } else { Some(0) };
            let rank = byte - 1 + more.ok_or("a rank is out of range")?;
            let moved = list.remove(rank);
            list.insert(if rank == 1 { 0 } else { 1 }, moved);
            column.push(moved);
            k = 0;
        }
        require(column.len() <= size, "the column is too long")?;
    }
    require(column.len() == size, "the column is too short").map(|()| column)
}
