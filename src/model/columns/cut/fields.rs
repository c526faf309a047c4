//! Cutting the rows of a table into fields, and telling what each field holds.

use std::ops::Range;

use super::context::Context;
use super::rows::{Rows, Syntax};
use super::tokens::{Nature, Tokens, head_end};
use crate::kernel::{Kernel, MAX_DIGITS};

/// So many rows show what each field holds, and fewer than this are no table.
const JUDGED: usize = 48;
const FEWEST_ROWS: usize = 3;

/// So many show whether they are still of the same table.
const COMPARED: usize = 6;

/// A row of more cells is cut by context, and of more kinds of row only the first are learnt.
const MOST_CELLS: usize = 4096;
const MOST_SHAPES: usize = 64;

/// There are markers for only so many columns. In a wider table, the later numbers share one.
const OWN_COLUMNS: usize = 120;

/// A date with its time has this many marks.
const MOST_MARKS: usize = 6;

#[derive(Clone, Copy)]
enum Field {
    /// One number, with any text around it left in the template.
    Number(u16),
    /// The same in two parts, since it has too many digits for one.
    Long([u16; 2]),
    Text(u16),
    /// Text with numbers in it, which are cut by context, from this word on.
    Mixed(u64),
    Left,
}

/// The fields of rows that have one number of cells.
pub struct Shape {
    syntax: Syntax,
    fields: Vec<Field>,
    /// For each field, how many of a few cells had a digit.
    with_digits: Vec<usize>,
}

/// The latest first.
#[derive(Default)]
pub struct Shapes(Vec<Shape>);

/// A row's start, and the ends of its cells.
type Row<'a> = (usize, &'a [u32]);

impl Shapes {
    #[inline(always)]
    pub fn get(&self, syntax: Syntax, cells: usize) -> Option<&Shape> {
        self.0.iter().find(|shape| shape.fields.len() == cells && shape.syntax == syntax)
    }

    /// Puts a shape first for each number of cells that many of `rows` have. It is a new one if
    /// they are of another table than any before.
    pub fn learn(&mut self, text: &[u8], rows: &Rows, syntax: Syntax, found: &mut Tokens) {
        let mut all: Vec<Row> =
            rows.iter().filter(|(_, ends)| (2..=MOST_CELLS).contains(&ends.len())).collect();
        all.sort_by_key(|(_, ends)| ends.len());
        let fewest = (rows.iter().count() / 8).max(FEWEST_ROWS);
        for alike in
            all.chunk_by(|a, b| a.1.len() == b.1.len()).filter(|alike| alike.len() >= fewest)
        {
            // The first may be the header.
            let (alike, len) = (&alike[1..], alike[0].1.len());
            let cells = |index: usize, count: usize| {
                let spread = (0..count).map(move |draw| alike[draw * alike.len() / count]);
                spread.map(move |(start, ends)| &text[cell(text, start, ends, index)])
            };
            let has_digit = |cell: &&[u8]| cell.iter().any(u8::is_ascii_digit);
            let with_digits: Vec<usize> =
                (0..len).map(|index| cells(index, COMPARED).filter(has_digit).count()).collect();
            if let Some(known) = self.0.iter().position(|shape| shape.suits(syntax, &with_digits)) {
                self.0[..=known].rotate_right(1);
            } else if self.0.len() < MOST_SHAPES {
                let mut fields = Vec::new();
                for index in 0..len {
                    let judged: Vec<&[u8]> = cells(index, JUDGED.min(alike.len())).collect();
                    let (shared, word) = (
                        fields.get(OWN_COLUMNS).copied(),
                        (self.0.len() * MOST_CELLS + index) as u64,
                    );
                    fields.push(judge(&judged, shared, word, found).unwrap_or(Field::Left));
                }
                self.0.insert(0, Shape { syntax, fields, with_digits });
            }
        }
    }
}

/// The cell at `index` of the row at `start`, without the carriage return that may end a line.
#[inline(always)]
fn cell(text: &[u8], start: usize, ends: &[u32], index: usize) -> Range<usize> {
    let (start, end) = (
        index.checked_sub(1).map_or(start, |before| ends[before] as usize + 1),
        ends[index] as usize,
    );
    start..end - usize::from(end > start && text[end - 1] == b'\r')
}

impl Shape {
    /// A column may go missing for a while, but not a quarter of them.
    fn suits(&self, syntax: Syntax, with_digits: &[usize]) -> bool {
        let flipped = self
            .with_digits
            .iter()
            .zip(with_digits)
            .filter(|&(then, &now)| then.abs_diff(now) >= COMPARED - 1);
        self.syntax == syntax
            && self.fields.len() == with_digits.len()
            && 4 * flipped.count() < with_digits.len()
    }

    #[inline(always)]
    pub fn cut(
        &self,
        kernel: &dyn Kernel,
        text: &[u8],
        (start, ends): Row,
        context: &mut Context,
        found: &mut Tokens,
    ) {
        for (index, &field) in self.fields.iter().enumerate() {
            let cell = cell(text, start, ends, index);
            match field {
                Field::Number(column) => found.push(number_in(text, cell), column),
                Field::Long([head, tail]) => {
                    let number = number_in(text, cell);
                    let middle = head_end(text, number.clone());
                    found.push(number.start..middle, head);
                    found.push(middle..number.end, tail);
                }
                Field::Text(column) => found.push(cell, column),
                Field::Mixed(word) => context.cut_after(word, kernel, text, cell, found),
                Field::Left => {}
            }
        }
    }
}

/// A cell from its first digit, or the sign or point before that, to its last. One with no digit
/// loses only its quotes.
#[inline(always)]
fn number_in(text: &[u8], cell: Range<usize>) -> Range<usize> {
    let bytes = &text[cell.clone()];
    if let [b'-' | b'0'..=b'9', .., b'0'..=b'9'] | [b'0'..=b'9'] = bytes {
        return cell;
    }
    let (Some(mut first), Some(last)) =
        (bytes.iter().position(u8::is_ascii_digit), bytes.iter().rposition(u8::is_ascii_digit))
    else {
        return if let [b'"', .., b'"'] = bytes { cell.start + 1..cell.end - 1 } else { cell };
    };
    for mark in [b".", b"-"] {
        first -= usize::from(bytes[..first].ends_with(mark));
    }
    cell.start + first..cell.start + last + 1
}

/// What a field with these `cells` holds. Numbers go to the `shared` column if there is one.
fn judge(cells: &[&[u8]], shared: Option<Field>, word: u64, found: &mut Tokens) -> Option<Field> {
    let digits_in = |cell: &[u8]| cell.iter().filter(|byte| byte.is_ascii_digit()).count();
    let with_digits: Vec<&[u8]> =
        cells.iter().copied().filter(|cell| digits_in(cell) > 0).collect();
    let mut others: Vec<&[u8]> =
        cells.iter().copied().filter(|cell| digits_in(cell) == 0).collect();
    // Missing values are spelled in a way or two, and words in many.
    let has_numbers =
        !with_digits.is_empty() && (distinct(&mut others) <= 2 || others.len() <= cells.len() / 8);
    if has_numbers && are_numbers(&with_digits) {
        let long = with_digits.iter().filter(|cell| digits_in(cell) > MAX_DIGITS).count();
        return match shared {
            Some(field @ (Field::Number(_) | Field::Long(_))) => Some(field),
            _ if long <= cells.len() / 16 => found.new_column(Nature::Numbers).map(Field::Number),
            _ => Some(Field::Long([
                found.new_column(Nature::Numbers)?,
                found.new_column(Nature::Numbers)?,
            ])),
        };
    }
    let (bytes, digits): (usize, usize) =
        (cells.iter().map(|cell| cell.len()).sum(), cells.iter().map(|cell| digits_in(cell)).sum());
    // A long cell is a message or a list, in which even a few digits are what changes.
    let least_digits = if bytes > 32 * cells.len() { bytes / 24 } else { bytes / 3 };
    let is_varied = distinct(&mut cells.to_vec()) > cells.len() / 2;
    if is_varied && digits > least_digits && with_digits.len() > cells.len() / 2 {
        return Some(Field::Mixed(word));
    }
    found.new_column(Nature::Text).map(Field::Text)
}

fn distinct<T: Ord>(items: &mut [T]) -> usize {
    items.sort_unstable();
    items.chunk_by(|a, b| a == b).count()
}

/// Whether most of these cells are one number in the same surroundings: a plain or decimal one, or
/// one of fixed length with the same marks, as dates and times are.
fn are_numbers(cells: &[&[u8]]) -> bool {
    let pattern = |&cell: &&[u8]| {
        let number = number_in(cell, 0..cell.len());
        let inside = cell[number.clone()].strip_prefix(b"-").unwrap_or(&cell[number.clone()]);
        let marks: Vec<u8> = inside.iter().copied().filter(|byte| !byte.is_ascii_digit()).collect();
        let fixed = match marks[..] {
            [] | [b'.' | b','] => None,
            _ if marks.len() <= MOST_MARKS => Some((inside.len(), marks)),
            _ => return None,
        };
        Some((
            cell[..number.start].trim_ascii().to_vec(),
            fixed,
            cell[number.end..].trim_ascii().to_vec(),
        ))
    };
    let mut patterns: Vec<_> = cells.iter().filter_map(pattern).collect();
    patterns.sort_unstable();
    patterns.chunk_by(|a, b| a == b).any(|alike| alike.len() >= cells.len() - cells.len() / 4)
}
