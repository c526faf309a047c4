//! The ways to code a stream of bytes that models share, between them and the entropy stage.
//!
//! Where a model gives a stream a header of its own, the stream may be modelled once more before it
//! is coded: it is `sorted` if it is quiet in some places and loud in others, or takes the matches
//! of `lz` if it is mostly one byte or repeats itself. With the most effort, `block_sort` is tried too.

mod best_fit;
pub mod block_sort;
pub mod header;
pub mod integers;
pub mod lz;
pub mod planes;
mod read;
mod sorted;
mod write;

pub use read::{ReadScratch, read, read_padded};
pub use write::{Content, WriteScratch, estimate_text, write};
