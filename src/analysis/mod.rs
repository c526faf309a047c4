//! The figures behind `list`, `explain` and `bench`, as data. Nothing here prints.

pub mod bench;
pub mod explain;
mod layout;
pub mod listing;
