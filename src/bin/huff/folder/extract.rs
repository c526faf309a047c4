//! Unpacking a folder into a private place. It gets its real name only when all is verified.
//!
//! Nothing can be written outside that place. A path may have only plain parts, every folder on
//! it is one that this code made, and nothing is opened unless it is created in the same call.
//! So no link, whenever the archive made it, is ever followed.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::io::{self, BufRead, Read, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::members::{self, Kind, Member};
use super::publish::{self, Folders};
use crate::files::output::{Overwrite, Protected, TEMPORARY_PREFIX};
use crate::os;
use crate::report::{self, Verbosity};
use crate::text::escape_for_terminal;

/// Setuid and setgid are dropped.
const MODE_BITS: u32 = 0o1777;

const COPY_BUFFER_SIZE: usize = 256 << 10;

pub struct Extraction<'a> {
    /// What to call the archive.
    pub label: &'a str,
    /// What to extract; none is everything.
    pub members: &'a [PathBuf],
    pub overwrite: Overwrite,
    pub verbosity: Verbosity,
    pub protected: &'a Protected,
}

impl Extraction<'_> {
    /// Restores the tar stream `input` as `target` in `folder`, or there under the name it has in
    /// the archive. Returns the size of the stream.
    pub fn run(&self, input: impl BufRead, folder: &Path, target: Option<&Path>) -> Result<u64> {
        // Declared first, so that a signal takes effect after the staging folder is gone.
        let _deferred = os::DeferSignals::new();
        let staging = tempfile::Builder::new().prefix(TEMPORARY_PREFIX).tempdir_in(folder);
        let staging = staging.with_context(|| {
            format!("{}: cannot create", escape_for_terminal(target.unwrap_or(folder)))
        })?;
        let mut tree = Tree {
            extraction: self,
            base: staging.path().join("tree"),
            set_aside_prefix: staging.path().join("spare"),
            root: None,
            folders: BTreeMap::new(),
            set_aside: BTreeMap::new(),
            matched: HashSet::new(),
            buffer: vec![0; COPY_BUFFER_SIZE],
        };
        let size =
            members::for_each(input, self.label, |member, content| tree.add(member, content))?;
        if let Some(missing) =
            self.members.iter().find(|member| !tree.matched.contains(member.as_path()))
        {
            anyhow::bail!(
                "{}: has no member {}; `huff list` shows them",
                self.label,
                escape_for_terminal(missing)
            );
        }
        let root = tree
            .root
            .with_context(|| format!("{}: the folder is missing from the archive", self.label))?;
        let target = target.map_or_else(|| folder.join(root), Path::to_owned);
        publish::publish(&tree.base, &target, &tree.folders, self.overwrite, self.protected)?;
        Ok(size)
    }
}

/// The tree as it grows. Its paths are relative to its root.
struct Tree<'a> {
    extraction: &'a Extraction<'a>,
    base: PathBuf,
    set_aside_prefix: PathBuf,
    /// The root's name in the archive.
    root: Option<OsString>,
    folders: Folders,
    /// Where the files are kept that were not asked for, but that a hard link may need.
    set_aside: BTreeMap<PathBuf, PathBuf>,
    matched: HashSet<&'a Path>,
    buffer: Vec<u8>,
}

impl Tree<'_> {
    fn add(&mut self, member: &Member, content: &mut dyn Read) -> Result<()> {
        let label = self.extraction.label;
        let failed = || format!("{label}: cannot extract {}", escape_for_terminal(&member.path));
        ensure!(!os::interrupted(), "{label}: interrupted");
        let path = self.relative_to_root(&member.path).with_context(failed)?;
        let is_root = path.as_os_str().is_empty();
        ensure!(
            !is_root || matches!(member.kind, Kind::Folder),
            "{label}: does not hold a folder; use -c and tar"
        );

        let destination = match (self.select(&path), &member.kind) {
            (Selection::Wanted | Selection::Ancestor, Kind::Folder) => {
                self.make_folder(&path).with_context(failed)?;
                self.folders.insert(path, Some((member.mode & MODE_BITS, member.time)));
                return Ok(());
            }
            (Selection::Wanted, _) => {
                self.make_folder(path.parent().unwrap_or(&path)).with_context(failed)?;
                self.base.join(&path)
            }
            (_, Kind::File) if member.is_hard_linked => {
                let destination =
                    self.set_aside_prefix.with_extension(self.set_aside.len().to_string());
                self.set_aside.insert(path, destination.clone());
                destination
            }
            _ => return Ok(()),
        };
        match &member.kind {
            Kind::File => self.write_file(&destination, member, content),
            Kind::Symlink(target) => os::symlink(target, &destination)
                .and_then(|()| os::set_modified(&destination, member.time))
                .with_context(failed),
            Kind::HardLink(target) => self
                .extracted_file(target)
                .and_then(|file| Ok(fs::hard_link(file, &destination)?))
                .with_context(failed),
            Kind::Folder | Kind::Other => {
                if self.extraction.verbosity == Verbosity::Normal {
                    report::warn(&member.path, "skipped, because it is not a file, folder or link");
                }
                Ok(())
            }
        }
    }

    /// A member's path below the root.
    fn relative_to_root(&mut self, path: &Path) -> Result<PathBuf> {
        let mut parts = path.components().filter(|&part| part != Component::CurDir);
        let is_plain = parts.clone().all(|part| matches!(part, Component::Normal(_)));
        let first = parts.next().filter(|_| is_plain).map(Component::as_os_str);
        ensure!(
            first.is_some_and(|first| self.root.get_or_insert_with(|| first.to_owned()) == first),
            "the path leads outside the folder"
        );
        Ok(parts.collect())
    }

    /// A member can be named as `huff list` shows it, or without the root.
    fn select(&mut self, path: &Path) -> Selection {
        let mut selection = if self.extraction.members.is_empty() {
            Selection::Wanted
        } else {
            Selection::Unwanted
        };
        for member in self.extraction.members {
            let asked = member.strip_prefix(".").unwrap_or(member);
            let asked =
                self.root.as_ref().and_then(|root| asked.strip_prefix(root).ok()).unwrap_or(asked);
            if path.starts_with(asked) {
                self.matched.insert(member);
                selection = Selection::Wanted;
            } else if asked.starts_with(path) && selection == Selection::Unwanted {
                selection = Selection::Ancestor;
            }
        }
        selection
    }

    /// Makes `path` and the folders above it. Anything else that has the name is an error.
    fn make_folder(&mut self, path: &Path) -> io::Result<()> {
        let missing: Vec<&Path> =
            path.ancestors().take_while(|folder| !self.folders.contains_key(*folder)).collect();
        for folder in missing.into_iter().rev() {
            os::create_private_folder(&self.base.join(folder))?;
            self.folders.insert(folder.to_owned(), None);
        }
        Ok(())
    }

    fn extracted_file(&mut self, member: &Path) -> Result<PathBuf> {
        let path = self.relative_to_root(member)?;
        if let Some(destination) = self.set_aside.get(&path) {
            return Ok(destination.clone());
        }
        let destination = self.base.join(&path);
        let is_ours = path.parent().is_some_and(|parent| self.folders.contains_key(parent));
        ensure!(
            is_ours && destination.symlink_metadata().is_ok_and(|file| file.is_file()),
            "it is a hard link to {}, which is not an extracted file",
            escape_for_terminal(member)
        );
        Ok(destination)
    }

    fn write_file(
        &mut self,
        destination: &Path,
        member: &Member,
        content: &mut dyn Read,
    ) -> Result<()> {
        let label = self.extraction.label;
        let failed = || format!("{label}: cannot extract {}", escape_for_terminal(&member.path));
        let mut file = os::create_private_file(destination).with_context(failed)?;
        let mut left = member.size;
        while left > 0 {
            let len = left.min(self.buffer.len() as u64) as usize;
            content
                .read_exact(&mut self.buffer[..len])
                .map_err(|error| members::unreadable(error, label))?;
            file.write_all(&self.buffer[..len]).with_context(failed)?;
            left -= len as u64;
        }
        let complete = || {
            os::set_file_modified(&file, member.time)?;
            file.set_permissions(os::permissions(member.mode & MODE_BITS, || file.metadata())?)?;
            os::close(file)
        };
        complete().with_context(failed)
    }
}

#[derive(PartialEq)]
enum Selection {
    Wanted,
    /// A folder that holds something wanted.
    Ancestor,
    Unwanted,
}
