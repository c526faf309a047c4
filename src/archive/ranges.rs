//! Reading any part of a file, from many threads at once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use super::seek_map::SeekMap;
use crate::{Decoder, Options, Result};

/// Bytes that can be read at any offset, without a position of their own.
pub trait ReadAt {
    /// Reads some bytes from `offset` on, and returns how many. Zero means that there are none.
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;

    /// How many bytes there are in all.
    fn size(&self) -> io::Result<u64>;
}

impl ReadAt for [u8] {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        (&self[offset.min(self.len() as u64) as usize..]).read(buffer)
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }
}

impl ReadAt for Vec<u8> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self[..].read_at(buffer, offset)
    }

    fn size(&self) -> io::Result<u64> {
        self[..].size()
    }
}

#[cfg(any(unix, windows))]
impl ReadAt for File {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        #[cfg(unix)]
        return std::os::unix::fs::FileExt::read_at(self, buffer, offset);
        #[cfg(windows)]
        return std::os::windows::fs::FileExt::seek_read(self, buffer, offset);
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }
}

impl<T: ReadAt + ?Sized> ReadAt for &T {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        T::read_at(self, buffer, offset)
    }

    fn size(&self) -> io::Result<u64> {
        T::size(self)
    }
}

/// Gives any range of a .huf file's original through `&self`, so that threads can share one open
/// file and what is known of its blocks.
///
/// A read decodes and verifies only the blocks that it touches, on the calling thread. Nothing
/// decoded is kept, so for many small reads in a row a [`Decoder`] is faster. A classic file is
/// decoded whole for each read, and an adaptive one from its start.
///
/// ```
/// let options = huff::Options::new();
/// let reader = huff::RangeReader::new(huff::compress(b"left, right", &options)?, &options);
/// let (mut left, mut right) = ([0; 4], [0; 5]);
/// std::thread::scope(|scope| {
///     scope.spawn(|| reader.read_at(&mut left, 0).unwrap());
///     scope.spawn(|| reader.read_at(&mut right, 6).unwrap());
/// });
/// assert_eq!((&left, &right, reader.size()?), (b"left", b"right", 11));
/// # Ok::<(), huff::Error>(())
/// ```
pub struct RangeReader<S> {
    source: S,
    options: Options,
    map: Arc<SeekMap>,
}

impl<S: ReadAt> RangeReader<S> {
    /// Prepares to read `source`, which must not change. Nothing is read yet.
    pub fn new(source: S, options: &Options) -> Self {
        Self { source, options: options.clone(), map: Arc::default() }
    }

    /// The size of the original, from the index or else the headers.
    pub fn size(&self) -> Result<u64> {
        self.decoder()?.size_up_to(u64::MAX)
    }

    /// Fills `buffer` with the original's bytes from `offset` on. Returns how many it got, which
    /// is fewer only if the original ends first.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> Result<usize> {
        let (mut decoder, mut filled) = (self.decoder()?, 0);
        decoder.go_to(offset)?;
        while filled < buffer.len() {
            match decoder.read_some(&mut buffer[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        decoder.verify().map(|()| filled)
    }

    /// Gives the source back.
    pub fn into_inner(self) -> S {
        self.source
    }

    fn decoder(&self) -> Result<Decoder<Cursor<'_, S>>> {
        let mut decoder =
            Decoder::new(Cursor { source: &self.source, position: 0 }, &self.options)?;
        decoder.map = self.map.clone();
        Ok(decoder)
    }
}

impl<S> std::fmt::Debug for RangeReader<S> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("RangeReader").finish_non_exhaustive()
    }
}

/// One decoder's own position in the shared source.
struct Cursor<'a, S> {
    source: &'a S,
    position: u64,
}

impl<S: ReadAt> Read for Cursor<'_, S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read_at(buffer, self.position).inspect(|&count| self.position += count as u64)
    }
}

impl<S: ReadAt> Seek for Cursor<'_, S> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let target = match from {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.source.size()?.checked_add_signed(distance),
        };
        self.position = target.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
