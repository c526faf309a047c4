//! Filling a template: each marker in it gives way to the next value of its column.
//!
//! Plainly: copy the template up to a marker, then that column's next value, and so on. Each column
//! keeps a batch of values ready as pieces of one buffer, numbers and texts alike. Nearly all pieces
//! are short, so a copy of fixed size does for each, and the next overwrites the excess.

use super::print::{Piece, Stencil, print};
use super::scan::byte_set;
use super::{BATCH, SLOT};
use crate::error::{Damage, require, require_eq};
use crate::kernel::ops::padded;
use crate::kernel::simd::{GROUP, SimdOps};

/// The bytes at the start of the buffer that each column needs for its slots.
pub const SLOTS_PER_COLUMN: usize = BATCH * SLOT;

/// How far a copy may read past the end of the template, and of the buffer's last text.
pub const FILL_SLACK: usize = GROUP;

/// The values of a column that are still to be used.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub marker: u8,
    pub values: &'a [u64],
    pub kind: SourceKind<'a>,
}

#[derive(Clone, Copy)]
pub enum SourceKind<'a> {
    /// There is a choice of stencil for each value, unless there is only one.
    Numbers { stencils: &'a [Stencil], choices: &'a [u8] },
    /// Each value is the number of an entry.
    List { entries: &'a [Piece] },
}

/// The part of all columns' pieces that one has ready.
#[derive(Clone, Copy, Default)]
struct Cursor {
    next: u32,
    end: u32,
}

#[inline(always)]
pub fn fill(
    cpu: impl SimdOps,
    template: &[u8],
    sources: &mut [Source],
    buffer: &mut [u8],
    out: &mut [u8],
) -> Result<(), Damage> {
    let (len, mut markers, mut columns) = (template.len() - FILL_SLACK, Vec::new(), [0; 256]);
    for (column, source) in sources.iter().enumerate() {
        markers.push(source.marker);
        columns[usize::from(source.marker)] = column as u8;
    }
    let (markers, mut cursors) = (byte_set(&markers), [Cursor::default(); 256]);
    let mut ready = vec![[Piece::default(); BATCH]; sources.len()];
    let (mut from, mut done) = (0, 0);
    for first in (0..len).step_by(GROUP) {
        let group = template[first..first + GROUP].as_chunks().0[0];
        let mut mask =
            cpu.members(&markers, group) & u64::MAX >> (first + GROUP).saturating_sub(len);
        while mask != 0 {
            let place = mask.trailing_zeros() as usize;
            let (at, marker) = (first + place, usize::from(template[first + place]));
            mask &= mask - 1;
            let cursor = &mut cursors[marker];
            if cursor.next == cursor.end {
                let column = usize::from(columns[marker]);
                let count =
                    refill(cpu, &mut sources[column], (buffer, column), &mut ready[column])?;
                *cursor =
                    Cursor { next: (column * BATCH) as u32, end: (column * BATCH + count) as u32 };
            }
            let piece = ready.as_flattened()[cursor.next as usize];
            cursor.next += 1;
            let (start, value_len, between) = (piece.start as usize, piece.len as usize, at - from);
            if (between | value_len) < SLOT
                && let Some(room) = out.get_mut(done..done + 2 * SLOT)
            {
                room[..SLOT].copy_from_slice(&template[from..from + SLOT]);
                room[between..between + SLOT].copy_from_slice(&buffer[start..start + SLOT]);
            } else {
                copy(&template[from..], between, out, done)?;
                copy(&buffer[start..], value_len, out, done + between)?;
            }
            (from, done) = (at + 1, done + between + value_len);
        }
    }
    require_eq(done + len - from, out.len(), WRONG_SIZE)?;
    out[done..].copy_from_slice(&template[from..len]);
    let is_used_up = |source: &Source| {
        let cursor = cursors[usize::from(source.marker)];
        source.values.is_empty() && cursor.next == cursor.end
    };
    require(sources.iter().all(is_used_up), "a column has more values than markers")
}

const WRONG_SIZE: &str = "a template and its values do not make their span";

/// Puts the first `len` of `bytes` at `out[at..]`, and maybe some more.
#[inline(always)]
fn copy(bytes: &[u8], len: usize, out: &mut [u8], at: usize) -> Result<(), Damage> {
    if let Some(room) = out.get_mut(at..at + len + GROUP) {
        let pairs = room.as_chunks_mut::<GROUP>().0.iter_mut().zip(bytes.as_chunks().0);
        // The hint keeps this from being made a call, which costs more than a few copies do.
        pairs.for_each(|(room, group)| *std::hint::black_box(room) = *group);
    } else {
        out.get_mut(at..at + len).ok_or(Damage::new(WRONG_SIZE))?.copy_from_slice(&bytes[..len]);
    }
    Ok(())
}

/// Makes the next values of a column ready, and returns how many.
#[inline(always)]
fn refill(
    cpu: impl SimdOps,
    source: &mut Source,
    (buffer, column): (&mut [u8], usize),
    pieces: &mut [Piece; BATCH],
) -> Result<usize, Damage> {
    let (count, mut last) = (source.values.len().min(BATCH), None);
    require(count > 0, "a column has more markers than values")?;
    let values = source.values.first_chunk().unwrap_or_else(|| last.insert(padded(source.values)));
    source.values = &source.values[count..];
    let slots = buffer.as_chunks_mut().0.as_chunks_mut().0;
    let slots = (&mut slots[column], column * SLOTS_PER_COLUMN);
    match &mut source.kind {
        SourceKind::List { entries } => {
            pieces
                .iter_mut()
                .zip(values)
                .for_each(|(piece, &pick)| *piece = entries[pick as usize]);
        }
        SourceKind::Numbers { stencils: [only], .. } => print(cpu, values, |_| only, slots, pieces),
        SourceKind::Numbers { stencils, choices } => {
            let chosen: [u8; BATCH] =
                choices.first_chunk().copied().unwrap_or_else(|| padded(choices));
            *choices = &choices[count..];
            print(cpu, values, |index| &stencils[usize::from(chosen[index])], slots, pieces);
        }
    }
    Ok(count)
}
