//! Where compressed bytes come from: a slice, or a reader.
//!
//! A record is first looked at, and taken only once it is whole. So a read that fails in the
//! middle of one changes nothing, and the same step can be tried again.

use std::io::{Read, Seek, SeekFrom};

use super::buffer::Inbox;
use super::reader::Reader;
use crate::{Error, Options, Result};

/// Big enough for any header, and small enough that a hop from header to header wastes little.
const READ_AHEAD: usize = 4096;

pub trait Source {
    /// How another thread holds some of its bytes.
    type Held: AsRef<[u8]> + Default + Send;

    /// At least the next `len` bytes, or else all that are left.
    fn peek(&mut self, len: usize) -> Result<&[u8]>;

    /// Removes `len` bytes that [`peek`](Self::peek) has shown.
    fn take(&mut self, len: usize) -> &[u8];

    /// The same, but the bytes go to `held` uncopied, and outlast later calls.
    fn hand_over(&mut self, len: usize, held: &mut Self::Held);

    /// Whether earlier bytes can be read again.
    fn can_seek(&self) -> bool {
        false
    }

    /// The reader itself, if it is known to be able to seek, and how many bytes it is ahead. It must be
    /// put back where it was.
    fn seekable(&mut self) -> Result<Option<(Box<dyn ReadSeek + '_>, usize)>> {
        Ok(None)
    }
}

pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

impl Source for &[u8] {
    type Held = Self;

    fn peek(&mut self, _: usize) -> Result<&[u8]> {
        Ok(self)
    }

    fn take(&mut self, len: usize) -> &[u8] {
        let taken;
        (taken, *self) = self.split_at(len);
        taken
    }

    fn hand_over(&mut self, len: usize, held: &mut Self) {
        (*held, *self) = self.split_at(len);
    }
}

pub struct Buffered<R> {
    pub reader: Reader<R>,
    inbox: Inbox,
    read_ahead: usize,
}

impl<R> Buffered<R> {
    pub fn new(reader: R, options: &Options) -> Self {
        let read_ahead = if options.single_frame { 0 } else { READ_AHEAD };
        Self { reader: Reader::new(reader), inbox: Inbox::default(), read_ahead }
    }

    /// What has been read and not taken.
    pub fn held(&self) -> &[u8] {
        self.inbox.bytes()
    }
}

impl<R: Read> Source for Buffered<R> {
    type Held = Inbox;

    fn peek(&mut self, len: usize) -> Result<&[u8]> {
        self.inbox.fill(&mut self.reader, len, len + self.read_ahead)?;
        Ok(self.inbox.bytes())
    }

    fn take(&mut self, len: usize) -> &[u8] {
        self.inbox.take(len)
    }

    fn hand_over(&mut self, len: usize, held: &mut Inbox) {
        std::mem::swap(&mut self.inbox, held);
        held.split_off(len, &mut self.inbox);
    }

    fn can_seek(&self) -> bool {
        self.reader.can_seek()
    }

    fn seekable(&mut self) -> Result<Option<(Box<dyn ReadSeek + '_>, usize)>> {
        Ok(self.reader.seekable()?.map(|reader| (Box::new(reader) as _, self.inbox.len())))
    }
}

impl<R: Read + Seek> Buffered<R> {
    /// Lets cited blocks be read again, so that they need not be kept.
    pub fn allow_seeks(&mut self) {
        self.reader.allow_seeks();
    }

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
