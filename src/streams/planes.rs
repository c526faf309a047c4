//! Dealing the bytes of words out to planes.

use crate::filter::{FilterParams, WordTransform};
use crate::kernel::{Kernel, ensure_len};

/// Buffers that reshaping reuses.
#[derive(Default)]
pub struct Scratch {
    words: Vec<u8>,
    planes: Vec<u8>,
}

/// Reshapes whole words, of which there is at least one, and returns the planes end to end.
pub fn reshape<'a>(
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
