//! Decompressing from a reader.

use std::fmt;
use std::io::{self, BufRead, Read, Write};

use super::buffer::{Outbox, write_counting};
use super::index::Indexes;
use super::records::Checkpoint;
use super::source::Buffered;
use super::unpack::Unpacker;
use crate::{Error, Options, Result};

/// A reader that gives the original bytes of a .huf file, or of several joined.
///
/// No byte is given before its block's checksum has been verified. The exception is a file in
/// [`Mode::Classic`](crate::Mode::Classic), which is one block: read it to the end before you
/// trust it.
///
/// If the source can seek, so can the decoder. It then decodes only the blocks that are read,
/// except that classic and adaptive files must be decoded from their start.
///
/// A call that fails because the reader or writer gave `WouldBlock` or `TimedOut` can be made
/// again, and nothing is lost. After any other error, only a seek recovers.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let options = huff::Options::new();
/// let packed = huff::compress(b"the start, the end", &options)?;
/// let mut decoder = huff::Decoder::new(Cursor::new(packed), &options)?;
/// decoder.seek(SeekFrom::End(-7))?;
/// let mut text = String::new();
/// decoder.read_to_string(&mut text)?;
/// assert_eq!(text, "the end");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R: Read> {
    pub(super) unpacker: Unpacker<Buffered<R>>,
    /// Holds the original bytes at `piece`.
    buffer: Vec<u8>,
    pub(super) piece: std::ops::Range<u64>,
    /// The next original byte to give. After a seek it can lie beyond `piece`.
    pub(super) position: u64,
    /// Set while a step is under way, and after an error that cannot be retried.
    pub(super) broken: bool,
    /// Checkpoints that a seek can start from, in order.
    pub(super) seek_index: Vec<Checkpoint>,
    /// The indexes in the file, once a seek has been far enough to look for them.
    pub(super) indexes: Option<Indexes>,
}

impl<R: Read> Decoder<R> {
    /// Prepares to read `input`, which needs no buffer of its own. Nothing is read yet.
    pub fn new(input: R, options: &Options) -> Result<Self> {
        Ok(Self {
            unpacker: Unpacker::new(Buffered::new(input), options)?,
            buffer: Vec::new(),
            piece: 0..0,
            position: 0,
            broken: false,
            seek_index: Vec::new(),
            indexes: None,
        })
    }

    /// The reader.
    pub fn get_ref(&self) -> &R {
        &self.unpacker.records.source.reader
    }

    /// The reader. Reading from it or moving it leaves the decoder lost.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.unpacker.records.source.reader
    }

    /// Gives the reader back. It may have been read beyond what has been decoded.
    pub fn into_inner(self) -> R {
        self.unpacker.records.source.reader
    }

    /// Writes all the rest to `output` and returns how much this call wrote. Unlike
    /// [`Read::read`], it uses the threads that the options allow.
    ///
    /// ```
    /// let options = huff::Options::new().threads(0);
    /// let packed = huff::compress(b"to any writer", &options)?;
    /// let mut restored = Vec::new();
    /// huff::Decoder::new(&packed[..], &options)?.copy_to(&mut restored)?;
    /// assert_eq!(restored, b"to any writer");
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn copy_to(&mut self, mut output: impl Write + Send) -> Result<u64>
    where
        R: Send,
    {
        let start = self.position;
        if self.position != self.piece.end {
            let mut sent = 0;
            let written = write_counting(&mut output, self.available()?, &mut sent);
            self.position += sent as u64;
            written?;
        }
        output.flush().map_err(Error::Write)?;
        self.guarded(|decoder| {
            let (mut outbox, mut decoded) = (Outbox::default(), 0);
            let outcome = decoder.unpacker.unpack_stream(&mut output, &mut outbox, &mut decoded);
            if decoded > 0 {
                let end = decoder.piece.end + decoded;
                decoder.position = end - outbox.bytes.len() as u64;
                (decoder.buffer, decoder.piece) = (outbox.bytes, decoder.position..end);
            }
            outcome
        })?;
        Ok(self.position - start)
    }

    /// The decoded bytes from `position` on, which are empty only at the end.
    fn available(&mut self) -> Result<&[u8]> {
        while self.position >= self.piece.end || self.broken {
            // A failed block leaves rubbish in the buffer.
            self.piece.start = self.piece.end;
            match self.guarded(|decoder| decoder.unpacker.next_piece(&mut decoder.buffer, 0))? {
                0 => return Ok(&[]),
                size => self.piece.end += size as u64,
            }
        }
        let place = |position| (position - self.piece.start) as usize;
        Ok(&self.buffer[place(self.position)..place(self.piece.end)])
    }

    pub(super) fn guarded<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if std::mem::replace(&mut self.broken, true) {
            return Err(Error::Read(io::Error::other("decoding stopped at an earlier error")));
        }
        let outcome = step(self);
        self.broken = outcome.as_ref().is_err_and(|error| !error.is_retryable());
        outcome
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.available()?)
    }

    fn consume(&mut self, count: usize) {
        self.position = self.position.saturating_add(count as u64);
    }
}

impl<R: Read> fmt::Debug for Decoder<R> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Decoder").field("position", &self.position).finish_non_exhaustive()
    }
}

/// Reads the first frame header. Call it on a new decoder.
#[cfg(feature = "cli")]
pub fn frame_header<R: Read>(
    decoder: &mut Decoder<R>,
) -> Result<crate::format::frame::FrameHeader> {
    match decoder.guarded(|decoder| decoder.unpacker.records.next())? {
        Some(super::records::Record::Frame(header)) => Ok(header),
        _ => Ok(Default::default()),
    }
}

/// Makes sure that every byte given so far has been verified, by finishing a classic block.
#[cfg(feature = "cli")]
pub fn verify_given<R: Read>(decoder: &mut Decoder<R>) -> Result<()> {
    while decoder.unpacker.classic.is_some() {
        decoder.position = decoder.piece.end;
        decoder.available()?;
    }
    Ok(())
}
