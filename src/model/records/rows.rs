//! Finding the length of a row.
//!
//! A value is like the one above it. So a few dozen bytes are compared with all that follow them
//! for 64 KiB, which vectors do quickly, and the distances at which they are most alike are then
//! tried in earnest on a sample.

use std::ops::Range;

use super::columns::places;
use super::header::{Field, MAX_ROW};
use super::layout::Layout;
use super::sample::{Cost, Detector, spread};
use crate::kernel::{GROUP, MOST_UNLIKE, POINTS_AT_ONCE};

/// A row has at least this many records, and a stretch and what follows it this many rows.
const FEWEST_RECORDS: usize = 8;
const FEWEST_ROWS: usize = 4;

/// How many distances are tried, and from how many of the best of those it climbs on.
const CANDIDATES: usize = 12;
const CLIMBED: usize = 2;

/// How many bytes are compared, for each run that a sample has.
const POINTS_PER_RUN: usize = 2;

/// The most steps that a climb takes.
const CLIMB: usize = 24;

/// Gives `layout` the most likely rows for `range`, if it is long enough to have any.
pub fn find(detector: Detector, range: Range<usize>, layout: &Layout) -> Option<Layout> {
    let (Detector { kernel, block, runs, .. }, record_len) = (detector, layout.record_len);
    let longest = ((block.len() - range.start) / FEWEST_ROWS).min(MAX_ROW) / GROUP * GROUP;
    let allowed = FEWEST_RECORDS * record_len..=longest;
    let range = range.start..block.len().min(range.end + longest);
    let sample =
        Detector { runs: runs / 2, ..detector }.sample(layout, range.start + longest..range.end)?;

    // The field that gains most from the values before it should gain most from those above.
    let gain = |&(field, start): &(Field, usize)| {
        let costs = sample.values(field, start, 0).costs(kernel);
        costs[0].saturating_sub(costs[1])
    };
    let starts = places(record_len, &layout.fields).map(|place| place.start);
    let (field, start) = layout.fields.iter().copied().zip(starts).max_by_key(gain)?;
    let values = sample.values(field, start, 0);
    // Padding shifts the fields from row to row, so they must all be alike.
    let width = field.shape.width;
    let step = if layout.fields.iter().all(|other| other.shape == field.shape) {
        width
    } else {
        record_len
    };
    let price = |len: usize| -> Cost {
        if !allowed.contains(&len) || !len.is_multiple_of(step) {
            return Cost::MAX;
        }
        let costs = values.less(&sample.values(field, start, len)).costs(kernel);
        // The gradient is sharp about the true length, and the value above points the way to it.
        4 * costs[0].min(costs[1]) + costs[0] + costs[1]
    };

    let points = telling_points(
        block,
        range.start..range.end.checked_sub(longest + 4 * record_len)?,
        layout,
        start..start + width,
        longest,
        POINTS_PER_RUN * runs,
    );
    let mut scores = vec![[0; GROUP]; longest / GROUP];
    kernel.unlikeness(block, points.as_chunks::<POINTS_AT_ONCE>().0, &mut scores);
    let mut candidates: Vec<(Cost, usize)> =
        likest(&scores, step, *allowed.start()).map(|len| (price(len), len)).collect();
    candidates.sort_unstable();
    let climbed =
        candidates.into_iter().take(CLIMBED).map(|from| climb(from, step, record_len, price));
    let (_, row_len) = climbed.min().filter(|&(cost, _)| cost < Cost::MAX)?;

    let padding = row_len % record_len;
    let origin = if padding == 0 {
        layout.origin
    } else {
        row_start(
            &block[range.clone()],
            row_len,
            padding,
            width,
            (layout.origin + record_len - range.start % record_len) % width,
        ) + range.start
    };
    Some(Layout { origin, row_len, ..layout.clone() })
}

/// Positions of the byte of the `field` that is most like its neighbour and least like a byte `far`
/// away. Flat parts look alike at any distance, so it looks for places that change.
fn telling_points(
    block: &[u8],
    range: Range<usize>,
    layout: &Layout,
    field: Range<usize>,
    far: usize,
    count: usize,
) -> Vec<usize> {
    const TRIES: usize = 4;
    let gap = |point: usize, lag: usize| {
        i32::from(
            (block[point].wrapping_sub(block[point + lag]) as i8).unsigned_abs().min(MOST_UNLIKE),
        )
    };
    let (near, far) = (layout.record_len, far / 2 / layout.record_len * layout.record_len);
    let records: Vec<usize> =
        spread(range, TRIES * count).map(|position| layout.next_record(position).0).collect();
    let contrast = |byte: &usize| {
        records.iter().map(|record| gap(record + byte, far) - gap(record + byte, near)).sum::<i32>()
    };
    let byte = field.max_by_key(contrast).unwrap_or(0);
    let mut points: Vec<usize> = records.iter().map(|record| record + byte).collect();
    points.sort_by_key(|&point| (gap(point, near) == 0 && gap(point, far) == 0, point % 61));
    points.truncate(count);
    points
}

/// The distances with the lowest scores, at most one from each group.
fn likest(scores: &[[u16; GROUP]], step: usize, shortest: usize) -> impl Iterator<Item = usize> {
    let lowest =
        |group: &[u16; GROUP]| group.iter().fold(u16::MAX, |lowest, &score| lowest.min(score));
    let mut groups: Vec<(u16, usize)> = scores.iter().map(lowest).zip(0..).collect();
    if groups.len() > CANDIDATES {
        groups.select_nth_unstable(CANDIDATES);
        groups.truncate(CANDIDATES);
    }
    groups.into_iter().filter_map(move |(_, index)| {
        let lens = (index * GROUP + 1..).zip(scores[index]);
        let allowed = lens.filter(|(len, _)| len.is_multiple_of(step) && *len >= shortest);
        allowed.min_by_key(|&(_, score)| score).map(|(len, _)| len)
    })
}

/// Moves to a cheaper length nearby, or to a half or third, for as long as there is one.
fn climb(
    mut best: (Cost, usize),
    step: usize,
    record_len: usize,
    price: impl Fn(usize) -> Cost,
) -> (Cost, usize) {
    for _ in 0..CLIMB {
        let len = best.1;
        let mut others = vec![len + step, len - step, len + record_len, len - record_len];
        others.extend([2, 3].map(|parts| (len / parts).next_multiple_of(step)));
        others.sort_unstable();
        others.dedup();
        match others.into_iter().map(|len| (price(len), len)).min() {
            Some(next) if next.0 < best.0 => best = next,
            _ => break,
        }
    }
    best
}

/// Where a row starts in `rows`: after the `padding` that is most nearly zeros in each. Fields of
/// `width` bytes start at `phase`.
fn row_start(rows: &[u8], row_len: usize, padding: usize, width: usize, phase: usize) -> usize {
    let mut sums = vec![0u32; row_len];
    let count = rows.len() / row_len;
    for row in rows.chunks_exact(row_len).step_by(count.div_ceil(16).max(1)) {
        sums.iter_mut().zip(row).for_each(|(sum, &byte)| *sum += u32::from(byte));
    }
    let before = |start: &usize| {
        (1..=padding).map(|back| sums[(start + row_len - back) % row_len]).sum::<u32>()
    };
    (phase..row_len).step_by(width).min_by_key(before).unwrap_or(0)
}
