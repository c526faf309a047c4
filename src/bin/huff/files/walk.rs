//! Listing folders, in an order that does not depend on the file system.

use std::fs::{self, FileType};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::text::escape_for_terminal;

/// What `folder` holds, by name. Links are not followed.
pub fn children(folder: &Path) -> Result<Vec<(PathBuf, FileType)>> {
    let list = || -> std::io::Result<Vec<_>> {
        fs::read_dir(folder)?
            .map(|entry| entry.and_then(|entry| Ok((entry.path(), entry.file_type()?))))
            .collect()
    };
    let mut children = list()
        .with_context(|| format!("{}: cannot read the folder", escape_for_terminal(folder)))?;
    children.sort_unstable_by(|(a, _), (b, _)| a.as_os_str().cmp(b.as_os_str()));
    Ok(children)
}

/// The regular files under `path` if it is a folder, or else `path` itself. A folder that cannot
/// be read gives an error in its place, and the rest go on.
pub fn files(path: &Path) -> Vec<Result<PathBuf>> {
    let mut found = Vec::new();
    if path.is_dir() && !crate::args::is_dash(path) {
        add_files(path, &mut found);
    } else {
        found.push(Ok(path.to_owned()));
    }
    found
}

fn add_files(folder: &Path, found: &mut Vec<Result<PathBuf>>) {
    let children = match children(folder) {
        Ok(children) => children,
        Err(error) => return found.push(Err(error)),
    };
    for (path, kind) in children {
        if kind.is_dir() {
            add_files(&path, found);
        } else if kind.is_file() {
            found.push(Ok(path));
        }
    }
}
