//! The bytes on either side of a span's whole words or records, which are written as they are.

use std::ops::Range;

use crate::Result;
use crate::format::body::{BodyReader, BodyWriter};

/// Writes the bytes around `span[inner]`, and returns that part.
pub fn write<'a>(body: &mut BodyWriter, span: &'a [u8], inner: Range<usize>) -> &'a [u8] {
    body.payload(&span[..inner.start]);
    body.payload(&span[inner.end..]);
    &span[inner]
}

/// Fills in the bytes around `span[inner]`, and returns that part, which is still to be decoded.
pub fn read<'a>(
    body: &mut BodyReader,
    span: &'a mut [u8],
    inner: Range<usize>,
) -> Result<&'a mut [u8]> {
    let (lead, tail) = body.raw(span.len() - inner.len())?.split_at(inner.start);
    span[..inner.start].copy_from_slice(lead);
    span[inner.end..].copy_from_slice(tail);
    Ok(&mut span[inner])
}
