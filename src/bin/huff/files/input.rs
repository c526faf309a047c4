//! One source: a file, mapped if it can be, or standard input.

use std::cell::Cell;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use huff::{Decoder, Options};

use super::feed::{Feed, LONGEST_WAIT};
use crate::args::is_dash;
use crate::memory;
use crate::os::{self, Mapping};
use crate::progress::{self, Bar, TALLY};
use crate::text::escape_for_terminal;

/// Files in /proc and /sys claim a size of 0 or one page, and may differ on a second read.
pub const MAX_PSEUDO_FILE_SIZE: u64 = 64 << 10;

/// How the bytes of a regular file are fetched.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// Through a memory map, or by reading where the file cannot be mapped.
    Map,
    Read,
}

/// What a read does while a stream has nothing to give.
#[derive(Clone, Copy, PartialEq)]
pub enum Silence {
    Wait,
    /// Fail with `WouldBlock`, once in each silence.
    GiveUp,
}

pub struct Input {
    pub path: PathBuf,
    /// What to call it in a message.
    pub label: String,
    file: File,
    /// The metadata of a regular file, as it was when that was opened.
    regular: Option<Metadata>,
    feed: Feed,
    /// Where it was when it was opened, and where the next read starts.
    start: u64,
    position: u64,
    /// Where it is known to end: that of a copy, or of an archive less its padding.
    end: Option<u64>,
    pub on_silence: Cell<Silence>,
    has_given_up: bool,
    /// Once bytes were read this long ago, a stream's next silence fails a read with `WouldBlock`.
    pub flush_timeout: Option<Duration>,
    flush_due: Option<Instant>,
    pub bytes_read: u64,
    bar: Option<Bar>,
    /// Whether what is read is done with, as it is where no coder reports on it.
    pub is_done_once_read: bool,
}

pub fn label(path: &Path) -> String {
    if is_dash(path) { "standard input".to_owned() } else { escape_for_terminal(path) }
}

impl Input {
    pub fn open(path: &Path, access: Access) -> Result<Self> {
        let opened = if is_dash(path) { os::as_file(io::stdin()) } else { File::open(path) };
        let opened = opened.map_err(|error| os::clarify(error, path));
        let file = opened.with_context(|| format!("{}: cannot open", label(path)))?;
        Self::of_file(path, file, access)
    }

    /// For a `file` that is open already, and goes by the name `path`.
    pub fn of_file(path: &Path, mut file: File, access: Access) -> Result<Self> {
        let label = label(path);
        let metadata = os::metadata_of(&file).with_context(|| format!("{label}: cannot open"))?;
        ensure!(!metadata.as_ref().is_some_and(Metadata::is_dir), "{label}: is a folder");
        let regular = metadata.filter(Metadata::is_file);
        memory::hold_for(regular.as_ref().map(Metadata::len));
        let mut position = 0;
        if regular.is_none() {
            os::grow_pipe_buffer(&file);
        } else if is_dash(path) {
            // Someone before us may have read part of it.
            position = file.stream_position().with_context(|| format!("{label}: cannot read"))?;
        }
        let feed = match &regular {
            Some(metadata) => {
                // In a file system that lives in memory, a map would fill the holes.
                let is_mapped = access == Access::Map && !os::has_holes(metadata);
                let mapping = is_mapped.then(|| Mapping::new(metadata.len()));
                Feed::Regular { mapping, offset: position }
            }
            None => Feed::Stream { put_back: Default::default() },
        };
        Ok(Self {
            path: path.to_owned(),
            label,
            file,
            regular,
            feed,
            start: position,
            position,
            end: None,
            on_silence: Cell::new(Silence::Wait),
            has_given_up: false,
            flush_timeout: None,
            flush_due: None,
            bytes_read: 0,
            bar: None,
            is_done_once_read: false,
        })
    }

    /// Opens a source that should hold compressed data, which nobody types.
    pub fn open_compressed(path: &Path, access: Access) -> Result<Self> {
        ensure!(
            !super::is_folder(path),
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

    pub fn can_seek(&self) -> bool {
        !matches!(self.feed, Feed::Stream { .. })
    }

    pub fn decoder(&mut self, options: &Options) -> huff::Result<Decoder<&mut Self>> {
        if self.can_seek() { Decoder::seekable(self, options) } else { Decoder::new(self, options) }
    }

    /// How far it has come, whether by reading or by seeking.
    pub fn distance(&self) -> u64 {
        self.position.saturating_sub(self.start)
    }

    /// Goes back to where it was when it was opened.
    pub fn restart(&mut self) {
        self.position = self.start;
    }

    /// Goes back to `distance` from its start. A stream must be given the bytes `since` then.
    pub fn go_back(&mut self, distance: u64, since: &[u8]) {
        self.position = self.start + distance;
        if let Feed::Stream { put_back } = &mut self.feed {
            since.iter().rev().for_each(|&byte| put_back.push_front(byte));
        }
    }

    /// From now on it ends at `distance` from its start, and is there.
    pub fn end_at(&mut self, distance: u64) {
        self.position = self.start + distance;
        self.end = Some(self.position);
    }

    /// The metadata that the output should inherit, which only a named regular file has.
    pub fn attributes(&self) -> Option<&Metadata> {
        self.regular.as_ref().filter(|_| !self.is_stdin())
    }

    pub fn id(&self) -> Option<os::FileId> {
        os::FileId::of_file(&self.file, self.regular.as_ref()?)
    }

    /// The size that it had when it was opened, which for a stream is 0.
    fn size(&self) -> u64 {
        self.regular.as_ref().map_or(0, Metadata::len)
    }

    /// Makes it the measure of the job's progress, with a bar if that `may_show`.
    pub fn track_progress(&mut self, may_show: bool) {
        let total = self.size().saturating_sub(self.position);
        progress::set_total(total);
        if may_show && !self.file.is_terminal() || progress::is_forced() {
            self.bar = Bar::new(total);
        }
    }

    /// Whether bytes have waited for `flush_timeout`. If so, the next read starts the clock anew.
    pub fn take_flush_request(&mut self) -> bool {
        self.flush_due.take_if(|due| *due <= Instant::now()).is_some()
    }

    /// Looks at the start of a new input.
    pub fn starts_with(&mut self, prefix: &[u8]) -> Result<bool> {
        let mut start = Vec::new();
        let read = self.take(prefix.len() as u64).read_to_end(&mut start);
        read.with_context(|| format!("{}: cannot read", self.label))?;
        self.go_back(0, &start);
        Ok(start == prefix)
    }

    /// Lets a new input be read more than once, by copying it if need be.
    pub fn make_rereadable(&mut self) -> Result<()> {
        if self.size() > MAX_PSEUDO_FILE_SIZE {
            return Ok(());
        }
        // Only a stream takes long, and its bar has no end to reach too early.
        self.is_done_once_read = !self.can_seek();
        let mut bytes = memory::spool();
        super::transfer::copy(&mut *self, &mut bytes).map_err(|error| {
            let copy = format!("{}: its copy in {}", self.label, super::TEMPORARY_FOLDER);
            super::label_error(error, &self.label, &copy)
        })?;
        (self.feed, self.end) = (Feed::Copy { bytes, start: self.start }, Some(self.position));
        self.restart();
        Ok(())
    }

    /// Call this when the reading is done, before the output is trusted. A file that shrank is
    /// an error, since its last bytes may have been read as zeros. Returns whether it changed.
    pub fn finish(&mut self) -> Result<bool> {
        self.bar = None;
        let Some(before) = &self.regular else {
            return Ok(false);
        };
        let now = self.file.metadata().with_context(|| format!("{}: cannot read", self.label))?;
        ensure!(
            now.len() >= before.len(),
            "{}: the file shrank while it was being read",
            self.label
        );
        Ok(os::has_changed(before, &now))
    }

    /// Removes the source, unless the name now leads to anything but the bytes that were read.
    /// Returns why not, if that is no failure.
    pub fn remove(&self) -> Result<Option<&'static str>> {
        const IRREGULAR: &str = "it is not a regular file";
        let Some(before) = &self.regular else {
            return Ok(Some(IRREGULAR));
        };
        let context = || format!("{}: cannot remove", self.label);
        let now = fs::symlink_metadata(&self.path).with_context(context)?;
        if now.is_symlink() {
            return Ok(Some(IRREGULAR));
        }
        if os::has_changed(before, &now) {
            bail!("{}: not removed, because it changed while it was being read", self.label);
        }
        os::remove_file(&self.path).with_context(context)?;
        Ok(None)
    }
}

impl Read for Input {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let left = self.end.map_or(u64::MAX, |end| end.saturating_sub(self.position));
        let len = left.min(out.len() as u64) as usize;
        if len == 0 {
            return Ok(0);
        }
        let count = loop {
            if os::interrupted() {
                return Err(io::Error::other("interrupted"));
            }
            let to_flush = self.flush_due.map(|due| due.saturating_duration_since(Instant::now()));
            let wait = to_flush.unwrap_or(LONGEST_WAIT).min(LONGEST_WAIT);
            match self.feed.read_at(&self.file, self.position, wait, &mut out[..len]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    if self.flush_due.is_some_and(|due| due <= Instant::now()) {
                        return Err(error);
                    }
                    let is_first = !std::mem::replace(&mut self.has_given_up, true);
                    if is_first && self.on_silence.get() == Silence::GiveUp {
                        return Err(error);
                    }
                }
                count => break count?,
            }
        };
        self.has_given_up = false;
        self.flush_due = self.flush_due.or_else(|| Instant::now().checked_add(self.flush_timeout?));
        self.position += count as u64;
        self.bytes_read += count as u64;
        TALLY.add_read(count);
        progress::reach(if self.is_done_once_read { self.distance() } else { 0 });
        Ok(count)
    }
}

/// Only where [`can_seek`](Input::can_seek) says so.
impl Seek for Input {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let target = match from {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.end.unwrap_or(self.size()).checked_add_signed(distance),
        };
        self.position = target.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
