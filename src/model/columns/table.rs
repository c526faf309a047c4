//! A span as a table: its values sorted into columns, and a plan for each that is worth keeping.

use std::ops::Range;

use super::cut::{Cutter, Nature};
use super::header::{ColumnHeader, Kind};
use super::list::{self, Expectation};
use super::numbers;
use super::predict::sampled;
use crate::kernel::{Kernel, Token, ensure_len};

/// A shorter column cannot pay for its header and tables.
const FEWEST_VALUES: usize = 24;

/// A column in which under one value in this many differs costs less as part of the template's matches.
const NEARLY_CONSTANT: usize = 64;

/// So many earlier columns are tried as a reference. Related ones are mostly neighbours.
const REFERENCES: usize = 3;

/// So many values show whether a column has few distinct ones.
const SURVEYED: usize = 128;

/// Below this many bits a value, numbers leave a list too little to gain.
const LEAST_LISTED_BITS: u64 = 3;

/// About what an entry of a list takes: each of its bytes, and its length.
const ENTRY_BYTE_BITS: u64 = 4;
const ENTRY_BITS: u64 = 3;

pub struct Column {
    pub header: ColumnHeader,
    /// The cutter's number for it.
    pub id: u16,
    /// Its part of the table's values, and of its entries.
    pub values: Range<usize>,
    pub entries: Range<usize>,
    pub expectation: Expectation,
    /// What its streams take, less the text of any entries.
    pub bits: u64,
}

#[derive(Default)]
pub struct Table {
    pub cutter: Cutter,
    pub columns: Vec<Column>,
    /// For all columns, end to end: their numbers or picks, the forms of those, and the entries.
    pub values: Vec<u64>,
    pub choices: Vec<u8>,
    pub entries: Vec<Token>,
    by_column: Vec<Token>,
    /// For one column: its residuals, and then its picks.
    pub picks: Vec<u64>,
    spellings: Vec<u16>,
    pub lists: list::Scratch,
}

impl Table {
    /// Plans up to `most` columns of the values that the cutter has found in `text`.
    pub fn plan(&mut self, kernel: &dyn Kernel, text: &[u8], most: usize) {
        let mut kept = self.sort(text);
        kept.sort_by_key(|(_, tokens)| std::cmp::Reverse(tokens.len()));
        kept.truncate(most);
        kept.sort_by_key(|&(id, _)| id);
        self.columns.clear();
        self.entries.clear();
        let by_column = std::mem::take(&mut self.by_column);
        for (id, tokens) in kept {
            self.add(kernel, text, id, &by_column[tokens]);
        }
        self.by_column = by_column;
    }

    /// Sorts the values by column. Returns where each column lies that could pay.
    fn sort(&mut self, text: &[u8]) -> Vec<(u16, Range<usize>)> {
        let (tokens, mut next) = (&self.cutter.tokens, vec![0; self.cutter.natures.len()]);
        tokens.iter().for_each(|token| next[usize::from(token.column)] += 1);
        let (mut ranges, mut start) = (Vec::new(), 0);
        for (id, slot) in next.iter_mut().enumerate() {
            ranges.push((id as u16, start..start + *slot));
            (*slot, start) = (start, start + *slot);
        }
        let sorted = ensure_len(&mut self.by_column, tokens.len());
        for &token in tokens {
            let place = &mut next[usize::from(token.column)];
            sorted[*place] = token;
            *place += 1;
        }
        ranges.retain(|(_, range)| {
            range.len() >= FEWEST_VALUES && !is_nearly_constant(text, &sorted[range.clone()])
        });
        ranges
    }

    /// Adds a column in the cheaper of the two kinds.
    pub fn add(&mut self, kernel: &dyn Kernel, text: &[u8], id: u16, tokens: &[Token]) {
        let (count, start) = (tokens.len(), self.columns.last().map_or(0, |last| last.values.end));
        let (earlier, values) = ensure_len(&mut self.values, start + count).split_at_mut(start);
        let choices = &mut ensure_len(&mut self.choices, start + count)[start..];
        let (number_columns, number_references) = references(&self.columns, earlier, count, false);
        let (list_columns, list_references) = references(&self.columns, earlier, count, true);

        let as_numbers = (self.cutter.natures[usize::from(id)] == Nature::Numbers)
            .then(|| {
                numbers::plan(
                    kernel,
                    (text, tokens),
                    &number_references,
                    (values, choices),
                    (&mut self.spellings, &mut self.picks),
                )
            })
            .flatten();
        let (first_entry, to_beat) =
            (self.entries.len(), as_numbers.as_ref().map_or(u64::MAX, |plan| plan.bits));
        let mut as_list = None;
        if may_be_list(text, tokens, to_beat / count as u64, !list_references.is_empty()) {
            let picks = ensure_len(&mut self.picks, count);
            list::gather(text, tokens, picks, &mut self.entries, &mut self.lists);
            let entries = &self.entries[first_entry..];
            let entry_bits: u64 = entries
                .iter()
                .map(|entry| ENTRY_BITS + ENTRY_BYTE_BITS * u64::from(entry.len))
                .sum();
            as_list = (entry_bits < to_beat)
                .then(|| {
                    list::predict(kernel, picks, entries.len(), &list_references, &mut self.lists)
                })
                .filter(|&(_, bits)| bits + entry_bits < to_beat);
        }

        let (kind, reference, expectation, bits) = match (as_list, as_numbers) {
            (None, Some(plan)) => {
                self.entries.truncate(first_entry);
                plan.refused.into_iter().for_each(|token| self.cutter.make_empty(token));
                (
                    plan.kind,
                    plan.reference.map(|index| number_columns[index]),
                    Expectation::Nothing,
                    plan.bits,
                )
            }
            (as_list, _) => {
                let (expectation, bits) =
                    as_list.expect("with no price to beat, a list is planned");
                values.copy_from_slice(&self.picks[..count]);
                let (entries, follows_itself) =
                    (self.entries.len() - first_entry, expectation == Expectation::Successor);
                let reference = match expectation {
                    Expectation::Reference(index) => Some(list_columns[index]),
                    _ => None,
                };
                (
                    Kind::List { entries, follows_itself },
                    reference,
                    expectation,
                    bits + ENTRY_BITS * entries as u64,
                )
            }
        };
        let reference = reference.map_or(0, |index| self.columns.len() - index);
        let header = ColumnHeader { marker: 0, count, reference, kind };
        let (values, entries) = (start..start + count, first_entry..self.entries.len());
        self.columns.push(Column { bits, header, id, values, entries, expectation });
    }
}

/// The earlier columns of one kind that a column of `count` values might be predicted from: their
/// numbers and their values. Of lists, the one with the most entries may be the key of the rest.
fn references<'a>(
    columns: &[Column],
    values: &'a [u64],
    count: usize,
    are_lists: bool,
) -> (Vec<usize>, Vec<&'a [u64]>) {
    let suits = |&index: &usize| {
        columns[index].header.count == count && columns[index].header.is_list() == are_lists
    };
    let all = (0..columns.len()).rev().filter(suits);
    let mut chosen: Vec<usize> = all.clone().take(REFERENCES).collect();
    let repeating =
        all.filter(|&index| are_lists && columns[index].entries.len() < count - count / 8);
    let richest = repeating.max_by_key(|&index| columns[index].entries.len());
    chosen.extend(richest.filter(|index| !chosen.contains(index)));
    let values = chosen.iter().map(|&index| &values[columns[index].values.clone()]).collect();
    (chosen, values)
}

fn is_nearly_constant(text: &[u8], tokens: &[Token]) -> bool {
    let usual = tokens[tokens.len() / 2];
    let mut others = tokens.iter().filter(|&&token| !list::are_equal(text, token, usual));
    others.nth(tokens.len() / NEARLY_CONSTANT).is_none()
}

/// Whether a sample has enough pairs that are equal for a list to beat `bits` a value. One pair in
/// 2^n is, where a pick takes n bits. With another list to follow, it may take far fewer.
fn may_be_list(text: &[u8], tokens: &[Token], bits: u64, has_references: bool) -> bool {
    if !(LEAST_LISTED_BITS..u32::MAX.into()).contains(&bits) {
        return bits >= LEAST_LISTED_BITS;
    }
    let mut hashes: Vec<u64> =
        sampled(tokens.len(), SURVEYED).map(|place| list::hash(text, tokens[place])).collect();
    hashes.sort_unstable();
    let pairs = |count: usize| count * (count - 1) / 2;
    let equal: usize = hashes.chunk_by(|a, b| a == b).map(|run| pairs(run.len())).sum();
    let pick_bits = pairs(hashes.len()).checked_div(equal).map(|odds| u64::from(odds.ilog2()));
    pick_bits.is_some_and(|pick_bits| pick_bits + 1 < bits + 3 * u64::from(has_references))
}
