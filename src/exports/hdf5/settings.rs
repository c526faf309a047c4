//! The numbers that a dataset stores for the filter, which HDF5 calls `cd_values`.
//!
//! | place | value |
//! |---|---|
//! | 0 | the level |
//! | 1 | [`SIZE_FOLLOWS`] |
//! | 2 and 3 | the low and the high 32 bits of the size of a chunk |
//!
//! A user gives the level or nothing, and the plugin adds the rest where it can.

use std::ffi::c_uint;

use crate::params::{BEST_LEVEL, DEFAULT_LEVEL, checked_level};

/// "size" in ASCII. It tells a size from any further values that a user has given, which are ignored.
const SIZE_FOLLOWS: c_uint = u32::from_be_bytes(*b"size");

/// What becomes of -1, which asks zlib for its default.
const MEANS_DEFAULT: c_uint = c_uint::MAX;

#[derive(Clone, Copy)]
pub struct Settings {
    pub level: u8,
    /// How many bytes each chunk has before this filter, if that is known.
    pub chunk_size: Option<u64>,
}

impl Settings {
    /// No level is refused, since h5py has HDF5 store a chunk raw, and say nothing, if a filter fails.
    pub fn from_values(values: &[c_uint]) -> Self {
        let level = match values.first() {
            None | Some(&MEANS_DEFAULT) => DEFAULT_LEVEL,
            Some(&level) => checked_level(level).unwrap_or(BEST_LEVEL),
        };
        let chunk_size = match *values {
            [_, SIZE_FOLLOWS, low, high, ..] => Some(u64::from(high) << 32 | u64::from(low)),
            _ => None,
        };
        Self { level, chunk_size }
    }

    pub fn to_values(self) -> Vec<c_uint> {
        let level = self.level.into();
        match self.chunk_size {
            Some(size) => vec![level, SIZE_FOLLOWS, size as c_uint, (size >> 32) as c_uint],
            None => vec![level],
        }
    }

    /// Whether a chunk may have `size` original bytes.
    pub fn allows(self, size: u64) -> bool {
        self.chunk_size.is_none_or(|expected| size == expected)
    }
}
