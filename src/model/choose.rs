//! Choosing the model of each stretch of a block.
//!
//! Samples tell about how well planes will do, and records if a layout has been found. A search for
//! matches is dear, so a probe first asks whether it could beat those. Then:
//!
//! - Stretches in which matches clearly win are joined into one span, to share its code tables. So
//!   are stretches of records with one layout.
//! - Where it is close, two models are written and the smaller is kept.
//! - Once a model has lost, it is not tried again until the data changes.

use std::ops::Range;

use super::odds::{Losses, Odds, Verdict};
use super::planes::FilterChooser;
use super::records::{Detector, Hints, Tracker};
use super::spans::{self, Open, SpanWriter};
use crate::Filter;
use crate::filter::FilterParams;
use crate::format::block::MAX_SHORT_BLOCK;
use crate::format::wire::crc;
use crate::kernel::SequencesLen;
use crate::params::{MatchParams, Params, RecordParams};
use crate::sections::SectionWriter;

/// The choice is made afresh for each stretch of this many bytes.
const STRETCH: usize = 128 << 10;

/// Buffers that the models reuse.
#[derive(Default)]
pub struct Scratch {
    filters: FilterChooser,
    spans: spans::Scratch,
}

/// Writes the spans of a block. Returns the CRC of `block`, which is taken stretch by stretch, while
/// each is in the cache.
pub fn write_spans(
    sections: &mut SectionWriter,
    params: &Params,
    wanted: Filter,
    block: &[u8],
    scratch: &mut Scratch,
) -> u32 {
    // A forced filter leaves nothing to choose.
    let search = params.matches.filter(|_| matches!(wanted, Filter::Auto | Filter::None));
    if search.is_some() {
        scratch.spans.finder.start_block(block.len());
    }
    let RecordParams { runs, guess_slack, .. } = params.records;
    let detector = Detector { kernel: sections.kernel, block, runs, guess_slack };
    let mut chooser = Chooser {
        spans: SpanWriter::new(sections, params, block, &mut scratch.spans),
        filters: &mut scratch.filters,
        wanted,
        search,
        standing: Standing::Behind(None),
        last_win: None,
        tracker: (wanted == Filter::Auto).then(|| Tracker::new(detector)),
    };
    let mut original_crc = 0;
    // These are the blocks of level 0. Planes start afresh in each, and so do as well as there.
    for (start, part) in (0..).step_by(MAX_SHORT_BLOCK).zip(block.chunks(MAX_SHORT_BLOCK)) {
        chooser.last_win = None;
        if !matches!(chooser.spans.open, Open::Matches(_)) && part[1..] == part[..part.len() - 1] {
            original_crc = crc(original_crc, part);
            chooser.close(start);
            chooser.spans.write_run(start + part.len());
            continue;
        }
        chooser.filters.start_block();
        for (start, bytes) in (start..).step_by(STRETCH).zip(part.chunks(STRETCH)) {
            // A search hides the wait for memory. Failing that, the CRC waits least.
            if chooser.standing == Standing::Leading {
                chooser.add_stretch(start..start + bytes.len());
                original_crc = crc(original_crc, bytes);
            } else {
                original_crc = crc(original_crc, bytes);
                chooser.add_stretch(start..start + bytes.len());
            }
        }
    }
    chooser.close(block.len());
    original_crc
}

/// How matches have done in the block so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// They clearly won the last stretch, so the next is searched with no probe.
    Leading,
    /// The next is searched if the probe shows promise, and it is unlike those that they lost.
    Behind(Option<Losses>),
}

struct Chooser<'a, 'b> {
    spans: SpanWriter<'a, 'b>,
    filters: &'a mut FilterChooser,
    wanted: Filter,
    search: Option<MatchParams>,
    standing: Standing,
    /// The odds and matches of the clear win that the stretches since have followed.
    last_win: Option<(Odds, SequencesLen)>,
    /// Absent if the bytes are not to be reshaped.
    tracker: Option<Tracker<'a>>,
}

impl Chooser<'_, '_> {
    fn add_stretch(&mut self, stretch: Range<usize>) {
        let (kernel, bytes) = (self.spans.kernel(), &self.spans.block[stretch.clone()]);
        if self.search.is_none() && self.wanted == Filter::None {
            return self.spans.write_planes(stretch.end, FilterParams::PLAIN);
        }
        let mut searched = None;
        if let (Some(search), Some((odds, before))) = (self.search, self.last_win.take())
            && odds.len == bytes.len()
        {
            // While matches do as well as they did, the data is the same and needs no other look.
            searched = self.search_if_promising(stretch.clone(), search, odds);
            if let Some((found, _)) =
                searched.filter(|&(found, _)| odds.keep_winning(found, before))
            {
                self.last_win = Some((odds, before));
                return self.spans.add_matches(stretch.end, found);
            }
        }
        let planes = self.filters.choose(kernel, bytes, self.wanted, self.spans.params.filters);
        let Some(search) = self.search else {
            return self.spans.write_planes(stretch.end, planes.filter);
        };
        let mut price = self.tracker.as_mut().and_then(|tracker| tracker.price(stretch.clone()));
        let odds = Odds::new(planes, price, bytes.len());
        let searched = searched.or_else(|| self.search_if_promising(stretch.clone(), search, odds));
        if !searched.is_some_and(|(found, _)| odds.are_settled_by(found)) {
            let matches_bits = searched.and_then(|(found, _)| odds.likely_bits(found));
            price = self.look_for_layout(
                stretch.clone(),
                Hints { len: bytes.len(), planes, matches_bits },
                price,
            );
        }

        let odds = Odds::new(planes, price, bytes.len());
        let Some((found, hits)) = searched else {
            return self.add_without_matches(stretch, odds);
        };
        self.standing = match odds.verdict(found) {
            Verdict::ClearWin => {
                if !matches!(self.spans.open, Open::Matches(_)) {
                    self.close(stretch.start);
                }
                self.spans.add_matches(stretch.end, found);
                // This stretch may hold the end of text and the start of a table.
                let is_steady = !self.tracker.as_ref().is_some_and(Tracker::has_just_drifted);
                self.last_win = search.least_gain.filter(|_| is_steady).map(|_| (odds, found));
                Standing::Leading
            }
            Verdict::Loss => {
                self.spans.finder().found.remove_last(found);
                self.add_without_matches(stretch, odds);
                self.after_loss(odds, hits)
            }
            verdict @ (Verdict::NarrowWin | Verdict::Close) => {
                self.settle(stretch, found, verdict, odds, hits)
            }
        };
    }

    /// Returns what it found, and the hits of the probe.
    fn search_if_promising(
        &mut self,
        stretch: Range<usize>,
        search: MatchParams,
        odds: Odds,
    ) -> Option<(SequencesLen, usize)> {
        let (kernel, block, mut hits) = (self.spans.kernel(), self.spans.block, 0);
        let finder = self.spans.finder();
        if let (Some(least_gain), Standing::Behind(losses)) = (search.least_gain, self.standing) {
            hits = finder.probe(kernel, block, stretch.clone(), odds.literal_cost());
            if !odds.are_worth_a_search(hits, losses, least_gain) {
                return None;
            }
        }
        let before = finder.found.len();
        finder.search(kernel, search, block, stretch, odds.literal_cost());
        Some((finder.found.len() - before, hits))
    }

    /// Returns the price of the layout that is then in hand.
    fn look_for_layout(
        &mut self,
        stretch: Range<usize>,
        hints: Hints,
        price: Option<u64>,
    ) -> Option<u64> {
        let Some((layout, bits)) = self.tracker.as_mut()?.look(stretch.clone(), hints, price)
        else {
            return price;
        };
        if matches!(self.spans.open, Open::Records(_)) {
            self.close(stretch.start);
        }
        self.tracker.as_mut()?.adopt(layout);
        Some(bits)
    }

    fn add_without_matches(&mut self, stretch: Range<usize>, odds: Odds) {
        let layout =
            self.tracker.as_ref().and_then(Tracker::layout).filter(|_| odds.records.is_some());
        if layout.is_none_or(|layout| !self.spans.has_room_for_records(layout, stretch.end)) {
            self.close(stretch.start);
        }
        // Closing a span may have shown that its layout does not pay after all.
        if odds.records.is_some()
            && self.tracker.as_ref().is_some_and(|tracker| tracker.layout().is_some())
        {
            self.spans.add_records(stretch.end, odds.planes);
        } else {
            self.spans.write_planes(stretch.end, odds.planes.filter);
        }
    }

    /// Writes a stretch that has been searched as a span by itself, in the smaller way.
    fn settle(
        &mut self,
        stretch: Range<usize>,
        found: SequencesLen,
        verdict: Verdict,
        odds: Odds,
        hits: usize,
    ) -> Standing {
        self.close(stretch.start);
        let start = self.spans.mark();
        self.spans.add_matches(stretch.end, found);
        self.close(stretch.end);
        let matches_len = self.spans.len_since(start);
        if odds.clearly_favour(8 * matches_len as u64) {
            return Standing::Leading;
        }
        if verdict == Verdict::Close {
            let with_matches = self.spans.take_back(start);
            self.add_without_matches(stretch.clone(), odds);
            self.close(stretch.end);
            if self.spans.len_since(start) <= matches_len {
                return self.after_loss(odds, hits);
            }
            self.spans.restore(with_matches);
            if let (Some(tracker), Some(_)) = (&mut self.tracker, odds.records) {
                tracker.forget();
            }
        }
        Standing::Behind(None)
    }

    fn after_loss(&self, odds: Odds, hits: usize) -> Standing {
        let before = if let Standing::Behind(losses) = self.standing { losses } else { None };
        Standing::Behind(Some(odds.add_loss(hits, before)))
    }

    fn close(&mut self, end: usize) {
        self.spans.close(end, self.tracker.as_mut());
    }
}
