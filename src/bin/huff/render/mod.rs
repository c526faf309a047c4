//! Tables and pages. Users' text goes in as it is, and each format escapes it in one place.

pub mod grid;
pub mod page;
