//! The bytes of a .huf file, as docs/format.md specifies them.
//!
//! A frame holds blocks, a block of the default kind holds spans, and a span's planes hold
//! sections. Each of those has a file for its header; `encode` and `decode` put them together.

pub mod block;
pub mod body;
pub mod decode;
pub mod encode;
pub mod frame;
pub mod lengths;
pub mod section;
pub mod span;
pub mod table;
pub mod wire;
