//! Writing a folder as a tar stream. The same tree always gives the same bytes: members are in
//! order of name, and owners are left out.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::{self, File, FileType, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tar::{Builder, EntryType, Header};

use super::{HARD_LINKED, format_time};
use crate::files::walk;
use crate::os::{self, FileId};
use crate::progress::Progress;
use crate::report::{self, Verbosity};
use crate::text::escape_for_terminal;

pub struct Packer {
    /// The archive itself, if it lies inside the folder.
    excluded: Vec<FileId>,
    verbosity: Verbosity,
    /// The member name of each file with several names that has been written.
    written: HashMap<FileId, PathBuf>,
    progress: Progress,
}

/// Counts what is written, and remembers a failure, so that it is not blamed on a member.
struct CountingWriter<W> {
    output: W,
    size: u64,
    failed: bool,
}

impl<W: Write> Write for CountingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes).inspect_err(|_| self.failed = true)?;
        self.size += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl Packer {
    pub fn new(excluded: Vec<FileId>, verbosity: Verbosity) -> Self {
        let progress = match verbosity {
            Verbosity::Quiet => Progress::Hidden,
            Verbosity::Normal => Progress::new(None),
        };
        Self { excluded, verbosity, written: HashMap::new(), progress }
    }

    /// Writes `folder` under the name `root`, and returns the size of the stream.
    pub fn pack(
        mut self,
        folder: &Path,
        root: &OsStr,
        output: impl Write,
        output_label: &str,
    ) -> Result<u64> {
        let mut tar = Builder::new(CountingWriter { output, size: 0, failed: false });
        let kind = fs::metadata(folder)
            .with_context(|| format!("{}: cannot open", escape_for_terminal(folder)))?
            .file_type();
        let mut pending = vec![(folder.to_owned(), kind, PathBuf::from(root))];
        while let Some((path, kind, name)) = pending.pop() {
            self.append(&mut tar, &path, kind, &name).with_context(|| {
                match tar.get_ref().failed {
                    true => format!("{output_label}: cannot write"),
                    false => format!("{}: cannot read", escape_for_terminal(&path)),
                }
            })?;
            if kind.is_dir() {
                for (child, kind) in walk::children(&path)?.into_iter().rev() {
                    let name = name.join(child.file_name().unwrap_or_default());
                    pending.push((child, kind, name));
                }
            }
        }
        Ok(tar.into_inner().with_context(|| format!("{output_label}: cannot write"))?.size)
    }

    fn append(
        &mut self,
        tar: &mut Builder<impl Write>,
        path: &Path,
        kind: FileType,
        name: &Path,
    ) -> io::Result<()> {
        if kind.is_dir() {
            let mut header = start_member(tar, &fs::metadata(path)?, EntryType::Directory, None)?;
            tar.append_data(&mut header, name.join(""), io::empty())
        } else if kind.is_symlink() {
            append_link(
                tar,
                &fs::symlink_metadata(path)?,
                EntryType::Symlink,
                name,
                &fs::read_link(path)?,
            )
        } else if kind.is_file() {
            self.append_file(tar, path, name)
        } else {
            self.warn(path, "skipped, because it is not a file, folder or link");
            Ok(())
        }
    }

    fn append_file(
        &mut self,
        tar: &mut Builder<impl Write>,
        path: &Path,
        name: &Path,
    ) -> io::Result<()> {
        let file = os::open_no_follow(path)?;
        let metadata = file.metadata()?;
        let id = os::file_id(&metadata);
        if id.is_some_and(|id| self.excluded.contains(&id)) {
            return Ok(());
        }
        let shared = id.filter(|_| os::has_hard_links(&metadata));
        if let Some(first) = shared.and_then(|id| self.written.get(&id)) {
            return append_link(tar, &metadata, EntryType::Link, name, first);
        }
        self.written.extend(shared.map(|id| (id, name.to_owned())));
        let mut header =
            start_member(tar, &metadata, EntryType::Regular, shared.map(|_| HARD_LINKED))?;
        header.set_size(metadata.len());
        tar.append_data(
            &mut header,
            name,
            Content { file: (&file).take(metadata.len()), progress: &mut self.progress },
        )?;
        if os::has_changed(&metadata, &file.metadata()?) {
            self.warn(path, "it changed while it was being read");
        }
        Ok(())
    }

    fn warn(&self, path: &Path, message: &str) {
        if self.verbosity == Verbosity::Normal {
            self.progress.suspend(|| report::warn(path, message));
        }
    }
}

/// Writes what a plain header cannot hold, if there is any, and returns the header to complete.
fn start_member(
    tar: &mut Builder<impl Write>,
    metadata: &Metadata,
    kind: EntryType,
    comment: Option<&str>,
) -> io::Result<Header> {
    let time = os::modified(metadata);
    let exact_time = (time.0 < 0 || time.1 > 0).then(|| format_time(time));
    let records = [("mtime", exact_time.as_deref()), ("comment", comment)];
    tar.append_pax_extensions(
        records.into_iter().filter_map(|(key, value)| Some((key, value?.as_bytes()))),
    )?;
    let mut header = Header::new_gnu();
    header.set_entry_type(kind);
    header.set_mode(os::mode(metadata));
    header.set_mtime(time.0.max(0) as u64);
    header.set_uid(0);
    header.set_gid(0);
    header.set_size(0);
    Ok(header)
}

fn append_link(
    tar: &mut Builder<impl Write>,
    metadata: &Metadata,
    kind: EntryType,
    name: &Path,
    target: &Path,
) -> io::Result<()> {
    let mut header = start_member(tar, metadata, kind, None)?;
    // `append_link` tidies a short target, and a link should come back to the letter.
    match header.set_link_name_literal(target.as_os_str().as_encoded_bytes()) {
        Ok(()) => tar.append_data(&mut header, name, io::empty()),
        Err(_) => tar.append_link(&mut header, name, target),
    }
}

/// Exactly as many bytes as the header promised, or an error.
struct Content<'a> {
    file: io::Take<&'a File>,
    progress: &'a mut Progress,
}

impl Read for Content<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(out)?;
        if count == 0 && !out.is_empty() && self.file.limit() > 0 {
            return Err(io::Error::other("the file shrank while it was being read"));
        }
        self.progress.advance(count);
        Ok(count)
    }
}
