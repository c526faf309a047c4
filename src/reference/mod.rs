//! Taking bytes from outside the block: from a base, or from blocks far back in the same file.
//!
//! A *copy* says that some bytes of the block are much like some older ones. A *patch* then says how
//! they differ. So the finders need not be exact: whatever they say, the patches make it true. What
//! no copy covers are the block's *own* bytes, which go to the models as usual.

mod base;
pub mod copies;
mod find;
mod history;
pub mod patch;
mod plan;
pub mod primed;

pub use base::Base;
pub use history::History;
pub use plan::Plan;
