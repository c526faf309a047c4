//! The bytes of a .huf file, as docs/format.md specifies them.
//!
//! A frame holds blocks, a block holds spans, and a span's streams hold sections. Each of those
//! has a file for its header. Nothing here makes a choice or codes a byte.

pub mod block;
pub mod body;
pub mod frame;
pub mod index;
pub mod lengths;
pub mod matches;
pub mod records;
pub mod section;
pub mod span;
mod stamp;
pub mod stream;
pub mod table;
pub mod wire;
