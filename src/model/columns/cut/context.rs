//! Cutting out the numbers of any text. A number's column is the last word before it, or the start
//! of its line, together with how many numbers have come since.

use std::ops::Range;

use super::tokens::{Nature, Tokens, head_end};
use crate::kernel::{Kernel, MAX_DIGITS, Wanted, byte_set};

/// Later numbers after one word share the last column.
const MOST_COUNTED: u64 = 32;

/// A longer array is a list of like values, and a shorter one a point whose parts differ.
const LONGEST_TUPLE: u64 = 4;

/// A word of up to this many letters right after a number is its unit.
const LONGEST_UNIT: usize = 2;

/// Hex digits with more letters in a row than this are rare enough to ignore.
const LONGEST_HEX_GAP: usize = 8;

/// Twice as many as there can be columns.
const PLACES: usize = 4096;

// Words that no text has.
const LINE_START: u64 = u64::MAX;
const AFTER_HEX: u64 = u64::MAX - 1;
// In place of a count: the second part of a long number, and the sign that a word's arrays are lists.
const TAIL: u64 = 1 << 6;
const IS_LIST: u64 = 1 << 7;

#[derive(Default)]
pub struct Context {
    /// Keys and their columns, by hash. A key of zero is a free place.
    columns: Vec<(u64, u16)>,
    runs: Vec<u32>,
}

/// Where the cutter is.
struct Place {
    word: u64,
    count: u64,
    is_in_array: bool,
    is_in_list: bool,
}

impl Place {
    fn after(word: u64) -> Self {
        Self { word, count: 0, is_in_array: false, is_in_list: false }
    }

    /// Moves over the `gap` between two numbers, of which the first may be missing.
    #[inline(always)]
    fn pass(&mut self, text: &[u8], gap: Range<usize>, follows_number: bool) {
        let mut opens_array = false;
        for at in gap.clone().rev() {
            match text[at] {
                b'[' => opens_array = true,
                // A line that ends within an array ends no record.
                b'\n' if !(self.is_in_array && matches!(text[gap.start], b',' | b']' | b'\n')) => {
                    *self = Self::after(LINE_START);
                    break;
                }
                byte if byte.is_ascii_alphabetic() || byte >= 0x80 => {
                    if !follows_number
                        || at >= gap.start + LONGEST_UNIT
                        || !text[gap.start].is_ascii_alphabetic()
                    {
                        *self = Self::after(word_before(text, at + 1));
                    }
                    break;
                }
                _ => {}
            }
        }
        if opens_array {
            (self.count, self.is_in_array) = (0, true);
        }
    }
}

/// A hash of the word that ends at `end`, by up to its last sixteen bytes.
#[inline(always)]
fn word_before(text: &[u8], end: usize) -> u64 {
    const TOP_BITS: u128 = u128::MAX / 255 * 0x80;
    let bytes = text[..end].last_chunk().map_or(0, |&bytes| u128::from_le_bytes(bytes));
    // Letters have one of their two top bits set, and digits, spaces and most marks neither.
    let len = (!(bytes | bytes << 1) & TOP_BITS).leading_zeros() & !7;
    let word = bytes.checked_shr(u128::BITS - len).unwrap_or(0);
    (word as u64).wrapping_mul(0x9E37_79B1_85EB_CA87).rotate_left(31) ^ (word >> 64) as u64
}

impl Context {
    pub fn start_span(&mut self) {
        self.columns.clear();
        self.columns.resize(PLACES, (0, 0));
    }

    #[inline(always)]
    pub fn cut(
        &mut self,
        kernel: &dyn Kernel,
        text: &[u8],
        lines: Range<usize>,
        found: &mut Tokens,
    ) {
        if !lines.is_empty() {
            self.cut_after(LINE_START, kernel, text, lines, found);
        }
    }

    /// Cuts `text[range]` as if `word` came before it.
    pub fn cut_after(
        &mut self,
        word: u64,
        kernel: &dyn Kernel,
        text: &[u8],
        range: Range<usize>,
        found: &mut Tokens,
    ) {
        let (text, mut edges) = (&text[..range.end], std::mem::take(&mut self.runs));
        let count = kernel.find_positions(
            &const { byte_set(b"0123456789") },
            Wanted::Runs,
            text,
            range.start,
            &mut edges,
        );
        let (mut runs, mut place, mut gap_start) =
            (edges[..count].as_chunks().0, Place::after(word), range.start);
        while let Some(&[start, end]) = runs.first() {
            let (mut start, mut end) = (start as usize, end as usize);
            if let hex @ 2.. = hex_runs(text, runs) {
                (place, gap_start, runs) =
                    (Place::after(AFTER_HEX), runs[hex - 1][1] as usize, &runs[hex..]);
                continue;
            }
            let is_dotted =
                start > range.start + 1 && text[start - 1] == b'.' && gap_start == start - 1;
            let joined = if is_dotted { 1 } else { runs_in_number(text, runs) };
            if joined > 1 {
                end = runs[joined - 1][1] as usize;
            }
            runs = &runs[joined..];
            start -= usize::from(start > gap_start && has_sign(&text[..start]));
            place.pass(text, gap_start..start, gap_start > range.start);
            self.push(text, start..end, &mut place, found);
            gap_start = end;
        }
        self.runs = edges;
    }

    #[inline(always)]
    fn push(
        &mut self,
        text: &[u8],
        mut number: Range<usize>,
        place: &mut Place,
        found: &mut Tokens,
    ) {
        if place.is_in_array && !place.is_in_list {
            if place.count == LONGEST_TUPLE {
                self.column(place.word, IS_LIST, found);
            }
            place.is_in_list =
                place.count != 1 && self.columns[self.find(place.word, IS_LIST).0].0 != 0;
        }
        // The first of a list is often unlike the rest, which follow each other.
        let count = place.count.min(if place.is_in_list { 1 } else { MOST_COUNTED });
        place.count += 1;
        let mut part = count;
        while !number.is_empty() {
            let end =
                if number.len() > MAX_DIGITS { head_end(text, number.clone()) } else { number.end };
            if let Some(column) = self.column(place.word, part, found) {
                found.push(number.start..end, column);
            }
            (number.start, part) = (end, count + TAIL);
        }
    }

    /// The place of a key in the table, where it is or would go, and the key.
    #[inline(always)]
    fn find(&self, word: u64, count: u64) -> (usize, u64) {
        let key = (word.wrapping_mul(0xC2B2_AE3D_27D4_EB4F) ^ count << 1)
            .wrapping_mul(0x9E37_79B1_85EB_CA87)
            | 1;
        let mut place = (key >> (64 - PLACES.ilog2())) as usize;
        while self.columns[place].0 != key && self.columns[place].0 != 0 {
            place = (place + 1) % PLACES;
        }
        (place, key)
    }

    #[inline(always)]
    fn column(&mut self, word: u64, count: u64, found: &mut Tokens) -> Option<u16> {
        let (place, key) = self.find(word, count);
        if self.columns[place].0 == 0 {
            self.columns[place] = (key, found.new_column(Nature::Numbers)?);
        }
        Some(self.columns[place].1)
    }
}

/// Whether `before` ends in a minus sign, and not in a hyphen.
#[inline(always)]
fn has_sign(before: &[u8]) -> bool {
    match before {
        [.., b'0'..=b'9', b'e' | b'E', b'-'] => true,
        [.., other, b'-'] => !other.is_ascii_alphanumeric(),
        _ => false,
    }
}

/// How many of the first `runs` of digits only hex letters part. Such a word is a hash or an address.
#[inline(always)]
fn hex_runs(text: &[u8], runs: &[[u32; 2]]) -> usize {
    let is_hex = |pair: &&[[u32; 2]]| {
        let gap = &text[pair[0][1] as usize..pair[1][0] as usize];
        gap == b"x" || gap.iter().all(u8::is_ascii_hexdigit) && gap.len() <= LONGEST_HEX_GAP
    };
    1 + runs.windows(2).take_while(is_hex).count()
}

/// How many of the first `runs` of digits make one number: a decimal, a time of day, or a date.
#[inline(always)]
fn runs_in_number(text: &[u8], runs: &[[u32; 2]]) -> usize {
    // The one byte between a run and the one before it, and the length of the run.
    let next = |index: usize| {
        let &[start, end] = runs.get(index).filter(|run| run[0] == runs[index - 1][1] + 1)?;
        Some((text[start as usize - 1], end - start))
    };
    match (runs[0][1] - runs[0][0], next(1)) {
        (_, Some((b'.', _))) if !matches!(next(2), Some((b'.', _))) => 2,
        (1 | 2, Some((b':', 2))) if next(2) == Some((b':', 2)) => {
            3 + usize::from(matches!(next(3), Some((b'.', _) | (b',', 3))))
        }
        (4, Some(month @ (b'-' | b'/', 2))) if next(2) == Some(month) => 3,
        _ => 1,
    }
}
