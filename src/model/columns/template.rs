//! Giving each column a marker, and making the template.

use super::cut::Nature;
use super::header::most_values;
use super::table::Table;
use crate::kernel::{GROUP, Kernel, Token, Wanted, byte_set, ensure_len};
use crate::memory;

/// A byte that is more than one in this many of the text is too common to be a marker. Every byte
/// of noise is rarer, so some always are.
const RARE: u32 = 200;

/// The bytes that may be markers in `text`, rarest first, each with whether the text has it.
pub fn markers(kernel: &dyn Kernel, text: &[u8]) -> Vec<(u8, bool)> {
    let mut counts = kernel.count_sample(text);
    let most = counts.iter().sum::<u32>() / RARE;
    kernel.count_missing(text, &mut counts);
    let mut bytes: Vec<u8> =
        (0..=u8::MAX).rev().filter(|&byte| counts[usize::from(byte)] <= most).collect();
    bytes.sort_by_key(|&byte| counts[usize::from(byte)]);
    bytes.into_iter().map(|byte| (byte, counts[usize::from(byte)] > 0)).collect()
}

/// Gives the columns of `table` the first of `markers`, of which there is one more than those. If the
/// text has such bytes outside its values, they become the values of one more column. If the span
/// then has too many values, it is left with no columns.
pub fn assign(kernel: &dyn Kernel, text: &[u8], markers: &[(u8, bool)], table: &mut Table) {
    if table.columns.is_empty() {
        return;
    }
    let used = &markers[..table.columns.len() + 1];
    if used[..table.columns.len()].iter().any(|&(_, is_in_text)| is_in_text) {
        let (set, mut places) =
            (byte_set(&used.iter().map(|&(byte, _)| byte).collect::<Vec<_>>()), Vec::new());
        let count = kernel.find_positions(&set, Wanted::Members, text, 0, &mut places);
        let (is_kept, column) = (kept(table), table.cutter.natures.len() as u16);
        table.cutter.natures.push(Nature::Text);
        table.cutter.tokens.retain(|token| is_kept[usize::from(token.column)].is_some());
        let tokens = &table.cutter.tokens;
        let is_outside = |&&place: &&u32| {
            let before = tokens.partition_point(|token| token.start <= place);
            before == 0 || tokens[before - 1].range().end <= place as usize
        };
        let strays = places[..count].iter().filter(is_outside);
        let strays = memory::collect(strays.map(|&start| Token { start, len: 1, column }));
        if !strays.is_empty() {
            table.add(kernel, text, column, &strays);
            memory::extend(&mut table.cutter.tokens, &strays);
            // An empty value comes before a stray at its place, and the sort keeps that.
            table.cutter.tokens.sort_by_key(|token| token.start);
        }
    }
    table
        .columns
        .iter_mut()
        .zip(used)
        .for_each(|(column, &(marker, _))| column.header.marker = marker);
    if table.columns.last().is_some_and(|last| last.values.end > most_values(text.len())) {
        table.columns.clear();
    }
}

/// The marker of each of the cutter's columns that is kept.
fn kept(table: &Table) -> Vec<Option<u8>> {
    let mut markers = vec![None; table.cutter.natures.len()];
    table
        .columns
        .iter()
        .for_each(|column| markers[usize::from(column.id)] = Some(column.header.marker));
    markers
}

/// The text with a marker in place of each value.
pub fn make<'a>(text: &[u8], table: &Table, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    let (markers, tokens) = (kept(table), &table.cutter.tokens);
    let (room, mut from, mut len) = (ensure_len(buffer, text.len() + tokens.len() + GROUP), 0, 0);
    for token in tokens {
        let Some(marker) = markers[usize::from(token.column)] else {
            continue;
        };
        let between = token.start as usize - from;
        match text.get(from..from + GROUP) {
            Some(short) if between < GROUP => room[len..len + GROUP].copy_from_slice(short),
            _ => copy_far(&text[from..from + between], &mut room[len..]),
        }
        room[len + between] = marker;
        (from, len) = (token.range().end, len + between + 1);
    }
    copy_far(&text[from..], &mut room[len..]);
    &room[..len + text.len() - from]
}

/// Kept apart, or the compiler makes the copy of fixed size a call too.
#[inline(never)]
fn copy_far(bytes: &[u8], room: &mut [u8]) {
    room[..bytes.len()].copy_from_slice(bytes);
}
