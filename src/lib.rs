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
//! [`Encoder`] and [`Decoder`] do the same for streams of any length. To leave out what only the
//! program needs, depend on this crate with `default-features = false`.
#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "some items serve only the program"))]

#[cfg(feature = "cli")]
#[allow(missing_docs, reason = "not public API")]
mod analysis;
mod archive;
mod block;
mod coder;
mod error;
mod filter;
mod format;
mod huffman;
mod kernel;
mod model;
mod options;
mod params;
mod sections;

pub use archive::decoder::Decoder;
pub use archive::encoder::Encoder;
pub use archive::slices::{compress, compress_into, decompress, decompress_into};
pub use error::{Error, Result};
pub use filter::Filter;
pub use format::table::Table;
pub use options::{Mode, Options};

/// What the `huff` program needs beyond the API above. It is not part of that API: any release
/// may change or remove it.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod internal {
    pub use crate::analysis::{bench, explain, listing};
    pub use crate::archive::decoder::{frame_header, verify_given};
    pub use crate::archive::encoder::{copy_classic, encoder_with_header};
    pub use crate::archive::salvage::salvage;
    pub use crate::archive::seek::size_up_to;
    pub use crate::archive::{copy, read_error, read_fully};
    pub use crate::filter::FILTERS;
    pub use crate::format::frame::FrameHeader;
    pub use crate::kernel::{active as active_kernel, available as available_kernels};
}
