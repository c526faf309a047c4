//! Decompressing from a reader.

use std::fmt;
use std::io::{self, BufRead, Read, Write};

use super::buffer::{Outbox, write_counting};
use super::context::Lease;
use super::sink::{JobRoom, WriterSink};
use super::source::Buffered;
use super::unpack::Unpacker;
use crate::memory;
use crate::{Error, FrameHeader, Options, Result};

/// A reader that gives the original bytes of a .huf file, or of several joined.
///
/// No byte is given before its block's checksum has been verified. The exception is a file in
/// [`Mode::Classic`](crate::Mode::Classic), which is one block: read it to the end, or call
/// [`verify`](Self::verify), before you trust it.
///
/// If the source can seek, so can the decoder. It then decodes only the blocks that are read,
/// except that classic and adaptive files must be decoded from their start.
///
/// A call that fails because the reader or writer gave `WouldBlock` or `TimedOut` can be made
/// again, and nothing is lost. So can a read that fails with [`Error::Truncated`], once the file
/// has grown. After any other error, only a seek recovers.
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
}

impl<R: Read> Decoder<R> {
    /// Prepares to read `input`, which needs no buffer of its own. Nothing is read yet.
    pub fn new(input: R, options: &Options) -> Result<Self> {
        Ok(Self {
            unpacker: Unpacker::new(Buffered::new(input, options), options)?,
            buffer: Vec::new(),
            piece: 0..0,
            position: 0,
            broken: false,
        })
    }

    /// The reader.
    pub fn get_ref(&self) -> &R {
        self.unpacker.framing.source.reader.get_ref()
    }

    /// The reader. Reading from it or moving it leaves the decoder lost.
    ///
    /// A decoder that has been seeking in a file with [far repeats](Options::long) should seek once
    /// more after this call, if only by zero. Otherwise it may fail to fetch one.
    pub fn get_mut(&mut self) -> &mut R {
        self.unpacker.framing.source.reader.get_mut()
    }

    /// Gives the reader back. Unless [`Options::single_frame`] is set, it may have been read beyond
    /// what has been decoded.
    pub fn into_inner(self) -> R {
        self.unpacker.framing.source.reader.into_inner()
    }

    /// What the first frame says of its content. [`Encoder::with_header`](crate::Encoder::with_header)
    /// has an example.
    pub fn header(&mut self) -> Result<FrameHeader> {
        if self.unpacker.framing.first_header.is_none() {
            self.guarded(|decoder| decoder.unpacker.framing.next())?;
        }
        Ok(self.unpacker.framing.first_header.clone().unwrap_or_default())
    }

    /// Makes sure that every byte given so far has been verified. Only in a classic block is there
    /// anything to do: the rest of it is decoded and passed over.
    pub fn verify(&mut self) -> Result<()> {
        while self.unpacker.classic.is_some() {
            self.position = self.piece.end;
            self.position += self.available()?.len() as u64;
        }
        Ok(())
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
            let mut sink = WriterSink { writer: output, unsent: Outbox::default(), decoded: 0 };
            let outcome =
                decoder
                    .unpacker
                    .unpack(&mut Lease::new(), (&mut JobRoom, None), |piece| sink.put(piece));
            let WriterSink { unsent: outbox, decoded, .. } = sink;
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
            match self.guarded(|decoder| {
                decoder.unpacker.next_piece(&mut Lease::new(), &mut decoder.buffer, 0)
            })? {
                0 => return Ok(&[]),
                size => self.piece.end += size as u64,
            }
        }
        let place = |position| (position - self.piece.start) as usize;
        Ok(&self.buffer[place(self.position)..place(self.piece.end)])
    }

    /// Like [`Read::read`], but with our own errors.
    pub(super) fn read_some(&mut self, out: &mut [u8]) -> Result<usize> {
        if self.position == self.piece.end && !out.is_empty() {
            // A piece that fits is decoded where it is wanted.
            let piece = self.guarded(|decoder| decoder.unpacker.peek())?;
            if let Some(place) = out.get_mut(..piece.size()).filter(|place| !place.is_empty()) {
                // Not even a failed call leaves unverified bytes there.
                self.guarded(|decoder| decoder.unpacker.decode(&mut Lease::new(), piece, place))
                    .inspect_err(|_| place.fill(0))?;
                self.position += place.len() as u64;
                self.piece = self.position..self.position;
                return Ok(place.len());
            }
        }
        let count = self.available()?.read(out).map_err(Error::Read)?;
        self.position += count as u64;
        Ok(count)
    }

    pub(super) fn guarded<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if std::mem::replace(&mut self.broken, true) {
            return Err(Error::Read(io::Error::other("decoding stopped at an earlier error")));
        }
        let outcome =
            memory::catch(|| step(self)).map_err(|error| error.needing(self.unpacker.footprint()));
        // Nothing is taken of a record until it is whole, so a file that grows can be read on.
        let can_go_on =
            |error: &Error| error.is_retryable() || matches!(error, Error::Truncated { .. });
        self.broken = outcome.as_ref().is_err_and(|error| !can_go_on(error));
        outcome
    }
}

/// The bytes that `decoder` has read and not used. After [`Error::TrailingBytes`] they are the first
/// of those, which a pipe cannot give again.
pub fn read_ahead<R: Read>(decoder: &Decoder<R>) -> &[u8] {
    decoder.unpacker.framing.source.held()
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        Ok(self.read_some(out)?)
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
