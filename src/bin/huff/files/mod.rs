//! Reading sources and writing targets so that nothing is lost.

pub mod batch;
pub mod input;
pub mod output;
pub mod table;
pub mod walk;

use std::path::Path;

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Puts the right file's name in front of an error from the library.
pub fn label_error(error: huff::Error, input: &str, output: &str) -> anyhow::Error {
    let label = if matches!(error, huff::Error::Write(_)) { output } else { input };
    anyhow::Error::new(error).context(label.to_owned())
}
