//! From the streams of a span of records to its bytes.

use super::columns::{are_planes, columns, decimals, places, predictor, tiles};
use super::header::{Field, Grid, RecordsHeader};
use super::taps;
use crate::Result;
use crate::error::{Damage, require};
use crate::filter::{MAX_STRIDE, WordTransform};
use crate::format::wire::check_raw_bits;
use crate::kernel::{FieldPlace, FieldShape, GROUP, Group, Kernel, ensure_groups, ensure_len};
use crate::memory;
use crate::model::edges;
use crate::sections::SectionReader;
use crate::streams;

/// Buffers that decoding reuses.
#[derive(Default)]
pub struct Scratch {
    records: Vec<u8>,
    padding: Vec<u8>,
    columns: Vec<u8>,
    /// The values of the field before, if the next one needs them.
    neighbour: Vec<u8>,
    pair: [Vec<u8>; 2],
    streams: streams::ReadScratch,
}

/// Decodes a span into `out`.
pub fn read(
    sections: &mut SectionReader,
    header: &RecordsHeader,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<()> {
    let grid = header.grid;
    let rows = edges::read(&mut sections.body, out, grid.range())?;
    if grid.padding == 0 {
        return read_records(sections, header, scratch, rows);
    }
    let (mut records, mut padding) =
        (std::mem::take(&mut scratch.records), std::mem::take(&mut scratch.padding));
    let len = grid.padding_len();
    let between = streams::read(sections, len..=len, &mut scratch.streams, &mut padding)?;
    let unpadded = ensure_len(&mut records, grid.count * grid.record_len);
    read_records(sections, header, scratch, unpadded)?;
    insert_padding(grid, unpadded, between, rows);
    (scratch.records, scratch.padding) = (records, padding);
    Ok(())
}

fn insert_padding(grid: Grid, mut records: &[u8], padding: &[u8], mut out: &mut [u8]) {
    let mut gaps = padding.chunks(grid.padding);
    for len in grid.row_lens() {
        for piece in records.split_off(..len).into_iter().chain(gaps.next()) {
            let slot;
            (slot, out) = out.split_at_mut(piece.len());
            slot.copy_from_slice(piece);
        }
    }
}

fn read_records(
    sections: &mut SectionReader,
    &RecordsHeader { grid, ref fields }: &RecordsHeader,
    scratch: &mut Scratch,
    records: &mut [u8],
) -> Result<()> {
    let Scratch { columns: buffer, neighbour, pair: [first, second], streams: work, .. } = scratch;
    let (kernel, count, mut columns) = (sections.kernel, grid.count, columns(grid, fields, buffer));
    for (index, (&field, column)) in fields.iter().zip(&mut columns).enumerate() {
        let (shape, lane, any_size) =
            (field.shape, field.shape.lane(), 0..=count * field.shape.width);
        let classes = streams::read(sections, count..=count, work, first)?;
        let raw = if shape.width > 1 {
            streams::read(sections, any_size.clone(), work, second)?
        } else {
            &[]
        };
        let used = kernel.join_residuals(shape, field.shift, classes, raw, column);
        check_raw_bits(
            raw,
            used.ok_or(Damage::new("a residual's class is too large for its field"))?,
        )?;

        if let Some(taps) = field.taps {
            taps::undo(shape.width, taps, &mut column.as_flattened_mut()[..count * lane]);
        }
        kernel.unpredict(lane, predictor(grid, field), column);
        if field.less_neighbour {
            kernel.add_column(lane, column, neighbour.as_chunks().0);
        }
        if fields.get(index + 1).is_some_and(|next| next.less_neighbour) {
            memory::copy_into(column.as_flattened(), neighbour);
        }
        if let Some(decimals) = decimals(field) {
            let corrections = streams::read(sections, count..=count, work, first)?;
            let exceptions = streams::read(sections, any_size, work, second)?;
            let agree =
                kernel.to_floats(decimals, column.as_flattened_mut(), corrections, exceptions);
            require(agree, "a field's exceptions are not those that its corrections call for")?;
        }
    }
    interleave(kernel, grid, fields, &mut columns, first, records);
    Ok(())
}

/// Puts the columns together as records.
fn interleave(
    kernel: &dyn Kernel,
    grid: Grid,
    fields: &[Field],
    columns: &mut [&mut [Group]],
    buffer: &mut Vec<u8>,
    records: &mut [u8],
) {
    let join = |columns: &[&mut [Group]], first: usize, words: &mut [u8]| {
        let (mut planes, count) = ([&[][..]; MAX_STRIDE], words.len() / columns.len());
        for (plane, column) in planes.iter_mut().zip(columns) {
            *plane = &column[first..].as_flattened()[..count];
        }
        kernel.join_planes(&planes[..columns.len()], 0, WordTransform::Kept, words);
    };
    if are_planes(grid.record_len, fields) {
        return join(columns, 0, records);
    }
    let places: Vec<_> = places(grid.record_len, fields).collect();
    for (tile, group) in tiles(grid) {
        let (count, tile, mut index) = (tile.len() / grid.record_len, &mut records[tile], 0);
        while let Some(&place) = places.get(index) {
            // A wide field costs no more to scatter than a byte, and vectors make one of several.
            let bytes = fields[index..].iter().take_while(|field| field.shape.width == 1).count();
            if let Some(width) = [8, 4].into_iter().find(|&width| width <= bytes) {
                let words = ensure_groups(buffer, (count * width).div_ceil(GROUP));
                join(
                    &columns[index..][..width],
                    group,
                    &mut words.as_flattened_mut()[..count * width],
                );
                let shape = FieldShape { width, is_big_endian: false };
                kernel.scatter_field(FieldPlace { shape, ..place }, words, tile);
                index += width;
            } else {
                kernel.scatter_field(
                    place,
                    &mut columns[index][group * place.shape.lane()..],
                    tile,
                );
                index += 1;
            }
        }
    }
}
