//! The one entropy stage: a stream of bytes to Huffman-coded sections, and back.
//!
//! It knows nothing of what the bytes mean. Every model hands its streams to this.

mod read;
mod runs;
mod split;
mod write;

pub use read::SectionReader;
pub use write::{Mark, Scratch, SectionWriter};
