//! A layout: what the records of a block look like, wherever a span of them may start.

use std::ops::Range;

use super::header::{Field, Grid};
use crate::filter::MAX_STRIDE;

#[derive(Debug, Clone)]
pub struct Layout {
    pub record_len: usize,
    /// A position in the block at which a record starts, and with padding, a row.
    pub origin: usize,
    /// The bytes from one row to the next, or zero. Those that make no whole record are padding.
    pub row_len: usize,
    pub fields: Vec<Field>,
}

impl Layout {
    /// Whether it does nothing that planes do not do faster.
    pub fn is_just_planes(&self) -> bool {
        let is_idle = |field: &Field| *field == Field::new(field.shape) && field.shape.width == 1;
        self.record_len <= MAX_STRIDE && self.fields.iter().all(is_idle)
    }

    /// The start of the first record at or after `position`, and the records left in its row.
    pub fn next_record(&self, position: usize) -> (usize, usize) {
        let (len, is_padded) = (self.record_len, !self.row_len.is_multiple_of(self.record_len));
        let period = if is_padded { self.row_len } else { len };
        let place = (position + period - self.origin % period) % period;
        match (period / len).checked_sub(place.div_ceil(len)) {
            Some(left @ 1..) => (position + place.next_multiple_of(len) - place, left),
            _ => (position + period - place, period / len),
        }
    }

    /// Where the records lie in a span of the block, which is long enough to hold some.
    pub fn grid(&self, span: Range<usize>) -> Grid {
        let (record_len, (start, first_row)) = (self.record_len, self.next_record(span.start));
        let (row, padding, len) =
            (self.row_len / record_len, self.row_len % record_len, span.end - start);
        let count = match len.checked_sub(first_row * record_len + padding) {
            _ if padding == 0 => len / record_len,
            None => first_row.min(len / record_len),
            Some(rest) => first_row + rest / self.row_len * row + rest % self.row_len / record_len,
        };
        Grid { record_len, lead: start - span.start, count, row, padding, first_row }
    }
}
