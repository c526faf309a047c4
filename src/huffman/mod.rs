//! What a code is: from counts, to a Huffman tree, to lengths, to codewords.

pub mod canonical;
pub mod english;
pub mod estimate;
mod limit;
mod nudge;
pub mod prefix_code;
pub mod regroup;
pub mod tree;

pub use canonical::Code;
use tree::Tree;

/// No codeword is longer than this.
pub const MAX_LENGTH: usize = 32;

/// The length of each byte value's codeword; 0 for a value that has none.
pub type Lengths = [u8; 256];

/// The lengths of an optimal code for `weights` with no codeword longer than `limit`.
///
/// Where the Huffman tree is within the limit, these are exactly its depths.
pub fn optimal_lengths(weights: &[u128], limit: usize) -> Vec<u8> {
    let depths = Tree::<u128>::new(weights.iter().copied()).depths();
    if depths.iter().all(|&depth| usize::from(depth) <= limit) {
        return depths;
    }
    limit::package_merge(weights, limit)
}

/// Adds the byte values of `bytes` to `totals`.
pub fn add_counts(kernel: &dyn crate::kernel::Kernel, bytes: &[u8], totals: &mut [u64; 256]) {
    for piece in bytes.chunks(1 << 30) {
        for (total, count) in totals.iter_mut().zip(kernel.count(piece)) {
            *total += u64::from(count);
        }
    }
}
