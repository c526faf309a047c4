//! Compressing into a writer.

use std::fmt;
use std::io::{self, Read, Write};

use super::pack::{Packer, block_len};
use crate::format::block::{MAX_LONG_BLOCK, len_to_multiple};
use crate::format::frame::FrameHeader;
use crate::{Error, Mode, Options, Result};

/// Bytes gathered for each thread before `write` codes them, so that starting threads pays. It is
/// a whole number of blocks at every level.
const BYTES_PER_THREAD: usize = MAX_LONG_BLOCK;

/// A writer that compresses what it is given into another writer.
///
/// Call [`finish`](Self::finish) at the end. Without it the file has no end record, and
/// decompressing it reports it as truncated.
///
/// [`flush`](Write::flush) ends the block, so that all written so far can be decoded. In
/// [`Mode::Classic`] nothing can be coded before the end, so the whole input is held in memory.
///
/// ```
/// use std::io::Write;
///
/// let options = huff::Options::new();
/// let mut encoder = huff::Encoder::new(Vec::new(), &options)?;
/// encoder.write_all(b"one, ")?;
/// encoder.write_all(b"two")?;
/// let packed = encoder.finish()?;
/// assert_eq!(huff::decompress(&packed, &options)?, b"one, two");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Encoder<W: Write> {
    output: W,
    packer: Packer,
    /// Written to the encoder, and not yet coded.
    held: Vec<u8>,
    packed: Vec<u8>,
    /// Set while a step that may fail is under way. After a failure the file cannot be completed.
    broken: bool,
}

impl<W: Write> Encoder<W> {
    /// Starts a .huf file in `output`.
    pub fn new(output: W, options: &Options) -> Result<Self> {
        encoder_with_header(output, &FrameHeader::default(), options)
    }

    /// Compresses all of `input` and returns its size. This is faster than [`io::copy`], because
    /// reading and writing overlap with coding. Unless the mode is classic, it ends the block.
    ///
    /// ```
    /// let options = huff::Options::new().threads(0);
    /// let mut encoder = huff::Encoder::new(Vec::new(), &options)?;
    /// assert_eq!(encoder.copy_from(&b"from any reader"[..])?, 15);
    /// assert_eq!(huff::decompress(&encoder.finish()?, &options)?, b"from any reader");
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn copy_from(&mut self, mut input: impl Read + Send) -> Result<u64>
    where
        W: Send,
    {
        self.guarded(|encoder| {
            if encoder.packer.options.mode == Mode::Classic {
                return Ok(input.read_to_end(&mut encoder.held).map_err(Error::Read)? as u64);
            }
            let held = std::mem::take(&mut encoder.held);
            let before = encoder.packer.size() + held.len() as u64;
            encoder.packer.pack_stream(&mut held.as_slice().chain(input), &mut encoder.output)?;
            Ok(encoder.packer.size() - before)
        })
    }

    /// Ends the file, flushes the writer and gives it back.
    pub fn finish(mut self) -> Result<W> {
        self.guarded(|encoder| encoder.send_held(true))?;
        self.output.flush().map_err(Error::Write)?;
        Ok(self.output)
    }

    fn send_held(&mut self, is_end: bool) -> Result<()> {
        self.packed.clear();
        self.packer.pack_slice(&self.held, &mut self.packed)?;
        self.held.clear();
        if is_end {
            self.packer.finish(&mut self.packed);
        }
        self.output.write_all(&self.packed).map_err(Error::Write)
    }

    fn guarded<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if std::mem::replace(&mut self.broken, true) {
            return Err(Error::Write(io::Error::other(
                "an earlier error left the file incomplete",
            )));
        }
        let value = step(self)?;
        self.broken = false;
        Ok(value)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let options = &mut self.packer.options;
        if options.threads == 0 {
            options.threads = options.thread_count();
        }
        let (options, offset) = (&self.packer.options, self.packer.size());
        let batch = match (options.mode, options.thread_count()) {
            (Mode::Classic, _) | (_, 1) => block_len(options, offset),
            (_, threads) => {
                len_to_multiple(offset, BYTES_PER_THREAD) + (threads - 1) * BYTES_PER_THREAD
            }
        };
        let taken = bytes.len().min(batch.saturating_sub(self.held.len()));
        self.guarded(|encoder| {
            encoder.held.extend_from_slice(&bytes[..taken]);
            if encoder.held.len() == batch { encoder.send_held(false) } else { Ok(()) }
        })?;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.packer.options.mode != Mode::Classic {
            self.guarded(|encoder| encoder.send_held(false))?;
        }
        self.output.flush()
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// An encoder whose frame says that it holds a folder, or stores a name.
pub fn encoder_with_header<W: Write>(
    output: W,
    header: &FrameHeader,
    options: &Options,
) -> Result<Encoder<W>> {
    let packer = Packer::new(header, options)?;
    Ok(Encoder { output, packer, held: Vec::new(), packed: Vec::new(), broken: false })
}

/// Gives a new encoder all its input as a classic block, by reading twice instead of holding it.
/// Returns the input's size.
#[cfg(feature = "cli")]
pub fn copy_classic<W: Write>(
    encoder: &mut Encoder<W>,
    input: &mut (impl Read + io::Seek),
) -> Result<u64> {
    encoder.guarded(|encoder| encoder.packer.pack_classic(input, &mut encoder.output))?;
    Ok(encoder.packer.size())
}
