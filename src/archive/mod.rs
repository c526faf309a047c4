//! Whole files: readers, writers and slices, on one thread or several.

mod base;
pub mod buffer;
mod citations;
pub mod classic;
pub mod context;
mod cut;
pub mod decoder;
pub mod encoder;
mod feed;
pub mod footprint;
pub mod framing;
mod index;
mod pack;
mod pipeline;
pub mod ranges;
mod reader;
pub mod salvage;
mod seek;
mod seek_map;
mod sink;
pub mod slices;
pub mod source;
mod unpack;

use std::io::{ErrorKind, Read};

use crate::coder::adaptive::{LIFETIME, Model};
use crate::{Error, Result};

/// One read, tried again if a signal cuts it short.
pub fn read_some(input: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    loop {
        match input.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result.map_err(Error::Read),
        }
    }
}

/// Reads until `buffer` is full or the input ends, and returns how much it got.
pub fn read_fully(input: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match read_some(input, &mut buffer[filled..])? {
            0 => break,
            count => filled += count,
        }
    }
    Ok(filled)
}

/// The adaptive model of a frame, which starts afresh in each stretch of [`LIFETIME`] bytes.
#[derive(Default)]
struct Adaptive(Option<(u64, Box<Model>)>);

impl Adaptive {
    fn model_at(&mut self, offset: u64) -> &mut Model {
        let stretch = offset / LIFETIME;
        self.0.take_if(|(of, _)| *of != stretch);
        &mut self.0.get_or_insert_with(|| (stretch, Model::new())).1
    }
}
