//! The two ends of the encoder's driver: where original blocks come from, and where packed ones go.

use std::io::{self, Read, Write};
use std::mem;

use super::buffer::{Inbox, Outbox};
use super::cut::{block_len, longest_block};
use crate::memory;
use crate::{Error, Mode, Options, Result};

pub trait Feed: Send {
    /// How a job holds its block.
    type Held: AsRef<[u8]> + Default + Send;

    /// The most bytes that it can give, if that is known.
    fn len(&self) -> Option<usize>;

    /// Puts the block that starts at `offset` in `held`. It is empty if there is none to pack yet.
    fn next_block(&mut self, options: &Options, offset: u64, held: &mut Self::Held) -> Result<()>;
}

/// What becomes of bytes that are too few to be sure where their block ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Rest {
    Pack,
    Keep,
}

/// Bytes in memory, which are coded where they lie.
pub struct SliceFeed<'a> {
    pub bytes: &'a [u8],
    pub rest: Rest,
}

impl<'a> Feed for SliceFeed<'a> {
    type Held = &'a [u8];

    fn len(&self) -> Option<usize> {
        Some(self.bytes.len())
    }

    fn next_block(&mut self, options: &Options, offset: u64, held: &mut &'a [u8]) -> Result<()> {
        let must_wait =
            self.rest == Rest::Keep && self.bytes.len() < longest_block(options, offset);
        let len = if must_wait { 0 } else { block_len(options, offset, self.bytes) };
        (*held, self.bytes) = self.bytes.split_at(len);
        Ok(())
    }
}

pub struct ReaderFeed<'a, R> {
    /// What has been read and not packed, which is less than a block. It outlasts an error.
    unpacked: &'a mut Inbox,
    reader: R,
    has_ended: bool,
}

impl<'a, R> ReaderFeed<'a, R> {
    pub fn new(unpacked: &'a mut Inbox, reader: R) -> Self {
        Self { unpacked, reader, has_ended: false }
    }
}

impl<R: Read + Send> Feed for ReaderFeed<'_, R> {
    type Held = Inbox;

    fn len(&self) -> Option<usize> {
        None
    }

    fn next_block(&mut self, options: &Options, offset: u64, held: &mut Inbox) -> Result<()> {
        held.clear();
        if self.unpacked.len() > 0 {
            mem::swap(self.unpacked, held);
        }
        let most = longest_block(options, offset);
        // In adaptive mode, whatever one read gives goes out at once.
        let least = if options.mode == Mode::Adaptive { 1 } else { most };
        if !self.has_ended {
            held.fill(&mut self.reader, least, most)
                .inspect_err(|_| mem::swap(self.unpacked, held))?;
        }
        self.has_ended |= held.len() < least;
        held.split_off(block_len(options, offset, held.bytes()), self.unpacked);
        Ok(())
    }
}

pub trait Drain: Send {
    /// Gives a job that runs alone the `buffer` to append its block to. [`put`](Self::put) is next.
    fn lend(&mut self, _buffer: &mut Vec<u8>) {}

    /// Takes all of `packed`, and leaves it empty.
    fn put(&mut self, packed: &mut Vec<u8>) -> Result<()>;
}

pub struct VecDrain<'a>(pub &'a mut Vec<u8>);

impl Write for VecDrain<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        memory::extend(self.0, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// It lends the vector itself, so blocks are not copied.
impl Drain for VecDrain<'_> {
    fn lend(&mut self, buffer: &mut Vec<u8>) {
        *buffer = mem::take(self.0);
    }

    fn put(&mut self, packed: &mut Vec<u8>) -> Result<()> {
        if self.0.capacity() == 0 {
            mem::swap(self.0, packed)
        } else {
            memory::extend(self.0, packed);
            packed.clear();
        }
        Ok(())
    }
}

pub struct SliceDrain<'a> {
    pub room: &'a mut [u8],
    pub staged: Vec<u8>,
}

impl Write for SliceDrain<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.room.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drain for SliceDrain<'_> {
    fn lend(&mut self, buffer: &mut Vec<u8>) {
        *buffer = mem::take(&mut self.staged);
    }

    fn put(&mut self, packed: &mut Vec<u8>) -> Result<()> {
        let written = self.room.write_all(packed);
        packed.clear();
        if self.staged.capacity() == 0 {
            mem::swap(&mut self.staged, packed);
        }
        written.map_err(Error::Write)
    }
}

pub struct WriterDrain<'a, W> {
    /// What has been packed and not written. It outlasts an error.
    pub unsent: &'a mut Outbox,
    pub writer: W,
    pub flushes: bool,
}

impl<W: Write + Send> Drain for WriterDrain<'_, W> {
    fn put(&mut self, packed: &mut Vec<u8>) -> Result<()> {
        let sent = self.unsent.send(packed, &mut self.writer);
        packed.clear();
        sent?;
        if self.flushes { self.writer.flush().map_err(Error::Write) } else { Ok(()) }
    }
}
