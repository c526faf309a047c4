//! One whole block: from original bytes to its header, body and checksum, and back.

pub mod chain;
pub mod cited;
pub mod decode;
pub mod encode;
mod programs;
pub mod referring;
mod spans;
