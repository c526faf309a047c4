//! The built-in code for English.

use std::sync::LazyLock;

use super::{Code, Lengths};

/// Part of the file format: files depend on these numbers, so they can never change.
///
/// They are the optimal lengths within 15 bits for 780 kB of prose from the BSD fortune files,
/// with the counts of digits, tabs, carriage returns and UTF-8 quotation marks raised.
#[rustfmt::skip]
pub const LENGTHS: Lengths = [
    15, 15, 15, 15, 15, 15, 15, 15, 13, 11,  6, 15, 15,  9, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
     3, 11,  8, 13, 13, 13, 13,  8, 11, 11, 13, 13,  7,  9,  6, 13,
    10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 11, 13, 13, 13, 10,
    13,  9, 10, 10, 10, 10, 11, 11, 10,  8, 13, 13, 11, 10, 10, 10,
    11, 13, 11, 10,  8, 12, 13, 10, 13, 11, 13, 13, 13, 13, 13, 13,
    13,  4,  7,  6,  5,  3,  6,  6,  5,  4, 10,  7,  5,  6,  4,  4,
     6, 11,  5,  4,  4,  6,  7,  6, 10,  6, 11, 13, 13, 13, 13, 15,
    10, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 15, 12, 15, 15, 15, 15, 12, 15, 15, 12, 12, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 14, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 10, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
    15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
];

pub static CODE: LazyLock<Code> =
    LazyLock::new(|| Code::new(LENGTHS).expect("the lengths are a complete code"));
