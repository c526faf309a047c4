//! Where compressed bytes come from: a slice, or a reader.
//!
//! A record is first looked at, and taken only once it is whole. So a read that fails in the
//! middle of one changes nothing, and the same step can be tried again.

use std::io::{Read, Seek, SeekFrom};

use super::buffer::Inbox;
use crate::{Error, Options, Result};

/// Big enough for any header, and small enough that a hop from header to header wastes little.
const READ_AHEAD: usize = 4096;

pub trait Source {
    /// At least the next `len` bytes, or else all that are left.
    fn peek(&mut self, len: usize) -> Result<&[u8]>;

    /// Removes `len` bytes that [`peek`](Self::peek) has shown.
    fn take(&mut self, len: usize) -> &[u8];
}

impl Source for &[u8] {
    fn peek(&mut self, _: usize) -> Result<&[u8]> {
        Ok(self)
    }

    fn take(&mut self, len: usize) -> &[u8] {
        let taken;
        (taken, *self) = self.split_at(len);
        taken
    }
}

pub struct Buffered<R> {
    pub reader: R,
    inbox: Inbox,
    read_ahead: usize,
}

impl<R> Buffered<R> {
    pub fn new(reader: R, options: &Options) -> Self {
        let read_ahead = if options.single_frame { 0 } else { READ_AHEAD };
        Self { reader, inbox: Inbox::default(), read_ahead }
    }

    /// Like [`Source::take`], but trades buffers, so that another thread gets the bytes uncopied.
    pub fn take_into(&mut self, len: usize, taken: &mut Inbox) {
        std::mem::swap(&mut self.inbox, taken);
        taken.split_off(len, &mut self.inbox);
    }
}

impl<R: Read> Source for Buffered<R> {
    fn peek(&mut self, len: usize) -> Result<&[u8]> {
        self.inbox.fill(&mut self.reader, len, len + self.read_ahead)?;
        Ok(self.inbox.bytes())
    }

    fn take(&mut self, len: usize) -> &[u8] {
        self.inbox.take(len)
    }
}

impl<R: Seek> Buffered<R> {
    /// Moves by a distance, because the stream need not start where its reader does.
    pub fn skip(&mut self, distance: i64) -> Result<()> {
        let held = self.inbox.len() as i64;
        if (0..=held).contains(&distance) {
            self.inbox.take(distance as usize);
        } else {
            self.reader.seek(SeekFrom::Current(distance - held)).map_err(Error::Read)?;
            self.inbox.clear();
        }
        Ok(())
    }

    /// Returns the distance moved, which is negative from beyond the end.
    pub fn skip_to_end(&mut self) -> Result<i64> {
        let here = self.reader.stream_position().map_err(Error::Read)?;
        let end = self.reader.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        let held = self.inbox.len() as i64;
        self.inbox.clear();
        Ok((end.wrapping_sub(here) as i64).saturating_add(held))
    }
}
