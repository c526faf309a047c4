//! Fast, checksummed Huffman compression: the library behind the `huff` archiver.
//!
//! It finds repeated strings in text and the order in arrays of numbers, such as model weights,
//! audio and images. [`Options::level`] trades time for size.
//!
//! ```
//! let tone = (0..40_000).map(|n| ((n as f32 / 50.0).sin() * 9000.0) as i16);
//! let samples: Vec<u8> = tone.flat_map(i16::to_le_bytes).collect();
//! let options = huff::Options::new();
//! let packed = huff::compress(&samples, &options)?;
//! assert!(packed.len() < samples.len() * 2 / 3);
//! assert_eq!(huff::decompress(&packed, &options)?, samples);
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! | for | use |
//! |---|---|
//! | bytes in memory | [`compress`] and [`decompress`], or their forms that reuse memory |
//! | many small buffers | a [`Context`] |
//! | streams of any length | [`Encoder`] and [`Decoder`] |
//! | parts of a large file | a [`Decoder`] that seeks, or from many threads a [`RangeReader`] |
//! | a new version of a file | a [`Base`] |
//! | a damaged file | [`salvage`] |
//! | a Huffman code by itself | [`PrefixCode`] |
//!
//! To leave out what only the program needs, depend on this crate with `default-features = false`.
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "some items serve only the program")
)]

#[cfg(any(feature = "cli", feature = "wasm"))]
#[allow(missing_docs, reason = "not public API")]
mod analysis;
mod archive;
mod block;
mod coder;
mod error;
mod exports;
mod filter;
mod format;
mod huffman;
mod kernel;
mod memory;
mod model;
mod options;
mod pages;
mod params;
mod read_at;
mod reference;
mod sections;
mod streams;

pub use archive::context::Context;
pub use archive::decoder::Decoder;
pub use archive::encoder::Encoder;
pub use archive::ranges::RangeReader;
pub use archive::salvage::{Salvaged, salvage};
pub use archive::slices::{
    compress, compress_into, compress_to_slice, decompress, decompress_into, decompress_to_slice,
    max_compressed_size, original_size,
};
pub use error::{Error, Result};
pub use filter::Filter;
pub use format::frame::FrameHeader;
pub use format::table::Table;
pub use huffman::prefix_code::PrefixCode;
pub use options::{Mode, Options};
pub use read_at::ReadAt;
pub use reference::Base;

/// The name of the CPU back end in use: `avx512`, `avx2`, `neon`, `simd128` or `portable`, or a newer one.
///
/// It fails if the environment variable `HUFF_BACKEND` names one that this CPU lacks.
pub fn backend() -> Result<&'static str> {
    kernel::active().map(|kernel| kernel.name())
}

/// What only the program needs, such as the insides of a file and of a tree, which `huff list` and
/// `huff explain` show. None of it is part of the API: any release may change or remove it.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod internal {
    pub use crate::analysis::{explain, listing};
    pub use crate::archive::decoder::read_ahead;
    pub use crate::archive::footprint::Footprint;
    pub use crate::filter::FILTERS;
    pub use crate::format::referring::MAX_WINDOW;
    pub use crate::memory::{catch as catch_out_of_memory, has_room_for};
    pub use crate::options::Supervisor;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
