//! A module for each command.

pub mod compress;
pub mod decompress;
pub mod list;
pub mod test;
pub mod train;
