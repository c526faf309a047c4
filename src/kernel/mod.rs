//! The inner loops, behind one trait.
//!
//! Each layer uses only those before it:
//!
//! - `simd/` has the steps on one [`Group`] of 64 bytes, each in a portable version.
//! - `ops/` writes each operation on slices once, out of those steps.
//! - `operations.rs` lists the operations, and `dispatch.rs` makes the trait [`Kernel`] of the list.
//! - `backends/` has a file for each CPU, which replaces the steps that it can do faster.
#![allow(unsafe_code)]

mod backends;
mod dispatch;
mod float_mode;
mod operations;
mod ops;
mod simd;
#[cfg(test)]
mod tests;

#[cfg(test)]
use backends::available;
pub use backends::{active, any};
pub use dispatch::Kernel;
pub use float_mode::with_standard_floats;
pub use ops::anchors::GRAM;
pub use ops::branches::{Conversion, Machine};
pub use ops::changes::ordered;
pub use ops::columns::{FieldPlace, FieldShape, MAX_ORDER, Predictor};
pub use ops::copy::{Batch, COPY_SLACK, CopyState, ESCAPE, MIN_MATCH};
pub use ops::count::{LOG_PLACES, SAMPLE_STEP, Summary, log2};
pub use ops::decimals::{Decimals, Float, MAX_EXPONENT, power_of_ten};
pub use ops::find::lazy::{LazyParams, Row};
pub use ops::find::probe::Density;
pub use ops::find::sequences::{Matches, Sequences, SequencesLen};
pub use ops::find::worth::Prices;
pub use ops::find::{POSITION_BITS, Search};
pub use ops::integers::Scaling;
pub use ops::node_order::Split;
pub use ops::numbers::{NUMBER_BITS, classify, classify_wide};
pub use ops::padded;
pub use ops::planes::WordTransform;
pub use ops::ranks::{STEP_SLACK, Strands};
pub use ops::repeats::{FIRST_OFFSETS, offset_number};
pub use ops::survey::{MOST_UNLIKE, POINTS_AT_ONCE, RESIDUALS_PER_RUN, Run};
pub use ops::text::fill::{FILL_SLACK, SLOTS_PER_COLUMN, Source, SourceKind};
pub use ops::text::parse::{ENDS_WITH_ZERO, FLAG_BITS, IS_ZERO, Pictures, STARTS_WITH_ZERO};
pub use ops::text::print::{Piece, Stencil};
pub use ops::text::scan::{Wanted, byte_set};
pub use ops::text::{MAX_DIGITS, MAX_MARKS, Token};
pub use simd::{
    GROUP, Group, IDENTITY, LANES, REPEATS, ROW, Word, ensure_groups, ensure_len, raw_width,
};
