//! Files, names and permissions on Unix.

mod folder;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc;
mod limits;
mod mapping;
mod ownership;
mod signals;
mod streams;
mod sync;

use std::ffi::OsStr;
pub use std::fs::remove_file;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

pub use folder::*;
pub use limits::*;
pub use mapping::Mapping;
use nix::sys::stat::{self, Mode};
pub use ownership::*;
pub use signals::{DeferSignals, RemoveOnSignal, interrupted};
pub use streams::*;
pub use sync::*;
use walkdir::os::unix::MetadataExt as _;

use super::Attributes;

pub fn prepare_process() {
    signals::install();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::use_one_malloc_arena();
}

/// What makes a file the same file under any name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of_file(_file: &File, metadata: &Metadata) -> Option<Self> {
        Attributes::from(metadata).id
    }

    pub fn of_path(_path: &Path, metadata: &Metadata) -> Option<Self> {
        Attributes::from(metadata).id
    }

    pub fn device(self) -> u64 {
        self.0
    }
}

/// The two kinds of metadata have the same methods, but share no trait.
macro_rules! attributes_from {
    ($($metadata:ty),*) => {$(
        impl From<&$metadata> for Attributes {
            fn from(metadata: &$metadata) -> Self {
                Self {
                    id: Some(FileId(metadata.dev(), metadata.ino())),
                    mode: metadata.mode() & 0o7777,
                    time: (metadata.mtime(), metadata.mtime_nsec() as u32),
                    user: Some(metadata.uid()),
                    group: Some(metadata.gid()),
                }
            }
        }
    )*};
}
attributes_from!(Metadata, walkdir::Metadata);

/// Whether anything was done to a file between two looks. The change time cannot be set back.
pub fn has_changed(before: &Metadata, after: &Metadata) -> bool {
    let state = |file: &Metadata| {
        (file.dev(), file.ino(), file.len(), file.modified().ok(), file.ctime(), file.ctime_nsec())
    };
    state(before) != state(after)
}

pub fn has_hard_links(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

pub fn has_holes(metadata: &Metadata) -> bool {
    metadata.blocks().saturating_mul(512) < metadata.len()
}

/// Whether what is written to this device or FIFO is what would be read from it.
pub fn is_storage(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device() || metadata.file_type().is_fifo()
}

/// Whether what one reader takes from it is gone for all others, as with a pipe, a socket, a terminal
/// or a tape.
pub fn is_read_once(metadata: &Metadata) -> bool {
    /// These give the same to every reader.
    const REPEATABLE: [&str; 2] = ["/dev/null", "/dev/zero"];
    let is_this = |path| Path::new(path).metadata().is_ok_and(|it| it.rdev() == metadata.rdev());
    let kind = metadata.file_type();
    kind.is_fifo() || kind.is_socket() || kind.is_char_device() && !REPEATABLE.iter().any(is_this)
}

/// The system's words for a failure to open `path` are clear as they are.
pub fn clarify(error: io::Error, _path: &Path) -> io::Error {
    error
}

/// A network file system may report a failed write only now.
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

#[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
pub fn umask() -> u32 {
    // The mask can be read only by setting it.
    let mask = stat::umask(Mode::from_bits_truncate(0o077));
    stat::umask(mask);
    mask.bits().into()
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// `path` as an archive spells it.
pub fn with_slashes(path: PathBuf) -> PathBuf {
    path
}

/// The shell has done that.
pub fn expand_wildcards(_operands: &mut Vec<PathBuf>) {}
