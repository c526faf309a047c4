//! Compressing into a writer.

use std::fmt;
use std::io::{self, Read, Seek, Write};

use super::buffer::{Inbox, Outbox};
use super::context::Lease;
use super::cut::longest_block;
use super::feed::{ReaderFeed, Rest, SliceFeed, VecDrain, WriterDrain};
use super::footprint::Footprint;
use super::pack::Packer;
use crate::format::block::{MAX_LONG_BLOCK, len_to_multiple};
use crate::format::frame::FrameHeader;
use crate::memory;
use crate::{Error, Mode, Options, Result};

/// Bytes gathered for each thread before `write` codes them, so that starting threads pays. It is
/// a whole number of blocks at every level.
const BYTES_PER_THREAD: usize = MAX_LONG_BLOCK;

/// In classic mode, `copy_from` reads this much at a time.
const CLASSIC_READ: usize = 1 << 20;

/// A writer that compresses what it is given into another writer.
///
/// Call [`finish`](Self::finish) at the end. Without it the file has no end record, and
/// decompressing it reports it as truncated.
///
/// [`flush`](Write::flush) ends the block, so that all written so far can be decoded. Short
/// blocks in a row share their matches and codes, so a log may be flushed at every line. In
/// [`Mode::Classic`] nothing can be coded before the end, so the whole input is held in memory.
///
/// A call that fails because the reader or writer gave `WouldBlock` or `TimedOut` can be made
/// again, and nothing is lost. After any other error, the file cannot be completed.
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
    held: Inbox,
    packed: Outbox,
    /// Whether `write` has asked the system how many threads to use, and put that in the options.
    has_counted_threads: bool,
    /// Set while a step is under way, and after an error that cannot be retried.
    broken: bool,
    /// Whether the end record has been packed.
    ended: bool,
}

impl<W: Write> Encoder<W> {
    /// Starts a .huf file in `output`.
    pub fn new(output: W, options: &Options) -> Result<Self> {
        Self::with_header(output, &FrameHeader::default(), options)
    }

    /// Starts one that stores a name, or says that it holds a folder.
    ///
    /// ```
    /// let (options, mut header) = (huff::Options::new(), huff::FrameHeader::default());
    /// header.name = Some(b"notes.txt".to_vec());
    /// let packed = huff::Encoder::with_header(Vec::new(), &header, &options)?.finish()?;
    /// assert_eq!(huff::Decoder::new(&packed[..], &options)?.header()?, header);
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn with_header(output: W, header: &FrameHeader, options: &Options) -> Result<Self> {
        let (packer, (held, packed)) = (Packer::new(header, options)?, Default::default());
        Ok(Self {
            output,
            packer,
            held,
            packed,
            has_counted_threads: false,
            broken: false,
            ended: false,
        })
    }

    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The writer. Writing to it before the file is finished damages the file.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// Gives the writer back as it is. Like dropping the encoder, this does not end the file.
    pub fn into_inner(self) -> W {
        self.output
    }

    /// Compresses all of `input` and returns how much this call read. It is faster than
    /// [`io::copy`], because reading and writing overlap with coding. Unless the mode is classic,
    /// it ends the block.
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
        self.refuse_if_ended()?;
        self.guarded(|encoder| {
            let before = encoder.size();
            if encoder.packer.options.mode == Mode::Classic {
                let mut wanted = encoder.held.len();
                while encoder.held.len() == wanted {
                    wanted += CLASSIC_READ;
                    encoder.held.fill(&mut input, wanted, wanted)?;
                }
            } else {
                encoder.send_held(Rest::Keep)?;
                // The threads bring buffers of their own.
                encoder.packed = Outbox::default();
                if encoder.held.len() == 0 {
                    encoder.held = Inbox::default();
                }
                let Self { packer, held, packed, output, .. } = encoder;
                let flushes = packer.options.mode == Mode::Adaptive;
                let mut drain = WriterDrain { unsent: packed, writer: output, flushes };
                packer.pack(&mut Lease::new(), ReaderFeed::new(held, input), &mut drain)?;
            }
            Ok(encoder.size() - before)
        })
    }

    /// Like [`copy_from`](Self::copy_from), but in classic mode it reads `input` twice and does not
    /// hold it in memory. It then writes a block of its own, and no error can be retried.
    pub fn copy_from_seekable(&mut self, mut input: impl Read + Seek + Send) -> Result<u64>
    where
        W: Send,
    {
        if self.packer.options.mode != Mode::Classic {
            return self.copy_from(input);
        }
        self.refuse_if_ended()?;
        let before = self.size();
        let outcome = self.guarded(|encoder| {
            encoder.send_held(Rest::Pack)?;
            encoder.packer.pack_classic(&mut input, &mut encoder.output)
        });
        self.broken = outcome.is_err();
        outcome.map(|()| self.size() - before)
    }

    /// Ends the file, flushes the writer and gives it back.
    pub fn finish(mut self) -> Result<W> {
        self.try_finish()?;
        Ok(self.output)
    }

    /// Like [`finish`](Self::finish), but keeps the encoder, so that the call can be made again.
    /// Nothing can be written afterwards.
    pub fn try_finish(&mut self) -> Result<()> {
        self.guarded(|encoder| {
            if !std::mem::replace(&mut encoder.ended, true) {
                encoder.pack_held(Rest::Pack)?;
                encoder.packer.finish(&mut encoder.packed.bytes);
            }
            encoder.packed.drain(&mut encoder.output)
        })?;
        self.output.flush().map_err(Error::Write)
    }

    fn refuse_if_ended(&self) -> Result<()> {
        if self.ended {
            return Err(Error::Write(io::Error::other("the file has been finished")));
        }
        Ok(())
    }

    /// How many bytes it has been given.
    fn size(&self) -> u64 {
        self.packer.size() + self.held.len() as u64
    }

    fn pack_held(&mut self, rest: Rest) -> Result<()> {
        let Self { packer, held, packed, .. } = self;
        let (before, bytes, out) = (packer.size(), held.bytes(), &mut packed.bytes);
        match (packer.options.mode, rest) {
            (Mode::Classic, Rest::Keep) => {}
            (Mode::Classic, Rest::Pack) => {
                packer.pack_classic(&mut io::Cursor::new(bytes), &mut VecDrain(out))?
            }
            _ => {
                let context = &mut Lease::new();
                packer.pack(context, SliceFeed { bytes, rest: Rest::Keep }, &mut VecDrain(out))?;
                if rest == Rest::Pack {
                    packer.pack_rest(context, &bytes[(packer.size() - before) as usize..], out)?;
                }
            }
        }
        held.take((packer.size() - before) as usize);
        Ok(())
    }

    fn send_held(&mut self, rest: Rest) -> Result<()> {
        self.pack_held(rest)?;
        self.packed.drain(&mut self.output)
    }

    fn guarded<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if std::mem::replace(&mut self.broken, true) {
            return Err(Error::Write(io::Error::other(
                "an earlier error left the file incomplete",
            )));
        }
        let outcome =
            memory::catch(|| step(self)).map_err(|error| match self.packer.options.mode {
                // What it holds has no bound.
                Mode::Classic if self.held.len() > 0 => error,
                _ => error.needing(Footprint::of_packing(&self.packer.options)),
            });
        self.broken = outcome.as_ref().is_err_and(|error| !error.is_retryable());
        outcome
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.refuse_if_ended()?;
        let options = &mut self.packer.options;
        if !std::mem::replace(&mut self.has_counted_threads, true) {
            options.threads = options.thread_count(Footprint::of_packing(options));
        }
        let (options, offset) = (&self.packer.options, self.packer.size());
        let batch = match (options.mode, options.threads) {
            (Mode::Classic, _) | (_, 1) => longest_block(options, offset),
            (_, threads) => {
                len_to_multiple(offset, BYTES_PER_THREAD) + (threads - 1) * BYTES_PER_THREAD
            }
        };
        let taken = bytes.len().min(batch.saturating_sub(self.held.len()));
        self.guarded(|encoder| {
            encoder.packed.drain(&mut encoder.output)?;
            encoder.held.push(&bytes[..taken]);
            if encoder.held.len() < batch {
                return Ok(());
            }
            // The bytes have been taken, so a writer that is not ready fails the next call instead.
            encoder
                .send_held(Rest::Keep)
                .or_else(|error| error.is_retryable().then_some(()).ok_or(error))
        })?;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.packer.options.mode != Mode::Classic {
            self.guarded(|encoder| encoder.send_held(Rest::Pack))?;
        }
        self.output.flush()
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Encoder").finish_non_exhaustive()
    }
}
