//! The fields of a span of records as columns, which both directions work on.

use std::ops::Range;

use super::header::{Field, Grid};
use crate::kernel::{Decimals, FieldPlace, GROUP, Group, Predictor, ensure_groups};

/// A column for each field, carved from `buffer`.
pub fn columns<'a>(grid: Grid, fields: &[Field], buffer: &'a mut Vec<u8>) -> Vec<&'a mut [Group]> {
    let groups = |field: &Field| (grid.count * field.shape.lane()).div_ceil(GROUP);
    let mut rest = ensure_groups(buffer, fields.iter().map(groups).sum());
    fields.iter().filter_map(|field| rest.split_off_mut(..groups(field))).collect()
}

/// Where each field lies in a record.
pub fn places(record_len: usize, fields: &[Field]) -> impl Iterator<Item = FieldPlace> {
    fields.iter().scan(0, move |end, &Field { shape, .. }| {
        *end += shape.width;
        Some(FieldPlace { record_len, start: *end - shape.width, shape })
    })
}

/// Cuts the records into tiles that stay in the nearest cache while each field is moved. Gives the
/// bytes of each, and the group at which it starts in a column of single bytes.
pub fn tiles(grid: Grid) -> impl Iterator<Item = (Range<usize>, usize)> {
    const TILE: usize = 16 << 10;
    let records = (TILE / grid.record_len).next_multiple_of(GROUP);
    let bytes = move |record: usize| record.min(grid.count) * grid.record_len;
    (0..grid.count)
        .step_by(records)
        .map(move |first| (bytes(first)..bytes(first + records), first / GROUP))
}

/// Whether the fields are just the byte planes of pixels, which have faster kernels.
pub fn are_planes(record_len: usize, fields: &[Field]) -> bool {
    record_len == 3 && fields.len() == record_len
}

pub fn predictor(grid: Grid, field: Field) -> Predictor {
    Predictor { above: field.less_above.then_some(grid.row), order: field.order }
}

pub fn decimals(field: Field) -> Option<Decimals> {
    field.decimal.map(|exponent| Decimals { width: field.shape.width, exponent })
}
