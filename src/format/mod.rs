//! The bytes of a .huf file, as docs/format.md specifies them.
//!
//! A frame holds blocks, a block holds spans, and a span's streams hold sections. Each of those
//! has a file for its header. What a model adds to a span's header is in its own folder. Nothing here makes a choice or codes a byte.

pub mod block;
pub mod body;
pub mod crc;
pub mod frame;
pub mod index;
pub mod lengths;
pub mod programs;
pub mod referring;
pub mod section;
pub mod span;
mod stamp;
pub mod table;
pub mod wire;
