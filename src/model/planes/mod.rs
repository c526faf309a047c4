//! Modelling a span as byte planes, so that a code for single bytes can see the order in numbers.
//!
//! The high bytes of numbers are predictable and the low bytes are not. Mixed, they look like
//! noise. Dealt out to a plane each, every one gets the code that suits it.

mod choose;

pub use choose::{FilterChoice, FilterChooser};

use super::fill_edges;
use crate::Result;
use crate::filter::{FilterParams, MAX_STRIDE, WordTransform};
use crate::format::span::{Model, SpanHeader};
use crate::kernel::{GROUP, Kernel, ensure_groups, ensure_len};
use crate::params::SectionParams;
use crate::sections::{SectionReader, SectionWriter};

/// Buffers that reshaping reuses.
#[derive(Default)]
pub struct Scratch {
    words: Vec<u8>,
    planes: Vec<u8>,
}

/// Reshapes whole words, of which there is at least one, and returns the planes end to end.
fn reshape<'a>(
    kernel: &dyn Kernel,
    filter: FilterParams,
    bytes: &'a [u8],
    scratch: &'a mut Scratch,
) -> &'a [u8] {
    let FilterParams { stride, transform, .. } = filter;
    let (len, buffer) = (bytes.len(), &mut scratch.words);
    match transform {
        WordTransform::Kept => {}
        WordTransform::Delta => kernel.delta(stride, bytes, ensure_len(buffer, len)),
        WordTransform::Rotated => kernel.rotate(stride, bytes, ensure_len(buffer, len)),
    }
    let is_kept = transform == WordTransform::Kept;
    if stride == 1 {
        return if is_kept { bytes } else { &buffer[..len] };
    }
    let planes = ensure_len(&mut scratch.planes, len);
    kernel.split_planes(stride, if is_kept { bytes } else { &buffer[..len] }, planes);
    for (index, plane) in planes.chunks_mut(len / stride).enumerate() {
        if filter.has_delta(index) {
            let differences = ensure_len(buffer, plane.len());
            kernel.delta(1, plane, differences);
            plane.copy_from_slice(differences);
        }
    }
    planes
}

/// Writes `bytes` as one span.
pub fn write(
    sections: &mut SectionWriter,
    params: SectionParams,
    filter: FilterParams,
    bytes: &[u8],
    scratch: &mut Scratch,
) {
    let words = filter.word_range(bytes.len());
    sections.body.span(&SpanHeader { size: bytes.len(), model: Model::Planes(filter) });
    sections.body.payload(&bytes[..words.start]);
    sections.body.payload(&bytes[words.end..]);
    let planes = reshape(sections.kernel, filter, &bytes[words], scratch);
    for plane in planes.chunks(planes.len() / filter.stride) {
        sections.write_stream(plane, params);
    }
}

/// Decodes a span into `out`. Its `edges` are the bytes before its first whole word, and then
/// those after its last.
pub fn read(
    sections: &mut SectionReader,
    filter: FilterParams,
    edges: &[u8],
    scratch: &mut Vec<u8>,
    out: &mut [u8],
) -> Result<()> {
    let words = filter.word_range(out.len());
    let words = fill_edges(out, words, edges);

    if filter.stride == 1 {
        sections.read_stream(words.len(), words)?;
        match filter.transform {
            WordTransform::Kept => {}
            WordTransform::Delta => sections.kernel.undo_byte_delta(words),
            WordTransform::Rotated => unreachable!("no filter rotates single bytes"),
        }
        return Ok(());
    }
    let size = words.len() / filter.stride;
    let groups = size.div_ceil(GROUP);
    let buffers = ensure_groups(scratch, groups * filter.stride).chunks_mut(groups);
    let mut planes: [&[u8]; MAX_STRIDE] = Default::default();
    for (plane, buffer) in planes.iter_mut().zip(buffers) {
        *plane = sections.borrow_stream(size, buffer.as_flattened_mut())?;
    }
    let planes = &planes[..filter.stride];
    sections.kernel.join_planes(planes, filter.plane_deltas, filter.transform, words);
    Ok(())
}
