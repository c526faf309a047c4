//! The ways to turn a span into streams that code well, and the choice between them.

pub mod choose;
pub mod matches;
mod odds;
pub mod planes;
pub mod records;
mod spans;
mod streams;
