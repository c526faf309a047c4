//! Collecting the values that are found.

use std::ops::Range;

use crate::kernel::{MAX_DIGITS, Token};
use crate::memory;
use crate::model::columns::VALUES_PER_SPAN;

/// More columns than this are the random words of something that is no table.
const MOST_COLUMNS: usize = 2048;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nature {
    Numbers,
    Text,
}

pub struct Tokens<'a> {
    tokens: &'a mut Vec<Token>,
    natures: &'a mut Vec<Nature>,
}

impl<'a> Tokens<'a> {
    pub fn new(tokens: &'a mut Vec<Token>, natures: &'a mut Vec<Nature>) -> Self {
        tokens.clear();
        natures.clear();
        Self { tokens, natures }
    }

    /// Whether the text has so many more values than it seemed to that memory must come first.
    pub fn is_full(&self) -> bool {
        self.tokens.len() > VALUES_PER_SPAN + VALUES_PER_SPAN / 3
    }

    pub fn new_column(&mut self, nature: Nature) -> Option<u16> {
        (self.natures.len() < MOST_COLUMNS).then(|| {
            self.natures.push(nature);
            (self.natures.len() - 1) as u16
        })
    }

    /// A value that is too long is taken as empty.
    #[inline(always)]
    pub fn push(&mut self, value: Range<usize>, column: u16) {
        memory::push(
            self.tokens,
            Token { start: value.start as u32, len: value.len().try_into().unwrap_or(0), column },
        );
    }
}

/// Where to cut a number that may have too many digits for one value: between a date and its time,
/// or else so that the first part has all that fit.
pub fn head_end(text: &[u8], number: Range<usize>) -> usize {
    const DATE_LEN: usize = 10;
    match text[number.clone()] {
        [_, _, _, _, _, _, _, _, _, _, b' ' | b'T', _, _, b':', ..] => number.start + DATE_LEN,
        [b'-', ..] => number.end.min(number.start + MAX_DIGITS + 1),
        _ => number.end.min(number.start + MAX_DIGITS),
    }
}
