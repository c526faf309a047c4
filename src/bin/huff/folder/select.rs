//! Which members are wanted, and whether each lies below the root of its tar stream.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::MAX_PATH;
use super::member::{Kind, Member};
use crate::files::pattern::{Exclusions, Pattern};
use crate::text::escape_for_terminal;

pub struct Selection<'a> {
    /// The values of `--member`, and whether each has matched. None means everything.
    asked: Vec<(&'a Path, Pattern, bool)>,
    exclusions: Exclusions,
    /// The name that every path of this tar stream starts with, once one has been seen.
    root: Option<OsString>,
    /// Those of all the streams so far.
    roots: HashSet<OsString>,
}

/// A member that has been checked, with paths that start with its root.
pub struct Placed {
    pub path: PathBuf,
    /// The file that a hard link leads to.
    pub linked: PathBuf,
    pub is_wanted: bool,
}

impl<'a> Selection<'a> {
    pub fn new(members: &'a [PathBuf], exclusions: Exclusions) -> Self {
        let ask = |member: &'a PathBuf| {
            (member.as_path(), Pattern::new(member.strip_prefix(".").unwrap_or(member)), false)
        };
        Self {
            asked: members.iter().map(ask).collect(),
            exclusions,
            root: None,
            roots: HashSet::new(),
        }
    }

    pub fn is_partial(&self) -> bool {
        !self.asked.is_empty()
    }

    /// Absent once a second has been seen.
    pub fn only_root(&self) -> Option<&OsStr> {
        self.root.as_deref().filter(|_| self.roots.len() == 1)
    }

    /// Lets the next path have a new root.
    pub fn start_stream(&mut self) {
        self.root = None;
    }

    /// Checks the next `member` of the archive that `label` names.
    pub fn place(&mut self, member: &Member, label: &str) -> Result<Placed> {
        if member.follows_end {
            self.start_stream();
        }
        let target = if let Kind::HardLink(target) = &member.kind { Some(target) } else { None };
        let paths = self
            .check(&member.path)
            .and_then(|path| Ok((path, target.map(|target| self.check(target)).transpose()?)));
        let (path, linked) = paths.with_context(|| member.cannot_extract(label))?;
        ensure!(
            path.iter().nth(1).is_some() || matches!(member.kind, Kind::Folder),
            "{label}: does not hold a folder; use -c and tar"
        );
        let is_wanted = self.wants(&path);
        Ok(Placed { path, linked: linked.unwrap_or_default(), is_wanted })
    }

    /// A member's path with only plain names in it, of which the first is the root.
    fn check(&mut self, path: &Path) -> Result<PathBuf> {
        ensure!(path.as_os_str().len() <= MAX_PATH, "the path is over the limit of 16 KiB");
        let parts = path.components().filter(|&part| part != Component::CurDir);
        let is_plain = parts.clone().all(|part| matches!(part, Component::Normal(_)));
        let first = parts.clone().next().filter(|_| is_plain).map(Component::as_os_str);
        if self.root.is_none() {
            self.root = first.map(ToOwned::to_owned);
            self.roots.extend(self.root.clone());
        }
        ensure!(
            first.is_some() && first == self.root.as_deref(),
            "the path leads outside the folder"
        );
        Ok(parts.collect())
    }

    /// A member can be named as `huff list` shows it, or by its path below the root.
    pub fn wants(&mut self, whole: &Path) -> bool {
        let (mut below, mut is_wanted) = (whole.iter(), self.asked.is_empty());
        below.next();
        for (given, pattern, has_matched) in &mut self.asked {
            let first = given.strip_prefix(".").unwrap_or(given).iter().next();
            let names_root = first.is_some_and(|first| self.roots.contains(first));
            if pattern.covers(whole) || !names_root && pattern.covers(below.as_path()) {
                (is_wanted, *has_matched) = (true, true);
            }
        }
        is_wanted && !self.exclusions.cover(whole)
    }

    /// Fails if the archive has ended without all that was asked for.
    pub fn check_found(&self, label: &str) -> Result<()> {
        if let Some((missing, ..)) = self.asked.iter().find(|(.., has_matched)| !has_matched) {
            bail!(
                "{label}: has no member {}; `huff list` shows them",
                escape_for_terminal(missing)
            );
        }
        ensure!(self.root.is_some(), "{label}: the folder is missing from the archive");
        Ok(())
    }
}
