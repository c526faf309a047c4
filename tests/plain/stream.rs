//! "Streams with headers".

use std::ops::RangeInclusive;

use super::planes::undo_delta;
use super::section::Body;
use super::{Result, matches, require, sorting};

const PLAIN: u8 = 0;
const SORTED: u8 = 1;
const MATCHES: u8 = 2;
const BLOCK_SORTED: u8 = 3;

const BUNDLE_SIZE: usize = 32;

/// Reads a stream that must have `size` bytes.
pub fn read_stream(body: &mut Body, size: usize) -> Result<Vec<u8>> {
    read_within(body, size..=size)
}

/// "No section in a span of records or columns" is marked last.
pub fn read_within(body: &mut Body, sizes: RangeInclusive<usize>) -> Result<Vec<u8>> {
    let (form, size) = (body.input.byte()?, body.input.varint()?);
    require(sizes.contains(&size), "a stream has the wrong size")?;
    match form {
        PLAIN => body.read_stream(size, false),
        SORTED => read_sorted(body, size),
        MATCHES => {
            // "The stream stands for both the span and the block."
            let mut stream = Vec::new();
            matches::read_span(body, size, false, &mut stream)?;
            Ok(stream)
        }
        BLOCK_SORTED => sorting::read_span(body, size),
        _ => Err("unknown form of stream: made by a newer huff"),
    }
}

fn read_sorted(body: &mut Body, size: usize) -> Result<Vec<u8>> {
    let mut keys = body.read_stream(size / BUNDLE_SIZE, false)?;
    undo_delta(&mut keys, 1);
    let sorted = body.read_stream(size, false)?;

    // A stable sort leaves "those with equal keys in their own order".
    let mut places: Vec<usize> = (0..keys.len()).collect();
    places.sort_by_key(|&place| keys[place]);

    // The rest is already where it belongs.
    let mut stream = sorted.clone();
    for (place, bundle) in places.into_iter().zip(sorted.chunks(BUNDLE_SIZE)) {
        stream[place * BUNDLE_SIZE..][..BUNDLE_SIZE].copy_from_slice(bundle);
    }
    Ok(stream)
}
