//! Cutting a plane into sections where its statistics shift.
//!
//! The plane is counted in pieces. Each piece joins the section before it, unless a code of its
//! own would save more than a new section costs.

use crate::huffman::estimate::section_bits;
use crate::kernel::Kernel;

/// How finely to look, and how much a cut must save.
#[derive(Clone, Copy)]
pub struct Effort {
    piece: usize,
    /// Planes shorter than this are counted in full, and longer ones sampled.
    sample_from: usize,
    /// Besides its header, a section costs time, and a code fitted to a smaller sample.
    cut_bits: u64,
}

impl Effort {
    pub const QUICK: Self = Self { piece: 16 << 10, sample_from: 16 << 10, cut_bits: 8 * 384 };
    pub const BEST: Self = Self { piece: 2 << 10, sample_from: usize::MAX, cut_bits: 8 * 16 };
}

/// A stretch of a plane that is to be one section.
pub struct Part {
    pub len: usize,
    pub counts: [u32; 256],
    pub is_sampled: bool,
    /// The estimated size.
    pub bits: u64,
}

/// The parts of `plane`, in order.
pub fn parts(kernel: &dyn Kernel, plane: &[u8], effort: Effort) -> Vec<Part> {
    let is_sampled = plane.len() >= effort.sample_from;
    let mut parts: Vec<Part> = Vec::new();
    let mut rest = plane;
    while !rest.is_empty() {
        // The last piece takes the remainder, which alone would be too short to judge.
        let len = if rest.len() < effort.piece * 3 / 2 { rest.len() } else { effort.piece };
        let piece;
        (piece, rest) = rest.split_at(len);
        let counts = if is_sampled { kernel.count_sample(piece) } else { kernel.count(piece) };
        let part = |counts, len| Part {
            len,
            counts,
            is_sampled,
            bits: section_bits(kernel, &counts, len),
        };
        let alone = part(counts, len);
        if let Some(last) = parts.last_mut() {
            let joined =
                part(std::array::from_fn(|byte| last.counts[byte] + counts[byte]), last.len + len);
            if joined.bits <= last.bits + alone.bits + effort.cut_bits {
                *last = joined;
                continue;
            }
        }
        parts.push(alone);
    }
    parts
}
