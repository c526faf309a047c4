//! Chains: the short blocks of a stream that is flushed often, such as a log.
//!
//! One line is too short to have matches or a code of its own. So each block of a chain matches into
//! those before it and uses their codes, and its header is three bytes. Its body is one string of
//! bits, with literals and matches in turn.

mod read;
mod write;

pub use read::Reader;
pub use write::Writer;

use crate::format::block::CHAIN_CODES;
use crate::huffman::{Code, Lengths, english};

/// The places of the codes.
const LITERAL_RUNS: usize = 0;
const LITERALS: usize = 1;
const MATCH_LENS: usize = 2;
const OFFSETS: usize = 3;

/// No number in a chain has a class as high as this.
const CLASSES: usize = 96;

/// The codes that a chain starts with. Small numbers get six bits, and the others seven.
fn first_codes() -> [Code; CHAIN_CODES] {
    let lengths: Lengths = std::array::from_fn(|class| match class {
        0..32 => 6,
        32..CLASSES => 7,
        _ => 0,
    });
    let classes = Code::new(lengths).expect("32 halves of 1/32 and 64 of 1/64 make one");
    std::array::from_fn(|place| if place == LITERALS { &*english::CODE } else { &classes }.clone())
}
