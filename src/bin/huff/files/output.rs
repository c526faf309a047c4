//! One target, which ends up whole or absent.
//!
//! The bytes go to a temporary file in the target's folder, and a rename then gives that the
//! target's name in one step. Until then an error or a signal removes it, and an older target is
//! untouched. Standard output, a device or a FIFO cannot be renamed over, so it is written in place.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tempfile::TempPath;

use super::folder_of;
use crate::args::is_dash;
use crate::os::{self, FileId, RemoveOnSignal};
use crate::text::escape_for_terminal;

/// What the names of temporary files and folders start with. They do not include the target's
/// name, which may already be as long as a name can be.
pub const TEMPORARY_PREFIX: &str = ".huff-";

/// The files that no output of a run may replace, even with `-f`: its inputs and earlier outputs.
#[derive(Default)]
pub struct Protected(HashSet<FileId>);

impl Protected {
    /// Protects what each path leads to, if that is a regular file.
    pub fn of<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let mut protected = Self::default();
        paths.into_iter().for_each(|path| protected.add(path));
        protected
    }

    pub fn add(&mut self, path: &Path) {
        let metadata = if is_dash(path) {
            os::as_file(io::stdin()).and_then(|file| file.metadata())
        } else {
            fs::metadata(path)
        };
        // A terminal or socket is often both input and output, and is harmed by neither.
        self.0.extend(
            metadata
                .ok()
                .filter(|metadata| metadata.is_file() || os::is_storage(metadata))
                .as_ref()
                .and_then(os::file_id),
        );
    }

    pub fn check(&self, label: &str, metadata: &Metadata) -> Result<()> {
        let is_protected = os::file_id(metadata).is_some_and(|id| self.0.contains(&id));
        ensure!(
            !is_protected,
            "{label}: is the same file as an input or an earlier output; choose another name with -o"
        );
        Ok(())
    }
}

/// Whether a file that already has the target's name may be replaced.
#[derive(Clone, Copy, PartialEq)]
pub enum Overwrite {
    Allow,
    Refuse,
}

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
    file: File,
    pub is_stdout: bool,
    /// Absent for what is written in place: standard output, a device or a FIFO.
    staged: Option<Staged>,
    pub bytes_written: u64,
}

/// Dropping this removes the temporary file.
struct Staged {
    temporary: TempPath,
    _on_signal: RemoveOnSignal,
    target: PathBuf,
    overwrite: Overwrite,
}

impl Output {
    /// Prepares to write `target`, which is `-` for standard output.
    pub fn create(target: &Path, overwrite: Overwrite, protected: &Protected) -> Result<Self> {
        if is_dash(target) {
            let file = os::as_file(io::stdout()).context("standard output: cannot write")?;
            let output = Self::in_place("standard output".to_owned(), file, protected)?;
            return Ok(Self { is_stdout: true, ..output });
        }
        let label = escape_for_terminal(target);
        match fs::symlink_metadata(target) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) if error.kind() == ErrorKind::InvalidFilename => {
                bail!("{label}: {error}; choose another name with -o")
            }
            Err(error) => return Err(error).context(format!("{label}: cannot create")),
            Ok(own) => {
                if let Ok(existing) = fs::metadata(target) {
                    protected.check(&label, &existing)?;
                    ensure!(
                        !existing.is_dir(),
                        "{label}: is a folder; use -C to put the output inside it"
                    );
                    // Such as /dev/stdout, which must not be replaced even when it leads to a file.
                    if own.is_symlink() && is_stdout(&existing) {
                        return Self::create(Path::new("-"), overwrite, protected);
                    }
                    if !existing.is_file() {
                        let file = File::options()
                            .write(true)
                            .open(target)
                            .with_context(|| format!("{label}: cannot open"))?;
                        return Self::in_place(label, file, protected);
                    }
                }
                ensure!(overwrite == Overwrite::Allow, already_exists(&label));
            }
        }
        // A signal between making the file and noting its name would leave it behind.
        let _deferred = os::DeferSignals::new();
        let made = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .make_in(folder_of(target), os::create_private_file);
        let (file, temporary) =
            made.with_context(|| format!("{label}: cannot create"))?.into_parts();
        let staged = Staged {
            _on_signal: RemoveOnSignal::new(&temporary),
            temporary,
            target: target.to_owned(),
            overwrite,
        };
        Ok(Self { label, file, is_stdout: false, staged: Some(staged), bytes_written: 0 })
    }

    fn in_place(label: String, file: File, protected: &Protected) -> Result<Self> {
        protected
            .check(&label, &file.metadata().with_context(|| format!("{label}: cannot write"))?)?;
        os::grow_pipe_buffer(&file);
        Ok(Self { label, file, is_stdout: false, staged: None, bytes_written: 0 })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        let advice = "redirect it, use -f to force it, or see `huff --help`";
        ensure!(
            !self.is_terminal(),
            "{}: will not write compressed data to a terminal; {advice}",
            self.label
        );
        Ok(())
    }

    /// The file being written and the one it will replace, which a folder's archive leaves out.
    pub fn own_ids(&self) -> Vec<FileId> {
        let replaced =
            self.staged.as_ref().and_then(|staged| fs::symlink_metadata(&staged.target).ok());
        self.file.metadata().iter().chain(&replaced).filter_map(os::file_id).collect()
    }

    /// Gives the output its name, and the mode and time of `source`. Returns the path if the
    /// output is a regular file of its own.
    pub fn commit(
        self,
        source: Option<&Metadata>,
        durability: Durability,
    ) -> Result<Option<PathBuf>> {
        let Self { label, file, staged, .. } = self;
        let failed = || format!("{label}: cannot write");
        let Some(Staged { temporary, _on_signal, target, overwrite }) = staged else {
            return os::close(file).map(|()| None).with_context(failed);
        };
        let time = source
            .filter(|source| source.is_file())
            .map_or(Ok(()), |source| file.set_modified(source.modified()?));
        // Some file systems have no modes, which is no reason to withhold the data.
        if let Err(error) = os::copy_permissions(&file, source).and(time) {
            crate::report::warn(&target, &format!("cannot set its mode or time: {error}"));
        }
        if durability == Durability::Synced {
            file.sync_all().with_context(failed)?;
        }
        os::close(file).with_context(failed)?;
        let renamed = match overwrite {
            Overwrite::Allow => temporary.persist(&target),
            Overwrite::Refuse => temporary.persist_noclobber(&target),
        };
        match renamed {
            Ok(()) => {}
            Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => {
                return Err(already_exists(&label));
            }
            Err(failure) => return Err(failure.error).with_context(failed),
        }
        if durability == Durability::Synced {
            os::sync_folder(folder_of(&target)).with_context(failed)?;
        }
        Ok(Some(target))
    }
}

pub fn already_exists(label: &str) -> anyhow::Error {
    anyhow!("{label}: already exists; use -f to replace it")
}

fn is_stdout(metadata: &Metadata) -> bool {
    let stdout = os::as_file(io::stdout()).and_then(|file| file.metadata());
    stdout.is_ok_and(|stdout| os::file_id(&stdout) == os::file_id(metadata))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.bytes_written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
