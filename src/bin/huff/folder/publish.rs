//! Moving a complete tree to its real name, or merging it into the folder that is there.
//!
//! If the name is free, publishing is one rename. If a folder has it, the two trees are compared
//! first: what is new moves whole, and a folder that both have is compared in turn. That gives a
//! list of renames, or a conflict before anything has moved. Modes come last, since a read-only
//! folder would block the renames.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

use crate::files::output::{Overwrite, Protected, already_exists};
use crate::files::walk;
use crate::os::{self, Time};
use crate::text::escape_for_terminal;

const OWNER_WRITE: u32 = 0o200;

/// The folders of a tree, relative to its root, with the mode and time that the archive gave.
pub type Folders = BTreeMap<PathBuf, Option<(u32, Time)>>;

/// Every conflict is found before anything moves. Folders that exist keep their own modes.
pub fn publish(
    tree: &Path,
    target: &Path,
    folders: &Folders,
    overwrite: Overwrite,
    protected: &Protected,
) -> Result<()> {
    let mut plan =
        Plan { tree, target, overwrite, protected, moves: Vec::new(), merged: BTreeMap::new() };
    plan.add(Path::new(""), Entry::Folder)?;
    let read_only: Vec<_> = plan
        .merged
        .iter()
        .filter(|(_, mode)| *mode & OWNER_WRITE == 0)
        .map(|(path, &mode)| (join_no_slash(target, path), mode))
        .collect();
    // If a folder is not ours to unlock, the move into it fails and says so.
    read_only.iter().for_each(|(path, mode)| drop(set_mode(path, mode | OWNER_WRITE)));
    let moved = plan.moves.iter().try_for_each(|(path, overwrite)| {
        let to = join_no_slash(target, path);
        rename(&join_no_slash(tree, path), &to, *overwrite)
            .with_context(|| format!("{}: cannot create", escape_for_terminal(&to)))
    });
    read_only.iter().for_each(|(path, mode)| drop(set_mode(path, *mode)));
    moved?;

    // Last, and children first: a read-only folder can be neither filled nor moved.
    for (path, attributes) in
        folders.iter().rev().filter(|(path, _)| !plan.merged.contains_key(*path))
    {
        if let &Some((mode, time)) = attributes {
            let path = join_no_slash(target, path);
            let set = os::set_modified(&path, time).and_then(|()| set_mode(&path, mode));
            set.with_context(|| {
                format!("{}: cannot set its mode or time", escape_for_terminal(&path))
            })?;
        }
    }
    Ok(())
}

struct Plan<'a> {
    tree: &'a Path,
    target: &'a Path,
    overwrite: Overwrite,
    protected: &'a Protected,
    /// What to rename, and whether it replaces a file.
    moves: Vec<(PathBuf, Overwrite)>,
    /// The folders that exist already, with their modes.
    merged: BTreeMap<PathBuf, u32>,
}

#[derive(PartialEq)]
enum Entry {
    Folder,
    FileOrLink,
}

impl Plan<'_> {
    fn add(&mut self, path: &Path, entry: Entry) -> Result<()> {
        let destination = join_no_slash(self.target, path);
        let label = escape_for_terminal(&destination);
        let existing = match fs::symlink_metadata(&destination) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.moves.push((path.to_owned(), Overwrite::Refuse));
                return Ok(());
            }
            other => other.with_context(|| format!("{label}: cannot create"))?,
        };
        let advice = "move it away, or extract elsewhere with -C";
        if entry == Entry::Folder {
            ensure!(existing.is_dir(), "{label}: already exists and is not a folder; {advice}");
            self.merged.insert(path.to_owned(), os::mode(&existing));
            for (child, kind) in walk::children(&self.tree.join(path))? {
                let entry = if kind.is_dir() { Entry::Folder } else { Entry::FileOrLink };
                self.add(&path.join(child.file_name().unwrap_or_default()), entry)?;
            }
        } else {
            ensure!(
                existing.is_file() || existing.is_symlink(),
                "{label}: already exists and is not a file; {advice}"
            );
            self.protected.check(&label, &existing)?;
            ensure!(self.overwrite == Overwrite::Allow, already_exists(&label));
            self.moves.push((path.to_owned(), Overwrite::Allow));
        }
        Ok(())
    }
}

/// Like `join`, but with no slash at the end, which would make the system follow a link.
fn join_no_slash(base: &Path, path: &Path) -> PathBuf {
    base.components().chain(path.components()).collect()
}

fn rename(from: &Path, to: &Path, overwrite: Overwrite) -> io::Result<()> {
    if overwrite == Overwrite::Allow {
        return fs::rename(from, to);
    }
    match TempPath::try_from_path(from)?.persist_noclobber(to) {
        // Without an atomic way it tries a hard link, which a folder cannot have. Renaming a
        // folder can replace only an empty one.
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists && from.is_dir() => {
            fs::rename(from, to)
        }
        other => other.map_err(|failure| failure.error),
    }
}

fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, os::permissions(mode, || path.metadata())?)
}
