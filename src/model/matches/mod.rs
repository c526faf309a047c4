//! Modelling a span as literals and matches, as LZ77 does.
//!
//! A match is a run of literals, a length and an offset. Each of those goes to a stream of its own,
//! and the literals themselves to a fourth. So the decoder can work in phases: it decodes whole
//! streams by vector, and its copy loop never reads a code.

mod finder;
mod read;
mod write;

pub use finder::MatchFinder;
pub use read::{ReadScratch, read};
pub use write::{WriteScratch, write};
