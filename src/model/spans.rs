//! Writing the spans of a block in order, with a span left open for as long as it may still grow.

use super::matches::{self, MatchFinder};
use super::planes::{self, FilterChoice};
use super::records::{self, Detector, Layout, Tracker};
use crate::filter::FilterParams;
use crate::format::records::{MAX_SPAN, RecordsHeader};
use crate::format::span::{Model, SpanHeader};
use crate::kernel::{Kernel, SequencesLen};
use crate::params::{MatchParams, Params};
use crate::sections::{Attempt, Mark, SectionWriter};

/// A span ends with the stretch that brings it to this many matches, literals or records. It has
/// then paid for its tables, and its streams still fit the cache.
const MATCHES_PER_SPAN: usize = 32 << 10;
const LITERALS_PER_SPAN: usize = 256 << 10;
const RECORDS_PER_SPAN: usize = 128 << 10;

/// The first row of a span has none above it, so a span of records takes at least this many.
const ROWS_PER_SPAN: usize = 128;

/// Until a layout is proven, planes are written too unless it beats their estimate by this part.
const SURE_GAIN: u64 = 4;

/// Buffers that the models reuse.
#[derive(Default)]
pub struct Scratch {
    pub finder: MatchFinder,
    planes: planes::Scratch,
    matches: matches::WriteScratch,
    records: records::WriteScratch,
}

/// The span that starts where the block is written up to.
#[derive(Default)]
pub enum Open {
    #[default]
    Nothing,
    /// It has this much of what the finder holds.
    Matches(SequencesLen),
    /// It has stretches that end here, and would otherwise have these filters.
    Records(Vec<(usize, FilterChoice)>),
}

pub struct SpanWriter<'a, 'b> {
    sections: &'a mut SectionWriter<'b>,
    pub params: &'a Params,
    pub block: &'a [u8],
    scratch: &'a mut Scratch,
    written: usize,
    pub open: Open,
}

impl<'a, 'b> SpanWriter<'a, 'b> {
    pub fn new(
        sections: &'a mut SectionWriter<'b>,
        params: &'a Params,
        block: &'a [u8],
        scratch: &'a mut Scratch,
    ) -> Self {
        Self { sections, params, block, scratch, written: 0, open: Open::Nothing }
    }

    pub fn kernel(&self) -> &'b dyn Kernel {
        self.sections.kernel
    }

    pub fn finder(&mut self) -> &mut MatchFinder {
        &mut self.scratch.finder
    }

    /// The place that it has reached, with no span open.
    pub fn mark(&self) -> (Mark, usize) {
        (self.sections.mark(), self.written)
    }

    pub fn len_since(&self, (mark, _): (Mark, usize)) -> usize {
        self.sections.len_since(mark)
    }

    pub fn take_back(&mut self, (mark, written): (Mark, usize)) -> Attempt {
        self.written = written;
        self.sections.take_back(mark)
    }

    /// Puts back spans in place of others that cover the same bytes.
    pub fn restore(&mut self, attempt: Attempt) {
        self.sections.restore(attempt);
    }

    /// Writes the bytes up to `end`, which are all the same.
    pub fn write_run(&mut self, end: usize) {
        let bytes = self.take(end);
        self.sections
            .body
            .span(&SpanHeader { size: bytes.len(), model: Model::Planes(FilterParams::PLAIN) });
        self.sections.write_run(bytes);
    }

    pub fn write_planes(&mut self, end: usize, filter: FilterParams) {
        let bytes = self.take(end);
        planes::write(self.sections, self.params.planes, filter, bytes, &mut self.scratch.planes);
    }

    /// Adds a stretch to a span of matches, or opens one. `found` is the finder's next.
    pub fn add_matches(&mut self, end: usize, found: SequencesLen) {
        let all = if let Open::Matches(before) = self.open { before + found } else { found };
        self.open = Open::Matches(all);
        if all.matches >= MATCHES_PER_SPAN || all.literals >= LITERALS_PER_SPAN {
            self.close(end, None);
        }
    }

    /// Whether a span of records is open that could go on to `end`.
    pub fn has_room_for_records(&self, layout: &Layout, end: usize) -> bool {
        let most = (RECORDS_PER_SPAN * layout.record_len).max(ROWS_PER_SPAN * layout.row_len);
        matches!(self.open, Open::Records(_)) && end - self.written <= most.min(MAX_SPAN)
    }

    /// Adds a stretch to a span of records, or opens one.
    pub fn add_records(&mut self, end: usize, planes: FilterChoice) {
        match &mut self.open {
            Open::Records(stretches) => stretches.push((end, planes)),
            Open::Nothing | Open::Matches(_) => self.open = Open::Records(vec![(end, planes)]),
        }
    }

    /// Writes the open span, if any, which reaches `end`. One of records needs their `tracker`.
    pub fn close(&mut self, end: usize, tracker: Option<&mut Tracker>) {
        match (std::mem::take(&mut self.open), self.params.matches, tracker) {
            (Open::Nothing, ..) => {}
            (Open::Matches(len), Some(search), _) => self.write_matches(end, len, search),
            (Open::Records(stretches), Some(search), Some(tracker)) => {
                self.write_records(end, &stretches, search, tracker)
            }
            _ => unreachable!("a span was opened for a model that is not in use"),
        }
        debug_assert_eq!(self.written, end);
    }

    fn write_matches(&mut self, end: usize, len: SequencesLen, search: MatchParams) {
        let (span, Scratch { finder, matches: scratch, .. }) =
            (self.written..end, &mut *self.scratch);
        let size = span.len();
        matches::write(
            self.sections,
            search,
            span,
            finder.found.first(len),
            scratch,
            |body, header| {
                body.span(&SpanHeader { size, model: Model::Matches(header) });
            },
        );
        finder.found.remove_first(len);
        self.written = end;
    }

    fn write_records(
        &mut self,
        end: usize,
        stretches: &[(usize, FilterChoice)],
        search: MatchParams,
        tracker: &mut Tracker,
    ) {
        let (start, span) = (self.mark(), self.written..end);
        let mut layout = tracker.layout().expect("a span of records keeps its layout").clone();
        // A longer span repays a larger sample.
        let runs = tracker.detector.runs * (1 + stretches.len() / 2);
        Detector { runs, ..tracker.detector }.fit(&mut layout, span.clone());
        let header = RecordsHeader { grid: layout.grid(span), fields: layout.fields };
        let bytes = self.take(end);
        records::write(
            self.sections,
            (self.params.records, search),
            header,
            bytes,
            &mut self.scratch.records,
        );

        let (records_len, planes_bits) =
            (self.len_since(start), stretches.iter().map(|(_, planes)| planes.bits).sum::<u64>());
        let margin = if tracker.is_proven { 0 } else { planes_bits / SURE_GAIN };
        if 8 * records_len as u64 + margin < planes_bits {
            return;
        }
        let with_records = self.take_back(start);
        stretches.iter().for_each(|&(end, planes)| self.write_planes(end, planes.filter));
        if records_len + records_len / self.params.records.least_gain < self.len_since(start) {
            self.restore(with_records);
            tracker.is_proven = true;
        } else {
            tracker.forget();
        }
    }

    /// The bytes up to `end`, which then count as written.
    fn take(&mut self, end: usize) -> &'a [u8] {
        &self.block[std::mem::replace(&mut self.written, end)..end]
    }
}
