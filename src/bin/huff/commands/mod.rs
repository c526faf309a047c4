//! A module for each command.

pub mod bench;
pub mod compress;
pub mod decompress;
pub mod explain;
pub mod generate;
pub mod list;
pub mod test;
pub mod train;
