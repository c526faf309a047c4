//! The codes of huff.h.

use std::ffi::{CStr, c_int};

use crate::Error;

pub const OK: c_int = 0;
pub const MORE: c_int = 1;
pub const ARGUMENT: c_int = -1;
pub const INTERNAL: c_int = -9;

/// From `MORE` down.
const MESSAGES: [&CStr; 12] = [
    c"more input or more room is needed",
    c"no error",
    c"an argument is not valid",
    c"the output does not fit its buffer",
    c"not a .huf file",
    c"made by a newer huff, or damaged",
    c"the data is truncated",
    c"the data is damaged",
    c"the output would pass its limit",
    c"the file needs a base or a table, which the program huff can give it",
    c"huff has met a bug of its own, or HUFF_BACKEND is wrong",
    c"out of memory",
];

pub fn of(error: &Error) -> c_int {
    match error {
        Error::InvalidArgument { .. } => ARGUMENT,
        Error::SliceTooShort { .. } => -2,
        Error::NotHuff { .. } => -3,
        Error::Unsupported { .. } => -4,
        Error::Truncated { .. } => -5,
        Error::Damaged { .. } | Error::TrailingBytes { .. } => -6,
        Error::OutputLimit { .. } => -7,
        Error::TableNeeded { .. } | Error::BaseNeeded { .. } => -8,
        Error::OutOfMemory { .. } => -10,
        _ => INTERNAL,
    }
}

pub fn message(status: c_int) -> &'static CStr {
    let place = usize::try_from(i64::from(MORE) - i64::from(status)).ok();
    place.and_then(|place| MESSAGES.get(place)).unwrap_or(&c"unknown status")
}

pub fn invalid(cause: &'static str) -> Error {
    Error::InvalidArgument { cause, found: None }
}
