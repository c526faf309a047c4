//! Where the decoder's driver puts original bytes: into a slice, or through a writer.

use std::io::Write;

use super::buffer::Outbox;
use crate::kernel::ensure_len;
use crate::{Error, Result};

/// Gives each job the memory that its piece is decoded into.
pub trait Room: Send {
    type Place: AsMut<[u8]> + Default + Send;

    /// Makes `place` that of the next `size` bytes, which are the first of it.
    fn reserve(&mut self, size: usize, place: &mut Self::Place) -> Result<()>;
}

/// The caller's slice, in which each piece is decoded where it belongs.
pub struct SliceRoom<'a> {
    pub left: &'a mut [u8],
    pub len: usize,
}

impl<'a> Room for SliceRoom<'a> {
    type Place = &'a mut [u8];

    fn reserve(&mut self, size: usize, place: &mut Self::Place) -> Result<()> {
        *place = self.left.split_off_mut(..size).ok_or(Error::SliceTooShort { len: self.len })?;
        Ok(())
    }
}

/// A buffer for each job.
pub struct JobRoom;

impl Room for JobRoom {
    type Place = Vec<u8>;

    fn reserve(&mut self, size: usize, place: &mut Vec<u8>) -> Result<()> {
        ensure_len(place, size);
        Ok(())
    }
}

/// A writer, and what it has not taken of the pieces so far.
pub struct WriterSink<W> {
    pub writer: W,
    pub unsent: Outbox,
    pub decoded: u64,
}

impl<W: Write> WriterSink<W> {
    pub fn put(&mut self, piece: &[u8]) -> Result<()> {
        self.decoded += piece.len() as u64;
        self.unsent.send(piece, &mut self.writer)?;
        // The flush keeps a live stream live.
        self.writer.flush().map_err(Error::Write)
    }
}
