//! One target, which ends up whole or absent.
//!
//! The bytes go to a temporary file in the target's folder, and a rename then gives that the
//! target's name in one step. Until then an error or a signal removes it, and an older target is
//! untouched. Standard output, a device or a FIFO cannot be renamed over, so it is written in place.

mod losses;
mod origin;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, anyhow, bail, ensure};

pub use self::losses::{Losses, warn_of_attributes};
pub use self::origin::{Origin, Original, audience_of};
use super::identify;
use super::protected::Protected;
use super::sparse::SparseWriter;
use crate::args::is_dash;
use crate::messages::CANNOT_PRINT;
use crate::os::{self, Attributes, FileId, OpenFolder, Overwrite, RemoveOnSignal};
use crate::text::escape_for_terminal;

/// How far an output has got when [`Output::commit`] returns.
#[derive(Clone, Copy, PartialEq)]
pub enum Durability {
    /// The system has it, and writes it to the disk in its own time.
    Cached,
    /// It survives a power cut, so its source may be removed.
    Synced,
}

pub struct Output {
    /// What to call it in a message.
    pub label: String,
    sink: Sink,
    pub is_stdout: bool,
    pub bytes_written: u64,
    /// The modification time to give it, whatever its origin has.
    pub time: Option<SystemTime>,
}

/// An output that is a regular file of its own, and has its name.
pub struct Committed {
    pub path: PathBuf,
    /// Whether it got all that was to be preserved.
    pub is_whole: bool,
}

enum Sink {
    /// Standard output, a device, a FIFO, or a live log.
    InPlace(File),
    Staged(SparseWriter, Staged),
}

/// Dropping this removes the temporary file, if it has not been renamed.
struct Staged {
    temporary: Option<(OsString, RemoveOnSignal)>,
    folder: OpenFolder,
    target: PathBuf,
    name: OsString,
    overwrite: Overwrite,
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some((name, _)) = &self.temporary {
            let _ = self.folder.remove_file(name);
        }
    }
}

impl Output {
    /// Prepares to write `target`, which is `-` for standard output.
    pub fn create(target: &Path, overwrite: Overwrite, protected: &Protected) -> Result<Self> {
        if is_dash(target) {
            let file = os::as_file(io::stdout()).context(CANNOT_PRINT)?;
            let output = Self::in_place("standard output".to_owned(), file, protected)?;
            return Ok(Self { is_stdout: true, ..output });
        }
        let label = escape_for_terminal(target);
        if os::is_device_name(target) {
            return Self::open_in_place(label, target, protected);
        }
        check_name(target)?;
        let failed = || format!("{label}: cannot create");
        // A path that ends in a slash or a dot means a folder.
        let ends_in = |name: &&std::ffi::OsStr| {
            target.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes())
        };
        let Some(name) = target.file_name().filter(ends_in).filter(|_| !target.is_dir()) else {
            bail!("{label}: is a folder; name a file in it, or give compress and decompress -C");
        };
        let folder = OpenFolder::open(super::folder_of(target)).with_context(failed)?;
        let own = match folder.find(name) {
            Err(error) if error.kind() == ErrorKind::InvalidFilename => {
                bail!("{label}: {error}; choose another name with -o")
            }
            found => found.with_context(failed)?,
        };
        if let Some(own) = own {
            protected.check(&label, Attributes::from(&own).id)?;
            if let Ok(existing) = fs::metadata(target) {
                let id = FileId::of_path(target, &existing);
                protected.check(&label, id)?;
                // Such as /dev/stdout, which must not be replaced even when it leads to a file.
                if own.is_symlink() && id.is_some_and(is_stdout) {
                    return Self::create(Path::new("-"), overwrite, protected);
                }
                if !existing.is_file() {
                    return Self::open_in_place(label, target, protected);
                }
            }
            ensure!(overwrite == Overwrite::Allow, already_exists(&label));
        }
        // A signal between making the file and noting its name would leave it behind.
        let _deferred = os::DeferSignals::new();
        let (temporary, file) =
            folder.create_temporary(OpenFolder::create_file).with_context(failed)?;
        let on_signal = RemoveOnSignal::new(&folder, &temporary);
        let (target, name) = (target.to_owned(), name.to_owned());
        let staged =
            Staged { temporary: Some((temporary, on_signal)), folder, target, name, overwrite };
        let sink = Sink::Staged(SparseWriter::new(file), staged);
        Ok(Self { label, sink, is_stdout: false, bytes_written: 0, time: None })
    }

    fn open_in_place(label: String, target: &Path, protected: &Protected) -> Result<Self> {
        let file = os::open_in_place(target).with_context(|| format!("{label}: cannot open"))?;
        Self::in_place(label, file, protected)
    }

    fn in_place(label: String, file: File, protected: &Protected) -> Result<Self> {
        let metadata = os::metadata_of(&file).with_context(|| format!("{label}: cannot write"))?;
        protected.check(&label, metadata.and_then(|found| FileId::of_file(&file, &found)))?;
        os::grow_pipe_buffer(&file);
        Ok(Self {
            label,
            sink: Sink::InPlace(file),
            is_stdout: false,
            bytes_written: 0,
            time: None,
        })
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        let advice = "redirect it, use -f to force it, or see `huff --help`";
        ensure!(
            !matches!(&self.sink, Sink::InPlace(file) if file.is_terminal()),
            "{}: will not write compressed data to a terminal; {advice}",
            self.label
        );
        Ok(())
    }

    /// The file being written and the one it will replace, which a folder's archive leaves out.
    pub fn own_ids(&self) -> Vec<FileId> {
        let (file, replaced) = match &self.sink {
            Sink::InPlace(file) => (file, None),
            Sink::Staged(writer, staged) => {
                (writer.file(), staged.folder.find(&staged.name).ok().flatten())
            }
        };
        let written = identify(file).map(|(_, id)| id);
        written.into_iter().chain(replaced.and_then(|old| Attributes::from(&old).id)).collect()
    }

    /// Commits an output that is still empty, and goes on in place, so that it outlives a kill.
    pub fn publish(self, origin: Origin, durability: Durability) -> Result<Self> {
        let Sink::Staged(writer, _) = &self.sink else {
            return Ok(self);
        };
        let label = self.label.clone();
        let file = writer.file().try_clone().with_context(|| format!("{label}: cannot write"))?;
        self.commit(origin, durability)?;
        Self::in_place(label, file, &Protected::of([]))
    }

    /// Gives the output its attributes and its name, unless it was written in place.
    pub fn commit(self, origin: Origin, durability: Durability) -> Result<Option<Committed>> {
        let failed = || format!("{}: cannot write", self.label);
        let (writer, mut staged) = match self.sink {
            Sink::InPlace(file) => {
                let is_file = matches!(os::metadata_of(&file), Ok(Some(found)) if found.is_file());
                if is_file && durability == Durability::Synced {
                    os::sync(&file).with_context(failed)?;
                }
                return os::close(file).map(|()| None).with_context(failed);
            }
            Sink::Staged(writer, staged) => (writer, staged),
        };
        let file = writer.finish().with_context(failed)?;
        let mut losses = Losses::default();
        let inherited = origin.give(&file, &staged.target, &mut losses);
        if let Err(error) = inherited.and(self.time.map_or(Ok(()), |time| file.set_modified(time)))
        {
            warn_of_attributes(&staged.target, &error);
        }
        let synced = (durability == Durability::Synced)
            .then(|| os::sync(&file).and_then(|()| file.try_clone()))
            .transpose()
            .with_context(failed)?;
        os::close(file).with_context(failed)?;
        if let Some((temporary, _)) = &staged.temporary {
            match staged.folder.rename(temporary, (&staged.folder, &staged.name), staged.overwrite)
            {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    return Err(already_exists(&self.label));
                }
                renamed => renamed.with_context(failed)?,
            }
        }
        staged.temporary = None;
        synced.map_or(Ok(()), |file| staged.folder.sync(&file)).with_context(failed)?;
        Ok(Some(Committed { path: std::mem::take(&mut staged.target), is_whole: losses.report() }))
    }
}

/// Refuses a new file or folder at `target` if the system takes that path for something else.
pub fn check_name(target: &Path) -> Result<()> {
    match os::flaw_in_target(target) {
        Some(flaw) => bail!("{}: {flaw}; choose another name with -o", escape_for_terminal(target)),
        None => Ok(()),
    }
}

pub fn already_exists(label: &str) -> anyhow::Error {
    anyhow!("{label}: already exists; use -f to replace it")
}

fn is_stdout(id: FileId) -> bool {
    let stdout = os::as_file(io::stdout()).ok();
    stdout.and_then(|file| identify(&file)).is_some_and(|(_, own)| own == id)
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match &mut self.sink {
            Sink::InPlace(file) => os::write_waiting(file, bytes),
            Sink::Staged(writer, _) => writer.write(bytes),
        }?;
        self.bytes_written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
