//! Choosing a filter from the content alone: reshape a sample each way, and estimate its size.

use crate::filter::{FILTERS, Filter, FilterParams, MAX_STRIDE, WordTransform};
use crate::huffman::estimate::{section_bits, stream_bits};
use crate::kernel::{Kernel, ensure_len};
use crate::params::FilterSearch;
use crate::streams::planes::{Scratch, reshape};

/// A sample is made of runs this long. Every stride divides it, so words stay in step.
const RUN: usize = 192;
const RUNS: usize = 16;

/// How many of the filters that do best on the sample get an exact count in an exhaustive search.
const FINALISTS: usize = 6;

/// In a shorter span, the tables of several planes cost more than a filter can save.
const SHORTEST_FILTERED: usize = 256;

// Margins, each as "one part in so many" of the figure that it is taken from.
/// What a filter must save to be worth its time, and what a further pass over the words must.
const FILTER_GAIN: u64 = 24;
const TRANSFORM_GAIN: u64 = 256;
/// What a plane's delta must save.
const PLANE_DELTA_GAIN: u64 = 64;
/// How much smoother a longer stride must be, since any multiple of the true one does about as well.
const STRIDE_GAIN: u32 = 48;
/// How far an estimate may drift before the data is taken to have changed its kind.
const DRIFT: u64 = 64;
/// Planes that shrink to this are mostly runs, whose rare strays a small sample misses.
const NEARLY_FREE: u64 = 24;
/// How far behind the leader a finalist may be.
const FINALIST_GAP: u64 = 4;
/// Estimates are a little rough, and on text some filter would win by chance.
const ESTIMATE_ERROR: u64 = 256;

/// Buffers that choosing reuses.
#[derive(Default)]
pub struct FilterChooser {
    sample: Vec<u8>,
    scratch: Scratch,
    /// The last quick choice in this block, and the stride that it was made for.
    last: Option<(usize, FilterChoice)>,
}

/// A filter for a span, and the estimates behind it.
#[derive(Clone, Copy)]
pub struct FilterChoice {
    pub filter: FilterParams,
    /// What the span would take with that filter, and with none.
    pub bits: u64,
    pub plain_bits: u64,
}

#[derive(Clone, Copy)]
struct Candidate {
    filter: FilterParams,
    bits: u64,
}

impl FilterChooser {
    /// Makes the next choice owe nothing to the last.
    pub fn forget(&mut self) {
        self.last = None;
    }

    /// Settles `wanted` for `span`. Whatever it returns leaves at least one whole word.
    pub fn choose(
        &mut self,
        kernel: &dyn Kernel,
        span: &[u8],
        wanted: Filter,
        search: FilterSearch,
    ) -> FilterChoice {
        let bytes = take_sample(span, &mut self.sample);
        let mut trial = Trial { kernel, bytes, size: span.len(), scratch: &mut self.scratch };
        let shortest = if wanted == Filter::Auto { SHORTEST_FILTERED } else { 2 * MAX_STRIDE };
        let wanted = if span.len() < shortest { Filter::None } else { wanted };
        let chosen = match (wanted.params(), search) {
            (Some(forced), _) => trial.best_details(forced),
            (None, FilterSearch::Exhaustive) => trial.exhaustive_choice(span),
            (None, FilterSearch::Likely) => {
                let stride = trial.likely_stride();
                // If the last filter does just as well here, the data has not changed its kind.
                let still_fits = |&(of, last): &(usize, FilterChoice)| {
                    of == stride
                        && trial.judge(last.filter).bits.abs_diff(last.bits) < last.bits / DRIFT
                };
                let (_, choice) = self
                    .last
                    .filter(still_fits)
                    .unwrap_or_else(|| (stride, trial.quick_choice(stride, span)));
                self.last = Some((stride, choice));
                return choice;
            }
        };
        let Candidate { filter, bits } = chosen;
        let is_plain = filter == FilterParams::PLAIN;
        let plain_bits = if is_plain { bits } else { trial.judge(FilterParams::PLAIN).bits };
        FilterChoice { filter, bits, plain_bits }
    }
}

fn cheapest(candidates: impl IntoIterator<Item = Candidate>) -> Candidate {
    let plain = Candidate { filter: FilterParams::PLAIN, bits: u64::MAX };
    candidates.into_iter().min_by_key(|candidate| candidate.bits).unwrap_or(plain)
}

fn take_sample<'a>(span: &'a [u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    let runs = span.as_chunks::<RUN>().0;
    if runs.len() <= RUNS {
        return span;
    }
    let sample = ensure_len(buffer, RUNS * RUN);
    let window = runs.len() / RUNS;
    for (index, slot) in sample.as_chunks_mut().0.iter_mut().enumerate() {
        // The uneven step keeps the sample from locking on to the rows of an image.
        *slot = runs[index * runs.len() / RUNS + index * index * 7 % window];
    }
    sample
}

/// Some bytes to try filters on, which stand for a span of `size` bytes.
struct Trial<'a> {
    kernel: &'a dyn Kernel,
    bytes: &'a [u8],
    size: usize,
    scratch: &'a mut Scratch,
}

impl<'a> Trial<'a> {
    /// Tries every filter on the sample, and the leaders on all of `span`.
    fn exhaustive_choice(&mut self, span: &'a [u8]) -> Candidate {
        let filters = FILTERS.iter().filter_map(|(_, filter)| filter.params());
        let mut candidates: Vec<_> = filters.map(|filter| self.best_details(filter)).collect();
        candidates.sort_by_key(|candidate| candidate.bits);
        let within_reach = candidates[0].bits + candidates[0].bits / FINALIST_GAP;
        let finalists = candidates.iter().enumerate().filter(|&(rank, candidate)| {
            rank < FINALISTS && candidate.bits <= within_reach
                || candidate.filter == FilterParams::PLAIN
        });
        self.bytes = span;
        cheapest(finalists.map(|(_, &Candidate { filter, .. })| {
            let Candidate { bits, .. } = self.judge(filter);
            let doubt = if filter == FilterParams::PLAIN { bits / ESTIMATE_ERROR } else { 0 };
            Candidate { filter, bits: bits - doubt }
        }))
    }

    /// Guesses where words start, and so tries only a few filters.
    fn quick_choice(&mut self, stride: usize, span: &'a [u8]) -> FilterChoice {
        let (planes, plane_bits) = self.planes(stride);
        let is_nearly_free = planes.bits < 8 * self.size as u64 / NEARLY_FREE;
        if is_nearly_free && stride == 1 {
            let bits = stream_bits(self.kernel, span);
            return FilterChoice { filter: planes.filter, bits, plain_bits: bits };
        } else if is_nearly_free && stride.is_power_of_two() {
            // In a counter, no plane shows where words start, and a sample can miss every carry.
            let delta = self.best_details(FilterParams::new(stride, WordTransform::Delta));
            let plain_bits = self.judge(FilterParams::PLAIN).bits;
            self.bytes = span;
            let Candidate { filter, bits } =
                cheapest([planes, delta].map(|one| self.judge(one.filter)));
            return FilterChoice { filter, bits, plain_bits };
        }
        // Bytes grow more predictable towards the top of a word, so the steepest rise in cost is
        // where the next word starts.
        let rise = |plane: &usize| {
            plane_bits[*plane] as i64 - plane_bits[(plane + stride - 1) % stride] as i64
        };
        let lead = (0..stride).max_by_key(rise).unwrap_or(0);

        // Each costs more time than the one before, so it must be smaller by a margin.
        let mut chosen = if stride == 1 { planes } else { self.judge(FilterParams::PLAIN) };
        let plain_bits = chosen.bits;
        let mut offer = |candidate: Candidate| {
            let margin =
                if chosen.filter == FilterParams::PLAIN { FILTER_GAIN } else { TRANSFORM_GAIN };
            if candidate.bits + chosen.bits / margin < chosen.bits {
                chosen = candidate;
            }
        };
        offer(planes);
        for transform in [WordTransform::Rotated, WordTransform::Delta] {
            let filter = FilterParams { lead, ..FilterParams::new(stride, transform) };
            if filter.name().is_some() {
                offer(self.judge(filter));
            }
        }
        FilterChoice { filter: chosen.filter, bits: chosen.bits, plain_bits }
    }

    /// The shortest distance at which bytes resemble each other about as much as at any.
    fn likely_stride(&self) -> usize {
        let roughness = |lag| self.kernel.roughness(&self.bytes[MAX_STRIDE - lag..], lag);
        let mut smoothest = (1, roughness(1));
        for stride in [2, 3, 4, 8] {
            let score = roughness(stride);
            if score + smoothest.1 / STRIDE_GAIN < smoothest.1 {
                smoothest = (stride, score);
            }
        }
        smoothest.0
    }

    /// The best form of one filter: which planes get a delta, or where its words start.
    fn best_details(&mut self, filter: FilterParams) -> Candidate {
        match filter.transform {
            WordTransform::Kept => self.planes(filter.stride).0,
            WordTransform::Delta | WordTransform::Rotated => {
                cheapest((0..filter.stride).map(|lead| self.judge(FilterParams { lead, ..filter })))
            }
        }
    }

    /// Byte planes with a delta where it pays, and what each of them then costs.
    fn planes(&mut self, stride: usize) -> (Candidate, [u64; MAX_STRIDE]) {
        let mut filter = FilterParams::new(stride, WordTransform::Kept);
        let mut bits = self.plane_bits(filter);
        if stride > 1 {
            let with_delta = self.plane_bits(FilterParams { plane_deltas: u8::MAX, ..filter });
            for plane in 0..stride {
                if with_delta[plane] + bits[plane] / PLANE_DELTA_GAIN < bits[plane] {
                    filter.plane_deltas |= 1 << plane;
                    bits[plane] = with_delta[plane];
                }
            }
        }
        (Candidate { filter, bits: bits.iter().sum() }, bits)
    }

    fn judge(&mut self, filter: FilterParams) -> Candidate {
        Candidate { filter, bits: self.plane_bits(filter).iter().sum() }
    }

    fn plane_bits(&mut self, filter: FilterParams) -> [u64; MAX_STRIDE] {
        let words = &self.bytes[filter.word_range(self.bytes.len())];
        let planes = reshape(self.kernel, filter, words, self.scratch);
        let plane_size = filter.word_range(self.size).len() / filter.stride;
        let mut bits = [0; MAX_STRIDE];
        for (slot, plane) in bits.iter_mut().zip(planes.chunks(planes.len() / filter.stride)) {
            let mut counts = self.kernel.count(plane);
            if self.bytes.len() < self.size {
                // The two words at each seam of the sample have neighbours they never really had.
                let seams = (0..RUNS).map(|run| run * RUN / filter.stride);
                for &byte in seams.flat_map(|seam| &plane[seam.saturating_sub(1)..=seam]) {
                    counts[usize::from(byte)] -= 1;
                }
            }
            *slot = section_bits(self.kernel, &counts, plane_size);
        }
        bits
    }
}
