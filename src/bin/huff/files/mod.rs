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

use std::fs::Metadata;
use std::path::Path;

use crate::args::is_dash;
use crate::os::{self, FileId};

/// What an error calls the place of scratch files.
pub const TEMPORARY_FOLDER: &str = "the temporary folder (set TMPDIR to move it)";

/// The folder that holds `path`, which is empty for the current one.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub fn is_missing(path: &Path) -> bool {
    !is_dash(path) && path.symlink_metadata().is_err()
}

/// What the input `path` leads to, if the system can tell.
pub fn look_up(path: &Path) -> Option<(Metadata, FileId)> {
    if is_dash(path) {
        let file = os::as_file(std::io::stdin()).ok()?;
        let metadata = file.metadata().ok()?;
        return FileId::of_file(&file, &metadata).map(|id| (metadata, id));
    }
    let metadata = path.metadata().ok()?;
    FileId::of_path(path, &metadata).map(|id| (metadata, id))
}

/// Puts the right file's name in front of an error from the library.
pub fn label_error(error: huff::Error, input: &str, output: &str) -> anyhow::Error {
    let label = if matches!(error, huff::Error::Write(_)) { output } else { input };
    anyhow::Error::new(error).context(label.to_owned())
}
