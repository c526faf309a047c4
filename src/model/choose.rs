//! Cutting a block into spans, and choosing the model of each.
//!
//! The block is taken a stretch at a time. Planes are cheap, and a sample tells about how well they
//! will do. A search for matches is dear, so a probe first asks whether it could beat that. Then:
//!
//! - Stretches in which matches clearly win are joined into one span, to share its code tables.
//! - Where it is close, both models are written and the smaller is kept.
//! - Once matches have lost, they are not tried again until the probe sees more repeats.

use std::ops::Range;

use super::matches::{self, MatchFinder};
use super::odds::{Odds, Verdict};
use super::planes::{self, FilterChooser};
use crate::Filter;
use crate::filter::FilterParams;
use crate::format::block::MAX_BLOCK;
use crate::format::span::{Model, SpanHeader};
use crate::format::wire::crc;
use crate::kernel::SequencesLen;
use crate::params::{MatchParams, Params};
use crate::sections::SectionWriter;

/// The choice is made afresh for each stretch of this many bytes.
const STRETCH: usize = 128 << 10;

/// A span ends with the stretch that brings it to either of these. It has then paid for its tables,
/// and its streams still fit the cache.
const MATCHES_PER_SPAN: usize = 16 << 10;
const LITERALS_PER_SPAN: usize = 256 << 10;

/// Buffers that the models reuse.
#[derive(Default)]
pub struct Scratch {
    filters: FilterChooser,
    planes: planes::Scratch,
    finder: MatchFinder,
    matches: matches::WriteScratch,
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
        scratch.finder.start_block(block.len());
    }
    let (written, record) = (0, Record::Lost { hits: 0 });
    let mut writer =
        SpanWriter { sections, params, search, wanted, block, scratch, written, record };
    let mut original_crc = 0;
    // These are the blocks of level 0. Planes start afresh in each, and so do as well as there.
    for (start, part) in (0..).step_by(MAX_BLOCK).zip(block.chunks(MAX_BLOCK)) {
        if writer.written == start && part[1..] == part[..part.len() - 1] {
            original_crc = crc(original_crc, part);
            writer.write_run(part);
            continue;
        }
        writer.scratch.filters.start_block();
        for (start, bytes) in (start..).step_by(STRETCH).zip(part.chunks(STRETCH)) {
            // A search hides the wait for memory. Failing that, the CRC waits least.
            if writer.record == Record::Leading {
                writer.add_stretch(start..start + bytes.len());
                original_crc = crc(original_crc, bytes);
            } else {
                original_crc = crc(original_crc, bytes);
                writer.add_stretch(start..start + bytes.len());
            }
        }
    }
    writer.write_matches(block.len(), writer.scratch.finder.found.len());
    original_crc
}

/// How matches have done in the block so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Record {
    /// They clearly won the last stretch, so the next is searched with no probe.
    Leading,
    /// They lost where the probe had this many hits. After a narrow win it is zero.
    Lost { hits: usize },
}

struct SpanWriter<'a, 'b> {
    sections: &'a mut SectionWriter<'b>,
    params: &'a Params,
    search: Option<MatchParams>,
    wanted: Filter,
    block: &'a [u8],
    scratch: &'a mut Scratch,
    /// The block is written up to here. From here to the next stretch is a span of matches.
    written: usize,
    record: Record,
}

impl SpanWriter<'_, '_> {
    fn add_stretch(&mut self, stretch: Range<usize>) {
        let (kernel, bytes) = (self.sections.kernel, &self.block[stretch.clone()]);
        let planes = self.scratch.filters.choose(kernel, bytes, self.wanted, self.params.filters);
        let Some(search) = self.search else {
            return self.write_planes(stretch, planes.filter);
        };
        let (odds, finder) = (Odds { planes, len: bytes.len() }, &mut self.scratch.finder);
        let mut hits = 0;
        if let (Some(least_gain), Record::Lost { hits: lost }) = (search.least_gain, self.record) {
            hits = finder.probe(kernel, self.block, stretch.clone(), odds.literal_cost());
            if !odds.are_worth_a_search(hits, lost, least_gain) {
                return self.write_planes(stretch, planes.filter);
            }
        }

        let before = finder.found.len();
        finder.search(kernel, search, self.block, stretch.clone(), odds.literal_cost());
        let all = finder.found.len();
        let verdict = odds.verdict(all - before);
        if verdict == Verdict::ClearWin {
            self.record = Record::Leading;
            if all.matches >= MATCHES_PER_SPAN || all.literals >= LITERALS_PER_SPAN {
                self.write_matches(stretch.end, all);
            }
            return;
        }
        self.write_matches(stretch.start, before);
        self.record = self.settle(stretch, all - before, verdict, odds, hits);
    }

    /// Writes a stretch that has been searched as a span by itself, in the smaller way.
    fn settle(
        &mut self,
        stretch: Range<usize>,
        found: SequencesLen,
        verdict: Verdict,
        odds: Odds,
        hits: usize,
    ) -> Record {
        if verdict == Verdict::Loss {
            self.scratch.finder.found.remove_first(found);
            self.write_planes(stretch, odds.planes.filter);
            return Record::Lost { hits };
        }
        let start = self.sections.mark();
        self.write_matches(stretch.end, found);
        let matches_len = self.sections.len_since(start);
        if odds.clearly_favour(8 * matches_len as u64) {
            return Record::Leading;
        }
        if verdict == Verdict::Close {
            let with_matches = self.sections.take_back(start);
            self.write_planes(stretch, odds.planes.filter);
            if self.sections.len_since(start) <= matches_len {
                return Record::Lost { hits };
            }
            self.sections.restore(with_matches);
        }
        Record::Lost { hits: 0 }
    }

    fn write_run(&mut self, bytes: &[u8]) {
        let model = Model::Planes(FilterParams::PLAIN);
        self.sections.body.span(SpanHeader { size: bytes.len(), model });
        self.sections.write_run(bytes);
        self.written += bytes.len();
    }

    fn write_planes(&mut self, stretch: Range<usize>, filter: FilterParams) {
        self.written = stretch.end;
        let (params, bytes) = (self.params.planes, &self.block[stretch]);
        planes::write(self.sections, params, filter, bytes, &mut self.scratch.planes);
    }

    /// Writes the block up to `end`, with the first `len` of what has been found.
    fn write_matches(&mut self, end: usize, len: SequencesLen) {
        if let Some(params) = self.search
            && self.written < end
        {
            let Scratch { finder, matches: scratch, .. } = self.scratch;
            matches::write(
                self.sections,
                params,
                self.written..end,
                finder.found.first(len),
                scratch,
            );
            finder.found.remove_first(len);
            self.written = end;
        }
    }
}
