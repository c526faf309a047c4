//! Where one block ends and the next starts.
//!
//! Blocks usually end at the multiples of their level's size. Then a byte inserted near the start
//! moves every later one to another place in its block, and all the code bits change. In a file
//! for rsync the content decides instead: a block ends where a rolling hash of the last 64 bytes
//! is least. That place moves with the bytes around it, so later blocks stay as they were.

use crate::block::encode::MAX_ADAPTIVE_BLOCK;
use crate::format::block::{MAX_SHORT_BLOCK, len_to_multiple};
use crate::{Filter, Mode, Options};

/// A change costs rsync the whole of its block, so the top levels get shorter ones than usual.
const LONGEST_RSYNCABLE: usize = 3 << 20;

/// How many bytes must be in hand, unless the input ends, to cut a block that starts at `offset`.
pub fn longest_block(options: &Options, offset: u64) -> usize {
    let block_size = options.params().block_size;
    match options.mode {
        Mode::Blocks if options.rsyncable => block_size.min(LONGEST_RSYNCABLE),
        Mode::Blocks => len_to_multiple(offset, block_size),
        Mode::Adaptive => len_to_multiple(offset, MAX_SHORT_BLOCK).min(MAX_ADAPTIVE_BLOCK),
        Mode::Classic => usize::MAX,
    }
}

/// The length of the block at the start of `bytes`.
pub fn block_len(options: &Options, offset: u64, bytes: &[u8]) -> usize {
    let longest = longest_block(options, offset);
    if options.rsyncable && options.mode == Mode::Blocks && bytes.len() >= longest {
        longest / 2 + least_hash_end(&bytes[longest / 2..longest])
    } else {
        longest.min(bytes.len())
    }
}

/// Whether a block of these `bytes` does better in a chain than alone.
pub fn suits_chain(options: &Options, bytes: &[u8]) -> bool {
    /// Beyond these sizes a block's own models gain more than its neighbours' matches do. Numbers have
    /// few matches.
    const LONGEST_TEXT: usize = 16 << 10;
    const LONGEST_OTHER: usize = 2 << 10;
    let is_text = || {
        let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        bytes.iter().filter(is_control).count() <= bytes.len() / 16
    };
    let has_matches = options.mode == Mode::Blocks && options.params().matches.is_some();
    // Each of these asks for something that a chain does not do.
    let is_plain = options.table.is_none() && options.base.is_none() && !options.rsyncable;
    has_matches
        && is_plain
        && matches!(options.filter, Filter::Auto | Filter::None)
        && (bytes.len() <= LONGEST_OTHER || bytes.len() <= LONGEST_TEXT && is_text())
}

/// The most blocks that `len` bytes become, if they come all at once.
pub fn most_blocks(options: &Options, len: usize) -> usize {
    // Noise is stored in blocks that end at the multiples of the shortest size as well.
    match options.mode {
        Mode::Blocks if options.rsyncable => {
            len / MAX_SHORT_BLOCK + len / (longest_block(options, 0) / 2) + 1
        }
        Mode::Blocks => len / MAX_SHORT_BLOCK + 1,
        Mode::Adaptive => len / MAX_ADAPTIVE_BLOCK + 1,
        Mode::Classic => 1,
    }
}

/// Where the first hash with the most leading zeros ends. Bytes that repeat every few, such as
/// zeros, may have none that stands out, and then it is their end.
fn least_hash_end(bytes: &[u8]) -> usize {
    // About one place in a thousand has as many.
    let mut zeros = 10;
    let (mut hasher, mut end) = (gearhash::Hasher::default(), 0);
    while zeros < u64::BITS
        && let Some(len) = hasher.next_match(&bytes[end..], !(u64::MAX >> zeros))
    {
        end += len;
        zeros = hasher.get_hash().leading_zeros() + 1;
    }
    if end == 0 { bytes.len() } else { end }
}
