//! Going through folders, in an order that does not depend on the file system.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use walkdir::cursor::{Cursor, Dir};
use walkdir::{FileType, Metadata};

use super::pattern::Exclusions;
use crate::messages::warn;
use crate::os::{self, Links};
use crate::text::escape_for_terminal;

/// In a deeper tree, the folders nearest the root are closed and reached by their paths.
const MOST_OPEN: usize = 64;

pub struct Walk {
    pub links: Links,
    pub exclusions: Exclusions,
}

/// A file, folder or symbolic link that a walk has come to.
pub struct Entry<'a> {
    pub path: &'a Path,
    pub kind: FileType,
    parent: Option<&'a Dir>,
    /// `Follow` if it stands for what a link at its path leads to.
    links: Links,
}

pub type Visit<'a> = dyn FnMut(Result<Entry>) -> Result<()> + 'a;

impl Entry<'_> {
    fn place(&self) -> Option<(&Dir, &Path)> {
        self.parent.zip(self.path.file_name().map(Path::new))
    }

    pub fn metadata(&self) -> io::Result<Metadata> {
        match (self.place(), self.links) {
            (Some((parent, name)), Links::Follow) => parent.metadata(name),
            (Some((parent, name)), Links::Keep) => parent.symlink_metadata(name),
            (None, Links::Follow) => walkdir::metadata(self.path),
            (None, Links::Keep) => walkdir::symlink_metadata(self.path),
        }
    }

    pub fn open(&self) -> io::Result<File> {
        let options = os::read_options(self.links);
        match self.place() {
            Some((parent, name)) => parent.open_file_with(name, &options),
            None => options.open(self.path),
        }
    }

    pub fn read_link(&self) -> io::Result<PathBuf> {
        os::read_link(self.parent, self.path)
    }
}

impl Walk {
    /// Visits `root`, which may be reached through a link, and all under it, depth first and by
    /// name. What cannot be read is visited as an error, and the walk goes on unless `visit` fails.
    pub fn run(&self, root: &Path, visit: &mut Visit) -> Result<()> {
        let kind = walkdir::metadata(root).map(|metadata| metadata.file_type());
        let kind = kind.with_context(|| format!("{}: cannot open", escape_for_terminal(root)));
        let is_folder = kind.as_ref().is_ok_and(FileType::is_dir);
        visit(kind.map(|kind| Entry { path: root, kind, parent: None, links: Links::Follow }))?;
        if !is_folder {
            return Ok(());
        }
        let mut cursor =
            Cursor::builder().min_depth(1).max_open(MOST_OPEN).sort_by_file_name().build(root);
        while let Some(found) = cursor.next() {
            let found = match found {
                Ok(found) => found,
                Err(error) => {
                    let label = escape_for_terminal(error.path().unwrap_or(root));
                    let cause = error.into_io_error().unwrap_or(io::ErrorKind::Other.into());
                    visit(Err(anyhow!(cause).context(format!("{label}: cannot read the folder"))))?;
                    continue;
                }
            };
            let (path, kind) = (found.dir_entry().path(), found.dir_entry().file_type());
            let entry = Entry { path, kind, parent: found.parent(), links: Links::Keep };
            if !self.exclusions.cover(path) {
                self.visit_or_follow(entry, visit)?;
            } else if kind.is_dir() {
                cursor.skip_current_dir();
            }
        }
        Ok(())
    }

    /// A link that leads nowhere, or would lead round in a circle, stays a link.
    fn visit_or_follow(&self, entry: Entry, visit: &mut Visit) -> Result<()> {
        if entry.kind.is_symlink() && self.links == Links::Follow {
            let target = Entry { links: Links::Follow, ..entry };
            match target.metadata() {
                Ok(metadata) if !metadata.is_dir() => {
                    return visit(Ok(Entry { kind: metadata.file_type(), ..target }));
                }
                Ok(_) if !leads_back(entry.path) => return self.run(entry.path, visit),
                // It is there, and its data is missed.
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                    let label = escape_for_terminal(entry.path);
                    return visit(Err(anyhow!(error).context(format!("{label}: cannot open"))));
                }
                _ => {}
            }
        }
        visit(Ok(entry))
    }

    /// The regular files under `path` if it is a folder, or else `path` itself. It warns of what
    /// else it meets.
    pub fn files(&self, path: &Path) -> Vec<Result<PathBuf>> {
        if !super::is_folder(path) {
            return vec![Ok(path.to_owned())];
        }
        let mut found = Vec::new();
        let _never_fails = self.run(path, &mut |entry| {
            match entry {
                Err(error) => found.push(Err(error)),
                Ok(Entry { kind, .. }) if kind.is_dir() => {}
                Ok(Entry { kind, path, .. }) if kind.is_file() => found.push(Ok(path.to_owned())),
                Ok(Entry { kind, path, .. }) if kind.is_symlink() => match self.links {
                    Links::Keep => warn(path, "skipped, because it is a symbolic link"),
                    Links::Follow => warn(path, "skipped, because it leads nowhere or in a circle"),
                },
                Ok(Entry { path, .. }) => warn(path, "skipped, because it is not a regular file"),
            }
            Ok(())
        });
        found
    }
}

impl Default for Walk {
    fn default() -> Self {
        Self { links: Links::Keep, exclusions: Exclusions::default() }
    }
}

/// Whether the link leads to a folder that holds one of those on the way to it.
fn leads_back(link: &Path) -> bool {
    let Ok(target) = link.canonicalize() else {
        // The system's limit on links in a path ends any circle.
        return false;
    };
    let mut way = link.ancestors().skip(1).filter_map(|folder| folder.canonicalize().ok());
    way.any(|folder| folder.starts_with(&target))
}
