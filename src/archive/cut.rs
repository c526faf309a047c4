//! Where one block ends and the next starts.

use crate::block::encode::MAX_ADAPTIVE_BLOCK;
use crate::format::block::{MAX_BLOCK, len_to_multiple};
use crate::params::Params;
use crate::{Mode, Options};

/// How many bytes must be in hand, unless the input ends, to cut a block that starts at `offset`.
pub fn longest_block(options: &Options, offset: u64) -> usize {
    match options.mode {
        Mode::Blocks => len_to_multiple(offset, Params::of_level(options.level).block_size),
        Mode::Adaptive => len_to_multiple(offset, MAX_BLOCK).min(MAX_ADAPTIVE_BLOCK),
        Mode::Classic => usize::MAX,
    }
}

/// The length of the block at the start of `bytes`.
pub fn block_len(options: &Options, offset: u64, bytes: &[u8]) -> usize {
    longest_block(options, offset).min(bytes.len())
}
