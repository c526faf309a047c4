//! Windows.
//!
//! Files are read rather than mapped, an interrupt can leave a temporary file behind, and a mode
//! is only "read-only" or not. There are no owners, ACLs or extended attributes.

mod folder;
mod limits;
mod links;
mod metadata;
mod names;
mod ownership;
mod remove;
mod rename;
mod streams;
mod sync;
mod wildcards;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub use folder::*;
pub use limits::*;
pub use links::*;
pub use metadata::*;
pub use names::*;
pub use ownership::*;
pub use remove::remove_file;
pub use streams::*;
pub use sync::*;
pub use wildcards::expand_wildcards;

use super::OpenFolder;

pub fn prepare_process() {}

/// Whether `error` is the system's, and has one of these `codes`.
fn has_code(error: &io::Error, codes: &[u32]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code.cast_unsigned()))
}

/// Names the cause of a failure to open `path`, where the system's words would hide it.
pub fn clarify(error: io::Error, path: &Path) -> io::Error {
    let cause = match error.kind() {
        ErrorKind::InvalidFilename if wildcards::has_wildcards(path) => {
            "no file has that name; * and ? must match one, and be in an operand without quotes"
        }
        ErrorKind::PermissionDenied if !is_device_name(path) && path.is_dir() => "it is a folder",
        _ => return error,
    };
    io::Error::new(error.kind(), cause)
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub struct Mapping;

impl Mapping {
    pub fn new(_size: u64) -> Self {
        Self
    }

    pub fn size(&self) -> u64 {
        0
    }

    pub fn read_at(
        &mut self,
        _file: &File,
        _position: u64,
        _out: &mut [u8],
    ) -> Option<io::Result<usize>> {
        None
    }
}

pub struct RemoveOnSignal;

impl RemoveOnSignal {
    pub fn new(_folder: &OpenFolder, _name: &OsStr) -> Self {
        Self
    }
}

pub struct DeferSignals;

impl DeferSignals {
    pub fn new() -> Self {
        Self
    }
}

pub fn interrupted() -> bool {
    false
}
