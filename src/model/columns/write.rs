//! From a planned table to its streams, or to what those would take.

use super::header::{self, Kind, TAG};
use super::picks;
use super::table::{Column, Table};
use super::template;
use crate::format::span::SpanHeader;
use crate::kernel::{Kernel, ensure_len};
use crate::memory;
use crate::params::StreamParams;
use crate::sections::SectionWriter;
use crate::streams::{self, Content, WriteScratch, integers};

/// About what the code of a column takes, which does not grow with its length.
const TABLE_BITS: u64 = 160;

/// Buffers that encoding reuses.
#[derive(Default)]
pub struct Scratch {
    text: Vec<u8>,
    pair: integers::Buffers,
}

/// The texts of a column's entries, end to end.
fn join_entries<'a>(
    text: &[u8],
    table: &Table,
    column: &Column,
    buffer: &'a mut Vec<u8>,
) -> &'a [u8] {
    buffer.clear();
    table.entries[column.entries.clone()]
        .iter()
        .for_each(|entry| memory::extend(buffer, &text[entry.range()]));
    buffer
}

/// About how many bits a text of `len` bytes takes, of which `sample` is planned as `table`.
pub fn estimate(
    kernel: &dyn Kernel,
    params: StreamParams,
    (sample, table): (&[u8], &Table),
    len: usize,
    scratch: &mut Scratch,
    work: &mut WriteScratch,
) -> u64 {
    let scaled = |size: u64| size * len as u64 / sample.len() as u64;
    let mut text_bits = |text: &[u8]| {
        streams::estimate_text(kernel, params, text, scaled(text.len() as u64) as usize, work)
    };
    let mut bits = text_bits(template::make(sample, table, &mut scratch.text));
    for column in &table.columns {
        let table_bits = TABLE_BITS.min(column.bits / 2);
        bits += 8 * column.header.len() as u64 + table_bits + scaled(column.bits - table_bits);
        bits += text_bits(join_entries(sample, table, column, &mut scratch.text));
    }
    bits
}

pub fn write(
    sections: &mut SectionWriter,
    params: StreamParams,
    (text, table): (&[u8], &mut Table),
    scratch: &mut Scratch,
    work: &mut WriteScratch,
) {
    let kernel = sections.kernel;
    sections.body.span(SpanHeader { tag: TAG, size: text.len() });
    sections
        .body
        .header(|out| header::write(table.columns.iter().map(|column| &column.header), out));
    let mut buffer = std::mem::take(&mut table.picks);
    for (index, column) in table.columns.iter().enumerate() {
        let values = &table.values[column.values.clone()];
        let reference = match column.header.reference {
            0 => &[],
            back => &table.values[table.columns[index - back].values.clone()],
        };
        let numbers = ensure_len(&mut buffer, values.len());
        match &column.header.kind {
            Kind::Numbers { scaling, forms } => {
                kernel.subtract_prediction(values, reference, scaling.above_first, numbers);
                kernel.to_steps(*scaling, numbers);
                integers::write(sections, params, numbers, &mut scratch.pair, work);
                if forms.len() > 1 {
                    streams::write(
                        sections,
                        params,
                        &table.choices[column.values.clone()],
                        Content::Other,
                        work,
                    );
                }
            }
            Kind::List { .. } => {
                picks::encode(
                    values,
                    column.expectation.key(|_| reference),
                    &mut table.lists.followers,
                    numbers,
                );
                integers::write(sections, params, numbers, &mut scratch.pair, work);
                let entries = &table.entries[column.entries.clone()];
                numbers.iter_mut().zip(entries).for_each(|(len, entry)| *len = entry.len.into());
                integers::write(
                    sections,
                    params,
                    &numbers[..entries.len()],
                    &mut scratch.pair,
                    work,
                );
                streams::write(
                    sections,
                    params,
                    join_entries(text, table, column, &mut scratch.text),
                    Content::Text,
                    work,
                );
            }
        }
    }
    table.picks = buffer;
    streams::write(
        sections,
        params,
        template::make(text, table, &mut scratch.text),
        Content::Text,
        work,
    );
}
