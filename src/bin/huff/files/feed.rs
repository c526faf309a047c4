//! The ways to fetch the bytes of a source.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::time::Duration;

use tempfile::SpooledTempFile;

use crate::os::{self, Mapping};

/// How long a stream may stay silent before the program looks whether it has a reason to stop.
pub const LONGEST_WAIT: Duration = Duration::from_millis(100);

pub enum Feed {
    Regular {
        mapping: Option<Mapping>,
        /// The file's own offset, which reads from the mapping leave behind.
        offset: u64,
    },
    /// A pipe, terminal, socket or device.
    Stream {
        /// Read from it too early, and to be given again.
        put_back: VecDeque<u8>,
    },
    /// A copy of all from the byte `start` on.
    Copy { bytes: SpooledTempFile, start: u64 },
}

impl Feed {
    /// Gives `WouldBlock` if a stream has nothing within the time `wait`.
    pub fn read_at(
        &mut self,
        mut file: &File,
        position: u64,
        wait: Duration,
        out: &mut [u8],
    ) -> io::Result<usize> {
        match self {
            Self::Stream { put_back } if !put_back.is_empty() => put_back.read(out),
            Self::Stream { .. } if os::wait_for_input(file, wait) => file.read(out),
            Self::Stream { .. } => Err(ErrorKind::WouldBlock.into()),
            Self::Copy { bytes, start } => {
                bytes.seek(SeekFrom::Start(position.saturating_sub(*start)))?;
                bytes.read(out)
            }
            Self::Regular { mapping, offset } => {
                // Past the size it claimed, the file is read, so only a read says that it has ended.
                if let Some(map) = mapping.as_mut().filter(|map| position < map.size()) {
                    match map.read_at(file, position, out) {
                        Some(count) => return count,
                        None => *mapping = None,
                    }
                }
                if *offset != position {
                    *offset = file.seek(SeekFrom::Start(position))?;
                }
                file.read(out).inspect(|&count| *offset += count as u64)
            }
        }
    }
}
