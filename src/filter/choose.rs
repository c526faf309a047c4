//! Choosing a filter from the content alone: reshape a sample each way, and estimate its size.

use super::{Filter, FilterParams, KINDS, MAX_STRIDE, Scratch, WordTransform};
use crate::huffman::estimate::section_bits;
use crate::kernel::{Kernel, ensure_len};

/// A sample is made of runs this long. Every stride divides it, so words stay in step.
const RUN: usize = 192;
const RUNS: usize = 16;

/// How many of the filters that do best on the sample get an exact count under `best`.
const FINALISTS: usize = 6;

/// Buffers that choosing reuses.
#[derive(Default)]
pub struct Chooser {
    sample: Vec<u8>,
    scratch: Scratch,
    /// The last quick choice in this block, and the stride that it was made for.
    last: Option<(usize, Candidate)>,
}

#[derive(Clone, Copy)]
struct Candidate {
    reshape: FilterParams,
    bits: u64,
}

impl Chooser {
    /// Blocks go to any thread, so a choice must not depend on the block before.
    pub fn start_block(&mut self) {
        self.last = None;
    }

    /// Settles `filter` for `span`. Whatever it returns leaves at least one whole word.
    pub fn choose(
        &mut self,
        kernel: &dyn Kernel,
        span: &[u8],
        filter: Filter,
        best: bool,
    ) -> FilterParams {
        let too_short = if filter == Filter::Auto { 256 } else { 2 * MAX_STRIDE };
        if filter == Filter::None || span.len() < too_short {
            return FilterParams::PLAIN;
        }
        let bytes = take_sample(span, &mut self.sample);
        let mut trial = Trial { kernel, bytes, size: span.len(), scratch: &mut self.scratch };
        if filter == Filter::Auto && !best {
            let stride = trial.likely_stride();
            // If the last filter does just as well here, the data has not changed its kind.
            let still_fits = |&(of, last): &(usize, Candidate)| {
                of == stride && trial.judge(last.reshape).bits.abs_diff(last.bits) < last.bits / 64
            };
            let (_, chosen) = self
                .last
                .filter(still_fits)
                .unwrap_or_else(|| (stride, trial.quick_choice(stride)));
            self.last = Some((stride, chosen));
            return chosen.reshape;
        }
        let mut candidates: Vec<Candidate> = KINDS
            .iter()
            .filter(|&&(kind, ..)| filter == Filter::Auto || filter == kind)
            .map(|&(_, stride, words)| trial.best_details(stride, words))
            .collect();
        if best {
            candidates.sort_by_key(|candidate| candidate.bits);
            let within_reach = candidates[0].bits + candidates[0].bits / 4;
            let finalists = candidates
                .iter()
                .enumerate()
                .filter(|(rank, candidate)| {
                    *rank < FINALISTS && candidate.bits <= within_reach
                        || candidate.reshape == FilterParams::PLAIN
                })
                .map(|(_, candidate)| candidate);
            trial.bytes = span;
            candidates = finalists.map(|candidate| trial.judge(candidate.reshape)).collect();
        }
        // Estimates are a little rough, and on text some filter would win by chance.
        for plain in
            candidates.iter_mut().filter(|candidate| candidate.reshape == FilterParams::PLAIN)
        {
            plain.bits -= plain.bits / 256;
        }
        cheapest(candidates).reshape
    }
}

fn cheapest(candidates: impl IntoIterator<Item = Candidate>) -> Candidate {
    let plain = Candidate { reshape: FilterParams::PLAIN, bits: u64::MAX };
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

impl Trial<'_> {
    /// Guesses where words start, and so tries only a few filters.
    fn quick_choice(&mut self, stride: usize) -> Candidate {
        let (planes, plane_bits) = self.planes(stride);
        // Bytes grow more predictable towards the top of a word, so the steepest rise in cost is
        // where the next word starts.
        let rise = |plane: &usize| {
            plane_bits[*plane] as i64 - plane_bits[(plane + stride - 1) % stride] as i64
        };
        let lead = (0..stride).max_by_key(rise).unwrap_or(0);

        // Each costs more time than the one before, so it must be smaller by a margin.
        let mut chosen = if stride == 1 { planes } else { self.judge(FilterParams::PLAIN) };
        let mut offer = |candidate: Candidate| {
            let margin = if chosen.reshape == FilterParams::PLAIN { 24 } else { 256 };
            if candidate.bits + chosen.bits / margin < chosen.bits {
                chosen = candidate;
            }
        };
        offer(planes);
        for words in [WordTransform::Rotated, WordTransform::Delta] {
            let reshape = FilterParams { lead, ..FilterParams::new(stride, words) };
            if reshape.is_known() {
                offer(self.judge(reshape));
            }
        }
        chosen
    }

    /// The shortest distance at which bytes resemble each other about as much as at any.
    fn likely_stride(&self) -> usize {
        let roughness = |lag| self.kernel.roughness(&self.bytes[MAX_STRIDE - lag..], lag);
        let mut smoothest = (1, roughness(1));
        for stride in [2, 3, 4, 8] {
            let score = roughness(stride);
            if score + smoothest.1 / 48 < smoothest.1 {
                smoothest = (stride, score);
            }
        }
        smoothest.0
    }

    /// The best form of one filter: which planes get a delta, or where its words start.
    fn best_details(&mut self, stride: usize, words: WordTransform) -> Candidate {
        if words == WordTransform::Kept {
            return self.planes(stride).0;
        }
        cheapest(
            (0..stride)
                .map(|lead| self.judge(FilterParams { lead, ..FilterParams::new(stride, words) })),
        )
    }

    /// Byte planes with a delta where it pays, and what each of them then costs.
    fn planes(&mut self, stride: usize) -> (Candidate, [u64; MAX_STRIDE]) {
        let mut reshape = FilterParams::new(stride, WordTransform::Kept);
        let mut bits = self.plane_bits(reshape);
        if stride > 1 {
            let with_delta = self.plane_bits(FilterParams { plane_deltas: u8::MAX, ..reshape });
            for plane in 0..stride {
                if with_delta[plane] + bits[plane] / 64 < bits[plane] {
                    reshape.plane_deltas |= 1 << plane;
                    bits[plane] = with_delta[plane];
                }
            }
        }
        (Candidate { reshape, bits: bits.iter().sum() }, bits)
    }

    fn judge(&mut self, reshape: FilterParams) -> Candidate {
        Candidate { reshape, bits: self.plane_bits(reshape).iter().sum() }
    }

    fn plane_bits(&mut self, reshape: FilterParams) -> [u64; MAX_STRIDE] {
        let words = &self.bytes[reshape.word_range(self.bytes.len())];
        let planes = reshape.apply(self.kernel, words, self.scratch);
        let plane_size = reshape.word_range(self.size).len() / reshape.stride;
        let mut bits = [0; MAX_STRIDE];
        for (slot, plane) in bits.iter_mut().zip(planes.chunks(planes.len() / reshape.stride)) {
            let mut counts = self.kernel.count(plane);
            if self.bytes.len() < self.size {
                // The two words at each seam of the sample have neighbours they never really had.
                let seams = (0..RUNS).map(|run| run * RUN / reshape.stride);
                for &byte in seams.flat_map(|seam| &plane[seam.saturating_sub(1)..=seam]) {
                    counts[usize::from(byte)] -= 1;
                }
            }
            *slot = section_bits(self.kernel, &counts, plane_size);
        }
        bits
    }
}
