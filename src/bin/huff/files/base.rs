//! The value of `--base`.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use huff::{Base, Error, Options, ReadAt};

use super::input::{Access, Input};
use super::{TEMPORARY_FOLDER, is_folder, label_error, metadata_at, trailing, transfer};
use crate::os::{self, FileId};
use crate::text::escape_for_terminal;

pub struct BaseFile {
    base: Base,
    name: Vec<u8>,
    label: String,
    file: File,
    /// As it was when the file was opened.
    metadata: Metadata,
}

impl BaseFile {
    pub fn open(path: Option<&Path>) -> Result<Option<Self>> {
        let Some(path) = path else {
            return Ok(None);
        };
        let label = format!("the base {}", escape_for_terminal(path));
        ensure!(
            !is_folder(path),
            "{label}: is a folder; give an archive of it, as `huff compress` makes"
        );
        let failed = || format!("{label}: cannot open");
        let is_pipe = metadata_at(path).with_context(failed)?.is_none_or(|found| !found.is_file());
        let file =
            if is_pipe { spool(path, &label)? } else { File::open(path).with_context(failed)? };
        let metadata = file.metadata().with_context(failed)?;
        // It is read and not mapped, so it takes no memory, and is harmless if it shrinks.
        let base = read_less_padding(&file, metadata.len(), &label);
        let base = base.with_context(|| escape_for_terminal(path))?;
        let name = path.file_name().filter(|_| !is_pipe).unwrap_or_default();
        Ok(Some(Self { base, name: name.as_encoded_bytes().to_vec(), label, file, metadata }))
    }

    pub fn add_to(&self, options: Options, stores_name: bool) -> Options {
        options.base(self.base.clone().named(if stores_name { &self.name } else { &[] }))
    }

    /// Call this before an output is trusted. One made from a base that has changed could not be restored.
    pub fn check_unchanged(&self) -> Result<()> {
        let now = self.file.metadata().with_context(|| format!("{}: cannot read", self.label))?;
        ensure!(
            !os::has_changed(&self.metadata, &now),
            "{}: changed while it was in use",
            self.label
        );
        Ok(())
    }

    pub fn is(&self, other: FileId) -> bool {
        FileId::of_file(&self.file, &self.metadata) == Some(other)
    }
}

fn read_less_padding(file: &File, size: u64, label: &str) -> Result<Base> {
    let first = |size| Ok::<_, io::Error>(Base::new(Prefix { file: file.try_clone()?, size }));
    let whole = first(size)?;
    if let Err(Error::BadBase { cause, .. }) = &whole
        && let Error::TrailingBytes { offset, .. } = **cause
    {
        let mut input = Input::of_file(Path::new(label), file.try_clone()?, Access::Read)?;
        if trailing::is_padding(&mut input, offset)? {
            return Ok(first(offset)??);
        }
    }
    Ok(whole?)
}

/// A copy of a pipe, in a file with no name.
fn spool(path: &Path, label: &str) -> Result<File> {
    let mut copy = tempfile::tempfile().context(TEMPORARY_FOLDER)?;
    transfer::copy(Input::open(path, Access::Read)?, &mut copy)
        .map_err(|error| label_error(error, label, TEMPORARY_FOLDER))?;
    Ok(copy)
}

/// The first `size` bytes of a file.
struct Prefix {
    file: File,
    size: u64,
}

impl ReadAt for Prefix {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        // Indexing a large base takes seconds, which a signal should not have to wait for.
        if os::interrupted() {
            return Err(io::Error::other("interrupted"));
        }
        let len = self.size.saturating_sub(offset).min(buffer.len() as u64);
        self.file.read_at(&mut buffer[..len as usize], offset)
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.size)
    }
}
