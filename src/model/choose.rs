//! Cutting a block into spans, and choosing the model of each.

use super::planes::{self, FilterChooser};
use crate::Filter;
use crate::filter::FilterParams;
use crate::format::span::SpanHeader;
use crate::params::Params;
use crate::sections::SectionWriter;

/// The choice is made afresh for each stretch of this many bytes.
const STRETCH: usize = 128 << 10;

/// Buffers that the models reuse.
#[derive(Default)]
pub struct Scratch {
    filters: FilterChooser,
    planes: planes::Scratch,
}

/// Writes the spans of a block. Returns the CRC of `bytes`, taken stretch by stretch because that
/// also draws each into the cache.
pub fn write_spans(
    sections: &mut SectionWriter,
    params: &Params,
    filter: Filter,
    bytes: &[u8],
    scratch: &mut Scratch,
) -> u32 {
    use crate::format::wire::crc;
    if bytes[1..] == bytes[..bytes.len() - 1] {
        sections.body.span(SpanHeader { size: bytes.len(), filter: FilterParams::PLAIN });
        sections.write_run(bytes);
        return crc(0, bytes);
    }
    let mut original_crc = 0;
    scratch.filters.start_block();
    for stretch in bytes.chunks(STRETCH) {
        original_crc = crc(original_crc, stretch);
        let filter = scratch.filters.choose(sections.kernel, stretch, filter, params.filters);
        planes::write(sections, params.sections, filter, stretch, &mut scratch.planes);
    }
    original_crc
}
