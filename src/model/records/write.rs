//! From a span of records to its streams.

use super::columns::{are_planes, columns, decimals, places, predictor, tiles};
use super::header::{Field, Grid, RecordsHeader, TAG};
use super::taps;
use crate::format::span::SpanHeader;
use crate::kernel::{Group, Kernel, ensure_len};
use crate::memory;
use crate::model::edges;
use crate::params::{Params, RecordParams};
use crate::sections::SectionWriter;
use crate::streams::{self, Content};

/// Buffers that encoding reuses.
#[derive(Default)]
pub struct Scratch {
    records: Vec<u8>,
    padding: Vec<u8>,
    columns: Vec<u8>,
    classes: Vec<u8>,
    raw: Vec<u8>,
}

/// What a decimal field needs besides its integers.
#[derive(Default)]
struct Leftovers {
    corrections: Vec<u8>,
    exceptions: Vec<u8>,
}

/// Writes `bytes` as one span. The shifts of the fields are still to be found.
pub fn write(
    sections: &mut SectionWriter,
    params: &Params,
    RecordsHeader { grid, mut fields }: RecordsHeader,
    bytes: &[u8],
    (scratch, work): (&mut Scratch, &mut streams::WriteScratch),
) {
    let (kernel, range) = (sections.kernel, grid.range());
    let mut records = &bytes[range.clone()];
    if grid.padding > 0 {
        remove_padding(grid, records, &mut scratch.records, &mut scratch.padding);
        records = &scratch.records;
    }
    let mut columns = columns(grid, &fields, &mut scratch.columns);
    if are_planes(grid.record_len, &fields) {
        let planes = ensure_len(&mut scratch.classes, records.len());
        kernel.split_planes(grid.record_len, records, planes);
        for (column, plane) in columns.iter_mut().zip(planes.chunks(grid.count)) {
            column.as_flattened_mut()[..grid.count].copy_from_slice(plane);
        }
    } else {
        for (tile, group) in tiles(grid) {
            for (column, place) in columns.iter_mut().zip(places(grid.record_len, &fields)) {
                kernel.gather_field(
                    place,
                    &records[tile.clone()],
                    &mut column[group * place.shape.lane()..],
                );
            }
        }
    }
    let leftovers = to_residuals(kernel, params.records, grid, &mut fields, &mut columns);

    sections.body.span(SpanHeader { tag: TAG, size: bytes.len() });
    sections.body.header(|out| RecordsHeader { grid, fields: fields.clone() }.write(out));
    edges::write(&mut sections.body, bytes, range);
    let mut write_stream = |stream: &[u8], content| {
        streams::write(sections, params.streams, stream, content, work);
    };
    if grid.padding > 0 {
        write_stream(&scratch.padding, Content::Other);
    }
    for ((field, column), leftovers) in fields.iter().zip(columns).zip(leftovers) {
        let classes = ensure_len(&mut scratch.classes, grid.count);
        let raw = ensure_len(&mut scratch.raw, grid.count * field.shape.width + 8);
        let raw_bits = kernel.split_residuals(field.shape, field.shift, column, classes, raw);
        if field.shape.width == 1 {
            write_stream(classes, Content::Residuals);
            continue;
        }
        write_stream(classes, Content::Classes);
        write_stream(&raw[..raw_bits.div_ceil(8)], Content::Noise);
        if field.decimal.is_some() {
            write_stream(&leftovers.corrections, Content::Other);
            write_stream(&leftovers.exceptions, Content::Other);
        }
    }
}

fn remove_padding(grid: Grid, mut rows: &[u8], records: &mut Vec<u8>, padding: &mut Vec<u8>) {
    records.clear();
    padding.clear();
    for len in grid.row_lens() {
        let (row, rest) = rows.split_at(len);
        memory::extend(records, row);
        rows = rest;
        memory::extend(padding, rows.split_off(..grid.padding).unwrap_or_default());
    }
}

/// Replaces each column by its residuals, and sets its field's shift.
fn to_residuals(
    kernel: &dyn Kernel,
    params: RecordParams,
    grid: Grid,
    fields: &mut [Field],
    columns: &mut [&mut [Group]],
) -> Vec<Leftovers> {
    let to_integers = |(&field, column): (&Field, &mut &mut [Group])| {
        let Some(decimals) = decimals(field) else {
            return Leftovers::default();
        };
        let (mut corrections, mut exceptions) = (vec![0; grid.count], Vec::new());
        kernel.to_integers(decimals, column.as_flattened_mut(), &mut corrections, &mut exceptions);
        Leftovers { corrections, exceptions }
    };
    let leftovers = fields.iter().zip(&mut *columns).map(to_integers).collect();
    // Going backwards, each field's neighbour is still as it was.
    for (index, field) in fields.iter_mut().enumerate().rev() {
        let (lane, (before, rest)) = (field.shape.lane(), columns.split_at_mut(index));
        if field.less_neighbour {
            kernel.subtract_column(lane, rest[0], before[index - 1]);
        }
        if params.tries_taps && lane == 4 && field.order > 0 {
            *field = best_taps(kernel, grid, *field, rest[0]);
        }
        predict(kernel, grid, field, rest[0]);
    }
    leftovers
}

/// Replaces a column by its residuals, and sets the field's shift.
fn predict(kernel: &dyn Kernel, grid: Grid, field: &mut Field, column: &mut [Group]) {
    let lane = field.shape.lane();
    kernel.predict(lane, predictor(grid, *field), column);
    let residuals = &mut column.as_flattened_mut()[..grid.count * lane];
    if let Some(taps) = field.taps {
        taps::apply(field.shape.width, taps, residuals);
    }
    field.shift = kernel.common_zeros(field.shape, residuals);
}

/// The field as it is, or with taps in place of some of its differences if those leave less.
fn best_taps(kernel: &dyn Kernel, grid: Grid, field: Field, column: &[Group]) -> Field {
    /// Taps are slow to undo, so they must save this many quarters of a bit in each eight values.
    const LEAST_GAIN: u64 = 3;
    let with_taps = |order: usize| {
        let (mut field, mut copy) = (field, memory::copy(column));
        field.order = order;
        kernel.predict(4, predictor(grid, field), &mut copy);
        field.taps = Some(taps::fit(field.shape.width, &copy.as_flattened()[..4 * grid.count])?);
        Some(field)
    };
    let (mut classes, mut raw) = (memory::zeros(grid.count), memory::zeros(4 * grid.count + 8));
    // A class grows by four for each bit of its residual.
    let quarter_bits = |&(mut field): &Field| {
        let mut copy = memory::copy(column);
        predict(kernel, grid, &mut field, &mut copy);
        kernel.split_residuals(field.shape, field.shift, &copy, &mut classes, &mut raw);
        let slowness = field.taps.map_or(0, |_| LEAST_GAIN * grid.count as u64 / 8);
        classes.iter().map(|&class| u64::from(class)).sum::<u64>() + slowness
    };
    let candidates = (1..=field.order.min(2)).filter_map(with_taps).chain([field]);
    candidates.min_by_key(quarter_bits).unwrap_or(field)
}
