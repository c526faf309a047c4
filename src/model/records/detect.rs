//! Finding a layout from the content alone.
//!
//! For each likely record length, the fields are found and priced on a small sample. If the best
//! shows promise, it is found again on a larger one, and gets rows if they pay.

use std::ops::Range;

use super::header::Field;
use super::hints::Hints;
use super::layout::Layout;
use super::sample::{BIT, Cost, Detector};
use super::{fields, lengths, rows};

/// Less than this has too few records to judge by, or to pay for their tables.
const SHORTEST: usize = 4 << 10;

/// Records up to this long may be pixels.
const LONGEST_PIXEL: usize = 4;

// Margins, each as "one part in so many".
/// What longer records must save, since more fields can fit more of a sample's accidents.
const LONGER_GAIN: u64 = 16;
/// How far behind on the small sample a layout may be, and still be tried on the large one.
const FINALIST_GAP: u64 = 3;
/// What other rows must save.
const ROW_GAIN: Cost = 256;

/// What a field's headers and tables take in each stretch.
const FIELD_BITS: u64 = 256;

impl Detector<'_> {
    /// The best layout for a stretch if it shows any, and the bits that it would take.
    pub fn find(self, stretch: Range<usize>, hints: Hints) -> Option<(Layout, u64)> {
        if stretch.len() < SHORTEST || hints.is_settled() {
            return None;
        }
        let quick = Self { runs: self.runs / 4, ..self };
        let lens = lengths::candidates(self, stretch.clone(), hints).into_iter();
        let tried: Vec<_> =
            lens.filter_map(|len| quick.with_fields(len, stretch.clone())).collect();
        let (leader, least) = best_of(tried.iter().cloned())?;
        if least > hints.bits_to_beat(&leader) {
            return None;
        }
        // A small sample may favour two records taken as one, above all until the padding of rows is
        // known. So shorter ones get another chance.
        let finalists = tried.iter().filter(|(layout, bits)| {
            leader.record_len.is_multiple_of(layout.record_len)
                && *bits <= least + least / FINALIST_GAP
        });
        best_of(finalists.filter_map(|(layout, _)| {
            let (layout, bits) = self.with_fields(layout.record_len, stretch.clone())?;
            Some(self.with_other_rows(&layout, stretch.clone()).unwrap_or((layout, bits)))
        }))
    }

    fn with_fields(self, record_len: usize, stretch: Range<usize>) -> Option<(Layout, u64)> {
        let mut layout = Layout { record_len, origin: 0, row_len: 0, fields: Vec::new() };
        (layout.origin, layout.fields) =
            fields::find(&self.sample(&layout, stretch.clone())?, record_len);
        let mut layouts = vec![layout];
        if (2..=LONGEST_PIXEL).contains(&record_len) {
            // The channels of a pixel gain as neighbours, which the search for fields does not see.
            // Which of them comes first matters too.
            let bytes = vec![Field::BYTE; record_len];
            layouts.extend((0..record_len).map(|origin| Layout {
                record_len,
                origin,
                row_len: 0,
                fields: bytes.clone(),
            }));
        }
        let priced = |mut layout| self.fit(&mut layout, stretch.clone()).map(|bits| (layout, bits));
        layouts.into_iter().filter_map(priced).min_by_key(|&(_, bits)| bits)
    }

    /// The layout with rows that suit `stretch` better than any that it has, and its bits.
    pub fn with_other_rows(self, layout: &Layout, stretch: Range<usize>) -> Option<(Layout, u64)> {
        if layout.fields.iter().all(|field| field.order == 0 && !field.less_above) {
            return None;
        }
        let mut other = rows::find(self, stretch.clone(), layout)?;
        // Both are priced on one sample, whose accidents then cancel.
        let range = stretch.start.max(layout.row_len)..stretch.end;
        let sample = self.sample(&other, range).filter(|_| other.row_len != layout.row_len)?;
        let before = fields::choose_predictors(&sample, &mut layout.clone());
        let cost = fields::choose_predictors(&sample, &mut other);
        let bits = bits(&other, cost, stretch.len());
        (cost + cost / ROW_GAIN < before).then_some((other, bits))
    }

    /// Gives the fields the predictors that suit `range`, and returns the bits that it would take.
    pub fn fit(self, layout: &mut Layout, range: Range<usize>) -> Option<u64> {
        let cost = fields::choose_predictors(&self.sample(layout, range.clone())?, layout);
        Some(bits(layout, cost, range.len()))
    }
}

/// The cheapest of some priced layouts, which come shortest first.
fn best_of(layouts: impl Iterator<Item = (Layout, u64)>) -> Option<(Layout, u64)> {
    layouts.reduce(
        |best, longer| if longer.1 + longer.1 / LONGER_GAIN < best.1 { longer } else { best },
    )
}

fn bits(layout: &Layout, cost: Cost, len: usize) -> u64 {
    let records = (len / layout.record_len) as u64;
    u64::from(cost) * records / u64::from(BIT) + FIELD_BITS * layout.fields.len() as u64
}
