//! The ways to turn a span into streams that code well, and the choice between them.

pub mod choose;
pub mod matches;
mod odds;
pub mod planes;
pub mod records;
mod spans;
mod streams;

use std::ops::Range;

/// Copies `edges` to the two sides of `span[inner]`, and returns that part, which is still to be decoded.
fn fill_edges<'a>(span: &'a mut [u8], inner: Range<usize>, edges: &[u8]) -> &'a mut [u8] {
    let (lead, tail) = edges.split_at(inner.start);
    span[..inner.start].copy_from_slice(lead);
    span[inner.end..].copy_from_slice(tail);
    &mut span[inner]
}
