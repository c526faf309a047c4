//! Cutting a stream into sections where its statistics shift.
//!
//! The stream is counted in pieces. Each piece joins the section before it, unless a code of its
//! own would save more than a new section costs.

use crate::huffman::estimate::section_bits;
use crate::kernel::Kernel;
use crate::params::{Priority, SectionParams};

/// A stretch of a stream that is to be one section.
pub struct Part {
    pub len: usize,
    /// Of all its bytes, or of a sample if speed comes first.
    pub counts: [u32; 256],
    /// The estimated size.
    pub bits: u64,
}

/// The parts of `stream`, in order.
pub fn parts(kernel: &dyn Kernel, stream: &[u8], params: SectionParams) -> Vec<Part> {
    let priority = params.priority(stream.len());
    let mut parts: Vec<Part> = Vec::new();
    let mut rest = stream;
    while !rest.is_empty() {
        // The last piece takes the remainder, which alone would be too short to judge.
        let len = if rest.len() < params.piece * 3 / 2 { rest.len() } else { params.piece };
        let piece;
        (piece, rest) = rest.split_at(len);
        let counts = match priority {
            Priority::Speed => kernel.count_sample(piece),
            Priority::Size => kernel.count(piece),
        };
        let bits = section_bits(kernel, &counts, len);
        if let Some(last) = parts.last_mut() {
            // Most pieces join, so the sum is made in place, and undone if this one does not.
            last.counts.iter_mut().zip(&counts).for_each(|(sum, count)| *sum += count);
            let joined_bits = section_bits(kernel, &last.counts, last.len + len);
            if joined_bits <= last.bits + bits + params.cut_bits {
                (last.len, last.bits) = (last.len + len, joined_bits);
                continue;
            }
            last.counts.iter_mut().zip(&counts).for_each(|(sum, count)| *sum -= count);
        }
        parts.push(Part { len, counts, bits });
    }
    parts
}
