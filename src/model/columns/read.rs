//! From the streams of a span of columns to its bytes.

use super::header::{ColumnHeader, Kind};
use super::picks;
use crate::Result;
use crate::error::{require_eq, require_in};
use crate::kernel::{FILL_SLACK, Piece, SLOTS_PER_COLUMN, Source, SourceKind, Stencil, ensure_len};
use crate::memory;
use crate::sections::SectionReader;
use crate::streams::{self, integers};

/// Buffers that decoding reuses.
#[derive(Default)]
pub struct Scratch {
    /// Those of all columns, end to end.
    values: Vec<u64>,
    choices: Vec<u8>,
    entries: Vec<Piece>,
    /// The slots of all columns, and then the texts of the lists.
    buffer: Vec<u8>,
    template: Vec<u8>,
    lens: Vec<u64>,
    followers: Vec<u32>,
    pair: integers::Buffers,
    streams: streams::ReadScratch,
}

/// Decodes a span into `out`.
pub fn read(
    sections: &mut SectionReader,
    columns: &[ColumnHeader],
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<()> {
    let Scratch {
        values,
        choices,
        entries,
        buffer,
        template,
        lens,
        followers,
        pair,
        streams: work,
    } = scratch;
    let mut starts = vec![0];
    columns.iter().for_each(|column| starts.push(starts[starts.len() - 1] + column.count));
    let (total, slots_len) = (starts[columns.len()], columns.len() * SLOTS_PER_COLUMN);
    let (values, choices, mut buffer_len) =
        (ensure_len(values, total), ensure_len(choices, total), slots_len);
    entries.clear();

    for (index, column) in columns.iter().enumerate() {
        let (earlier, own) = values[..starts[index + 1]].split_at_mut(starts[index]);
        let reference = match column.reference {
            0 => &[],
            back => &earlier[starts[index - back]..][..column.count],
        };
        integers::read(sections, pair, work, own)?;
        match &column.kind {
            Kind::Numbers { scaling, forms } => {
                sections.kernel.restore_values(*scaling, reference, own);
                if forms.len() > 1 {
                    let chosen =
                        streams::read(sections, own.len()..=own.len(), work, &mut pair[0])?;
                    let highest = chosen.iter().fold(0, |highest, &choice| choice.max(highest));
                    require_in(
                        highest.into(),
                        0..=forms.len() - 1,
                        "a value has a form that its column lacks",
                    )?;
                    choices[starts[index]..starts[index + 1]].copy_from_slice(chosen);
                }
            }
            &Kind::List { entries: count, follows_itself } => {
                picks::decode(own, picks::Key::new(reference, follows_itself), count, followers)?;
                integers::read(sections, pair, work, ensure_len(lens, count))?;
                // Every entry is used, so all of them fit the span.
                let text = streams::read(
                    sections,
                    0..=out.len() + slots_len - buffer_len,
                    work,
                    &mut pair[0],
                )?;
                let sum = lens[..count].iter().fold(0u64, |sum, &len| sum.saturating_add(len));
                require_eq(sum, text.len() as u64, "a list's lengths do not add up to its text")?;
                ensure_len(buffer, buffer_len + text.len())[buffer_len..].copy_from_slice(text);
                memory::reserve(entries, count);
                entries.extend(lens[..count].iter().map(|&len| {
                    buffer_len += len as usize;
                    Piece { start: (buffer_len - len as usize) as u32, len: len as u32 }
                }));
            }
        }
    }
    let template = streams::read_padded(sections, total..=out.len() + total, work, template)?;

    let stencils: Vec<Vec<Stencil>> = columns.iter().map(stencils_of).collect();
    let mut entries = &entries[..];
    let source = |(index, column): (usize, &ColumnHeader)| {
        let own = starts[index]..starts[index + 1];
        let kind = match column.kind {
            Kind::Numbers { .. } => {
                SourceKind::Numbers { stencils: &stencils[index], choices: &choices[own.clone()] }
            }
            Kind::List { entries: count, .. } => {
                SourceKind::List { entries: entries.split_off(..count).unwrap_or_default() }
            }
        };
        Source { marker: column.marker, values: &values[own], kind }
    };
    let mut sources: Vec<Source> = columns.iter().enumerate().map(source).collect();
    let buffer = ensure_len(buffer, buffer_len + FILL_SLACK);
    Ok(sections.kernel.fill_template(template, &mut sources, buffer, out)?)
}

fn stencils_of(column: &ColumnHeader) -> Vec<Stencil> {
    let Kind::Numbers { forms, .. } = &column.kind else {
        return Vec::new();
    };
    forms.iter().map(|form| Stencil::new(&form.picture, form.hidden, form.trim)).collect()
}
