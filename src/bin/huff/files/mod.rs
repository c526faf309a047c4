//! Reading sources and writing targets so that nothing is lost.

pub mod base;
pub mod batch;
mod feed;
pub mod input;
pub mod output;
pub mod pattern;
pub mod protected;
pub mod sources;
pub mod sparse;
pub mod suffix;
pub mod table;
pub mod trailing;
pub mod transfer;
pub mod walk;

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use crate::args::is_dash;
use crate::os::{self, FileId};

/// What an error calls the place of scratch files.
pub const TEMPORARY_FOLDER: &str = "the temporary folder (set TMPDIR to move it)";

/// The folder that holds `path`, which is empty for the current one.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// What `path` leads to. Standard input has no metadata here, nor has a device that is known by its
/// name. Ask this, and not the path: on Windows that would open a device, or connect to a pipe.
pub fn metadata_at(path: &Path) -> io::Result<Option<Metadata>> {
    if is_stream_name(path) {
        return Ok(None);
    }
    path.metadata().map(Some).map_err(|error| os::clarify(error, path))
}

fn is_stream_name(path: &Path) -> bool {
    is_dash(path) || os::is_device_name(path)
}

pub fn is_missing(path: &Path) -> bool {
    !is_stream_name(path) && path.symlink_metadata().is_err()
}

pub fn is_folder(path: &Path) -> bool {
    matches!(metadata_at(path), Ok(Some(found)) if found.is_dir())
}

pub fn is_regular(path: &Path) -> bool {
    matches!(metadata_at(path), Ok(Some(found)) if found.is_file())
}

/// Whether `path` is a standard stream, a device or a pipe.
pub fn is_stream(path: &Path) -> bool {
    metadata_at(path).is_ok_and(|found| found.is_none_or(|it| !it.is_dir() && !it.is_file()))
}

/// What the input `path` leads to, if the system can tell.
pub fn look_up(path: &Path) -> Option<(Metadata, FileId)> {
    if is_dash(path) {
        return identify(&os::as_file(io::stdin()).ok()?);
    }
    let metadata = metadata_at(path).ok()??;
    FileId::of_path(path, &metadata).map(|id| (metadata, id))
}

/// What the open `file` is, if the system can tell.
fn identify(file: &File) -> Option<(Metadata, FileId)> {
    let metadata = os::metadata_of(file).ok()??;
    FileId::of_file(file, &metadata).map(|id| (metadata, id))
}

/// Puts the right file's name in front of an error from the library.
pub fn label_error(error: huff::Error, input: &str, output: &str) -> anyhow::Error {
    let label = if matches!(error, huff::Error::Write(_)) { output } else { input };
    anyhow::Error::new(error).context(label.to_owned())
}
