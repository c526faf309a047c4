//! One source: a file, mapped if it can be, or standard input.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::args::is_dash;
use crate::os::{self, Mapping};
use crate::progress::Progress;
use crate::text::escape_for_terminal;

/// Files in /proc and /sys claim a size of 0 or one page, and may differ on a second read.
const MAX_PSEUDO_FILE_SIZE: u64 = 64 << 10;

/// A copy of a pipe stays in memory up to this size, and then moves to a temporary file.
const SPOOL_IN_MEMORY: usize = 4 << 20;

/// How the bytes of a regular file are fetched.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// Through a memory map, or by reading where the file cannot be mapped.
    Map,
    Read,
}

pub struct Input {
    pub path: PathBuf,
    /// What to call it in a message.
    pub label: String,
    file: File,
    /// As it was when the file was opened.
    pub metadata: Metadata,
    mapping: Option<Mapping>,
    /// Where the next read starts. Reads from the mapping leave the file's own offset behind.
    position: u64,
    file_offset: u64,
    pub bytes_read: u64,
    pub progress: Progress,
}

pub trait Rereadable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Rereadable for T {}

pub fn label(path: &Path) -> String {
    if is_dash(path) { "standard input".to_owned() } else { escape_for_terminal(path) }
}

impl Input {
    pub fn open(path: &Path, access: Access) -> Result<Self> {
        let label = label(path);
        let opened = if is_dash(path) { os::as_file(io::stdin()) } else { File::open(path) };
        let (metadata, mut file) = opened
            .and_then(|file| Ok((file.metadata()?, file)))
            .with_context(|| format!("{label}: cannot open"))?;
        ensure!(!metadata.is_dir(), "{label}: is a folder");
        let mut position = 0;
        if !metadata.is_file() {
            os::grow_pipe_buffer(&file);
        } else if is_dash(path) {
            // Someone before us may have read part of it.
            position = file.stream_position().with_context(|| format!("{label}: cannot read"))?;
        }
        let mapping =
            (access == Access::Map && metadata.is_file()).then(|| Mapping::new(metadata.len()));
        let progress = Progress::Hidden;
        Ok(Self {
            path: path.to_owned(),
            label,
            file,
            metadata,
            mapping,
            position,
            file_offset: position,
            bytes_read: 0,
            progress,
        })
    }

    /// Opens a source that should hold compressed data, which nobody types.
    pub fn open_compressed(path: &Path, access: Access) -> Result<Self> {
        ensure!(
            !path.is_dir() || is_dash(path),
            "{}: is a folder; use -r for the .huf files in it",
            escape_for_terminal(path)
        );
        let input = Self::open(path, access)?;
        ensure!(
            !input.file.is_terminal(),
            "{}: is a terminal; name a .huf file, or pipe one in",
            input.label
        );
        Ok(input)
    }

    pub fn is_stdin(&self) -> bool {
        is_dash(&self.path)
    }

    /// The metadata that the output should inherit, which only a named regular file has.
    pub fn attributes(&self) -> Option<&Metadata> {
        (self.metadata.is_file() && !self.is_stdin()).then_some(&self.metadata)
    }

    /// Shows progress through a job that reads the input `passes` times.
    pub fn show_progress(&mut self, passes: u64) {
        if self.file.is_terminal() {
            return;
        }
        let total = self.metadata.len().saturating_sub(self.position).saturating_mul(passes);
        self.progress = Progress::new((self.metadata.is_file() && total > 0).then_some(total));
    }

    /// Something that can be read more than once: the input itself, or else a copy of the rest.
    pub fn rereadable(&mut self) -> Result<Box<dyn Rereadable + '_>> {
        if self.metadata.is_file() && self.metadata.len() > MAX_PSEUDO_FILE_SIZE {
            return Ok(Box::new(self));
        }
        let mut copy = tempfile::spooled_tempfile(SPOOL_IN_MEMORY);
        let copied = huff::internal::copy(&mut *self, &mut copy)
            .and_then(|_| copy.rewind().map_err(huff::Error::Write));
        copied.map_err(|error| {
            super::label_error(
                error,
                &self.label,
                &format!(
                    "{}: its copy in the temporary folder (set TMPDIR to move it)",
                    self.label
                ),
            )
        })?;
        Ok(Box::new(copy))
    }

    /// Call this when the reading is done, before the output is trusted. A file that shrank is
    /// an error, since its last bytes may have been read as zeros. Returns whether it changed.
    pub fn finish(&mut self) -> Result<bool> {
        self.progress = Progress::Hidden;
        if !self.metadata.is_file() {
            return Ok(false);
        }
        let now = self.file.metadata().with_context(|| format!("{}: cannot read", self.label))?;
        ensure!(
            now.len() >= self.metadata.len(),
            "{}: the file shrank while it was being read",
            self.label
        );
        Ok(os::has_changed(&self.metadata, &now))
    }

    /// Removes the source, unless the name now leads to anything but the bytes that were read.
    /// Returns why not, if that is no failure.
    pub fn remove(&self) -> Result<Option<&'static str>> {
        let context = || format!("{}: cannot remove", self.label);
        let now = fs::symlink_metadata(&self.path).with_context(context)?;
        if now.is_symlink() || !self.metadata.is_file() {
            return Ok(Some("it is not a regular file"));
        }
        if os::has_changed(&self.metadata, &now) {
            bail!("{}: not removed, because it changed while it was being read", self.label);
        }
        fs::remove_file(&self.path).with_context(context)?;
        Ok(None)
    }

    fn read_file(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.file_offset != self.position {
            self.file_offset = self.file.seek(SeekFrom::Start(self.position))?;
        }
        let count = self.file.read(out)?;
        self.file_offset += count as u64;
        Ok(count)
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if os::interrupted() {
            return Err(io::Error::other("interrupted"));
        }
        // Past the size it claimed, the file is read, so only a read ever says that it has ended.
        let mapped = self
            .mapping
            .as_mut()
            .and_then(|mapping| mapping.read_at(&self.file, self.position, out));
        let count = mapped.unwrap_or_else(|| {
            self.mapping.take_if(|_| self.position < self.metadata.len());
            self.read_file(out)
        })?;
        self.position += count as u64;
        self.bytes_read += count as u64;
        self.progress.advance(count);
        Ok(count)
    }
}

/// Only for regular files.
impl Seek for Input {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let target = match from {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.metadata.len().checked_add_signed(distance),
        };
        self.position = target.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
