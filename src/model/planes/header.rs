//! The header of a span of planes. Its tag is the filter's stride and transform.

use crate::Result;
use crate::error::require_in;
use crate::filter::{FilterParams, WordTransform};
use crate::format::body::{BodyReader, BodyWriter};
use crate::format::span::SpanHeader;
use crate::format::wire::Fields;

/// By their numbers in a tag's high half.
const TRANSFORMS: [WordTransform; 3] =
    [WordTransform::Kept, WordTransform::Delta, WordTransform::Rotated];

pub fn filter_of(tag: u8) -> Option<FilterParams> {
    let filter = FilterParams::new(usize::from(tag & 15), *TRANSFORMS.get(usize::from(tag >> 4))?);
    filter.name().map(|_| filter)
}

pub fn write(body: &mut BodyWriter, filter: FilterParams, size: usize) {
    let transform = TRANSFORMS.iter().take_while(|&&other| other != filter.transform).count();
    body.span(SpanHeader { tag: (transform << 4 | filter.stride) as u8, size });
    if filter.stride > 1 {
        body.header(|out| out.extend([filter.lead as u8, filter.plane_deltas]));
    }
    body.expect_streams(filter.word_range(size).len());
}

pub fn read(body: &mut BodyReader, span: SpanHeader) -> Result<FilterParams> {
    const NO_WORD: &str = "a span has no whole word";
    let mut filter = filter_of(span.tag).ok_or(span.unknown())?;
    if filter.stride > 1 {
        (filter.lead, filter.plane_deltas) =
            body.header(|input| Ok((input.byte()?.into(), input.byte()?)))?;
    }
    let FilterParams { stride, lead, plane_deltas, .. } = filter;
    require_in(lead, 0..=stride - 1, NO_WORD)?;
    require_in(lead + stride, 1..=span.size, NO_WORD)?;
    require_in(
        plane_deltas.into(),
        0..=(1usize << stride) - 1,
        "a span has a delta on a plane it lacks",
    )?;
    body.expect_streams(filter.word_range(span.size).len());
    Ok(filter)
}
