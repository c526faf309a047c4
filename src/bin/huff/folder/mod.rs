//! Folders, which travel as a standard tar stream inside a frame.

mod aside;
pub mod check;
pub mod clamp;
mod content;
mod copier;
mod describe;
pub mod extract;
mod extras;
pub mod joined;
mod links;
pub mod member;
pub mod meter;
pub mod pack;
mod parse;
mod pax;
pub mod read;
pub mod select;
mod share;
mod stage;
mod tree;

/// tar's unit: headers have this size, and contents are padded to it.
const BLOCK: usize = 512;

/// The longest path of a member, which bounds the work and memory that one can cause.
const MAX_PATH: usize = 16 << 10;

/// A member's long names and pax records are held in memory, so they may take no more than this.
const MAX_EXTENSION_BYTES: u64 = 1 << 20;

/// A file of this size has blocks of its own, so that a reader can pass it without decoding it.
const LARGE_FILE: u64 = 2 << 20;

/// How many zeros follow a content of `size` bytes.
fn padding(size: u64) -> u64 {
    size.wrapping_neg() % BLOCK as u64
}
