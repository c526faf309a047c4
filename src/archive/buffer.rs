//! Bytes on their way from a reader or to a writer.
//!
//! Neither side loses a byte when a call fails half-way, which is what lets a caller try again
//! after `WouldBlock` or `TimedOut`.

use std::io::{ErrorKind, Read, Write};
use std::ops::Range;

use super::read_some;
use crate::memory;
use crate::{Error, Result};

/// Bytes that have arrived, and have not been used yet.
#[derive(Default)]
pub struct Inbox {
    storage: Vec<u8>,
    held: Range<usize>,
}

impl AsRef<[u8]> for Inbox {
    fn as_ref(&self) -> &[u8] {
        self.bytes()
    }
}

impl Inbox {
    pub fn bytes(&self) -> &[u8] {
        &self.storage[self.held.clone()]
    }

    pub fn len(&self) -> usize {
        self.held.len()
    }

    pub fn clear(&mut self) {
        self.held = 0..0;
    }

    /// Removes the first `len` bytes.
    pub fn take(&mut self, len: usize) -> &[u8] {
        debug_assert!(len <= self.len());
        self.held.start += len;
        &self.storage[self.held.start - len..self.held.start]
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.make_room(self.len() + bytes.len());
        self.storage[self.held.end..][..bytes.len()].copy_from_slice(bytes);
        self.held.end += bytes.len();
    }

    /// Moves all after the first `len` bytes to `rest`, in place of what that holds.
    pub fn split_off(&mut self, len: usize, rest: &mut Self) {
        rest.clear();
        rest.push(&self.bytes()[len..]);
        self.held.end = self.held.start + len;
    }

    /// Reads until it holds `least` bytes or the input ends, and never to more than `most`.
    pub fn fill(&mut self, input: &mut impl Read, least: usize, most: usize) -> Result<()> {
        while self.len() < least {
            self.make_room(most);
            match read_some(input, &mut self.storage[self.held.end..self.held.start + most])? {
                0 => break,
                count => self.held.end += count,
            }
        }
        Ok(())
    }

    fn make_room(&mut self, total: usize) {
        let len = self.len();
        if total > self.storage.len() {
            // Asking for zeros gets untouched pages, which a small input never pays for.
            let mut larger = memory::zeros(total.next_power_of_two());
            larger[..len].copy_from_slice(self.bytes());
            (self.storage, self.held) = (larger, 0..len);
        } else if self.held.start + total > self.storage.len() || len == 0 {
            self.storage.copy_within(self.held.clone(), 0);
            self.held = 0..len;
        }
    }
}

/// Bytes that the writer has not taken yet.
#[derive(Default)]
pub struct Outbox {
    pub bytes: Vec<u8>,
    sent: usize,
}

impl Outbox {
    /// Writes all that is waiting.
    pub fn drain(&mut self, output: &mut impl Write) -> Result<()> {
        write_counting(output, &self.bytes[self.sent..], &mut self.sent)?;
        self.bytes.clear();
        self.sent = 0;
        Ok(())
    }

    /// Writes `bytes`, and keeps those that the writer does not take. Once some are waiting, it
    /// keeps them all.
    pub fn send(&mut self, bytes: &[u8], output: &mut impl Write) -> Result<()> {
        let mut sent = 0;
        let written =
            if self.bytes.is_empty() { write_counting(output, bytes, &mut sent) } else { Ok(()) };
        memory::extend(&mut self.bytes, &bytes[sent..]);
        written
    }
}

/// Like [`Write::write_all`], but adds to `count` as it goes, so a failure shows how far it got.
pub fn write_counting(output: &mut impl Write, mut bytes: &[u8], count: &mut usize) -> Result<()> {
    while !bytes.is_empty() {
        match output.write(bytes) {
            Ok(0) => return Err(Error::Write(ErrorKind::WriteZero.into())),
            Ok(len) => (bytes, *count) = (&bytes[len..], *count + len),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Write(error)),
        }
    }
    Ok(())
}
