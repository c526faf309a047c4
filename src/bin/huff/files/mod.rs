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
pub mod transfer;
pub mod walk;

use std::path::Path;

/// What an error calls the place of scratch files.
pub const TEMPORARY_FOLDER: &str = "the temporary folder (set TMPDIR to move it)";

/// The folder that holds `path`, which is empty for the current one.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Puts the right file's name in front of an error from the library.
pub fn label_error(error: huff::Error, input: &str, output: &str) -> anyhow::Error {
    let label = if matches!(error, huff::Error::Write(_)) { output } else { input };
    anyhow::Error::new(error).context(label.to_owned())
}
