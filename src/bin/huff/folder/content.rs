//! Reading a file for the archive while others may be changing it.
//!
//! A header states the size before the content. So a small file is read first, and stored with the
//! size that it really had: those in /proc and /sys claim another. A large one is taken at its
//! word, and if it then gives less, zeros make up the rest, as in tar.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::files::input::MAX_PSEUDO_FILE_SIZE;
use crate::memory;

/// Some files in /proc have no end.
const MAX_UNCLAIMED: u64 = 1 << 30;

pub const SHRANK: &str = "the file shrank while it was being read";

/// Exactly `size` bytes. Reading them never fails.
pub struct Content<'a> {
    source: Source<'a>,
    pub size: u64,
    left: u64,
    /// Why the rest is zeros.
    pub failure: Option<io::Error>,
}

enum Source<'a> {
    File(&'a File),
    Memory(&'a [u8]),
    Spool(SpooledTempFile),
}

impl<'a> Content<'a> {
    pub fn new(mut file: &'a File, claimed: u64, buffer: &'a mut Vec<u8>) -> io::Result<Self> {
        let (source, size) = if claimed > MAX_PSEUDO_FILE_SIZE {
            (Source::File(file), claimed)
        } else {
            buffer.resize(MAX_PSEUDO_FILE_SIZE as usize + 1, 0);
            let first = file.read(buffer)?;
            if first as u64 == claimed {
                (Source::Memory(&buffer[..first]), claimed)
            } else {
                let mut spool = memory::spool();
                spool.write_all(&buffer[..first])?;
                let rest = io::copy(&mut file.take(MAX_UNCLAIMED), &mut spool)?;
                if rest == MAX_UNCLAIMED {
                    return Err(io::Error::other(format!(
                        "it claims {claimed} bytes, and gives over 1 GiB"
                    )));
                }
                spool.rewind()?;
                (Source::Spool(spool), first as u64 + rest)
            }
        };
        Ok(Self { source, size, left: size, failure: None })
    }
}

impl Read for Content<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut len = self.left.min(out.len() as u64) as usize;
        while len > 0 && self.failure.is_none() {
            let outcome = match &mut self.source {
                Source::File(file) => file.read(&mut out[..len]),
                Source::Memory(bytes) => bytes.read(&mut out[..len]),
                Source::Spool(spool) => spool.read(&mut out[..len]),
            };
            match outcome {
                Ok(0) => self.failure = Some(io::Error::other(SHRANK)),
                Ok(count) => {
                    len = count;
                    break;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(error),
            }
        }
        if self.failure.is_some() {
            out[..len].fill(0);
        }
        self.left -= len as u64;
        Ok(len)
    }
}
