//! Reading any part of a file, from many threads at once.

use std::sync::Arc;

use super::seek_map::SeekMap;
use crate::read_at::{Cursor, ReadAt};
use crate::{Decoder, Options, Result};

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
        let mut decoder = Decoder::seekable(Cursor::new(&self.source, 0), &self.options)?;
        decoder.unpacker.map = self.map.clone();
        Ok(decoder)
    }
}

impl<S> std::fmt::Debug for RangeReader<S> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("RangeReader").finish_non_exhaustive()
    }
}
