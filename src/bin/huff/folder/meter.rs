//! Counting what passes on its way out, and how much of a tar stream is the bytes of files.

use std::io::{self, Write};
use std::path::PathBuf;

use tar::Header;

use super::{BLOCK, extras};
use crate::messages::warn;
use crate::os::{SETGID, SETUID};
use crate::report::Sizes;

pub struct Meter<W> {
    output: W,
    total: u64,
    /// Absent unless the bytes are a folder's.
    files: Option<u64>,
    /// The next header starts there, and this much of it has passed.
    header_at: u64,
    header: Vec<u8>,
    /// Whether the end of a tar stream has passed, and whether a member has come after one.
    has_ended: bool,
    is_joined: bool,
    /// Whether a file was setuid or setgid and had no owner, as huff once stored them.
    has_stray_setuid: bool,
    /// What to call the archive, if there are to be warnings of those two.
    label: Option<PathBuf>,
}

impl<W> Meter<W> {
    pub fn new(output: W, frame: &huff::FrameHeader) -> Self {
        let files = frame.is_folder.then_some(0);
        let (has_ended, is_joined, has_stray_setuid, label) = Default::default();
        Self {
            output,
            total: 0,
            files,
            header_at: 0,
            header: Vec::new(),
            has_ended,
            is_joined,
            has_stray_setuid,
            label,
        }
    }

    pub fn sizes(&self, compressed: u64) -> Sizes {
        let original = self.files.unwrap_or(self.total).min(self.total);
        Sizes { original, compressed, tar: self.files.map(|_| self.total) }
    }

    /// Has it warn of what a tar would get wrong without a word. `label` names the archive.
    pub fn warning_of_tar(self, label: &str) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    fn warn_of_news(&self, (was_joined, had_stray_setuid): (bool, bool)) {
        let Some(label) = &self.label else {
            return;
        };
        if self.is_joined && !was_joined {
            warn(label, "holds joined archives; without -i, tar reads only the first");
        }
        if self.has_stray_setuid && !had_stray_setuid {
            let danger = "which tar run as root makes root's unless it gets --no-same-permissions";
            warn(label, &format!("holds a setuid or setgid file with no owner, {danger}"));
        }
    }

    fn count(&mut self, bytes: &[u8]) {
        let start = self.total;
        self.total += bytes.len() as u64;
        let Some(files) = &mut self.files else {
            return;
        };
        while let next = self.header_at.saturating_add(self.header.len() as u64)
            && next < self.total
        {
            let rest = &bytes[(next - start) as usize..];
            self.header.extend(&rest[..rest.len().min(BLOCK - self.header.len())]);
            if self.header.len() == BLOCK {
                let header = Header::from_byte_slice(&self.header);
                let is_zeros = self.header == [0; BLOCK];
                self.is_joined |= self.has_ended && !is_zeros;
                self.has_ended |= is_zeros;
                self.has_stray_setuid |=
                    header.mode().is_ok_and(|mode| mode & (SETUID | SETGID) != 0)
                        && header.entry_type().is_file()
                        && extras::from_fields(header).owner.is_none();
                // The zeros that end a stream have no size.
                let size = header.entry_size().unwrap_or(0);
                *files = files.saturating_add(if header.entry_type().is_file() { size } else { 0 });
                let blocks = size.div_ceil(BLOCK as u64) + 1;
                self.header_at = self.header_at.saturating_add(blocks.saturating_mul(BLOCK as u64));
                self.header.clear();
            }
        }
    }
}

impl<W: Write> Write for Meter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // First, because a tar that has stopped reading ends the program at the next write.
        let known = (self.is_joined, self.has_stray_setuid);
        self.count(bytes);
        self.warn_of_news(known);
        self.output.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
