//! The figures behind `list` and `explain`, as data. Nothing here prints.

pub mod explain;
pub mod listing;
