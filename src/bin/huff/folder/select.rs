//! Which members are wanted, and where each lies below the archive's root.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::MAX_PATH;
use crate::files::pattern::{Exclusions, Pattern};
use crate::text::escape_for_terminal;

pub struct Selection<'a> {
    /// The values of `--member`, and whether each has matched. None means everything.
    asked: Vec<(&'a Path, Pattern, bool)>,
    exclusions: Exclusions,
    /// The name that every path starts with, once one has been seen.
    root: Option<OsString>,
}

impl<'a> Selection<'a> {
    pub fn new(members: &'a [PathBuf], exclusions: Exclusions) -> Self {
        let ask = |member: &'a PathBuf| {
            (member.as_path(), Pattern::new(member.strip_prefix(".").unwrap_or(member)), false)
        };
        Self { asked: members.iter().map(ask).collect(), exclusions, root: None }
    }

    pub fn is_partial(&self) -> bool {
        !self.asked.is_empty()
    }

    pub fn root(&self) -> &OsStr {
        self.root.as_deref().unwrap_or_default()
    }

    /// A member's path below the root. It has only plain names in it.
    pub fn below_root(&mut self, path: &Path) -> Result<PathBuf> {
        ensure!(path.as_os_str().len() <= MAX_PATH, "the path is over the limit of 16 KiB");
        let mut parts = path.components().filter(|&part| part != Component::CurDir);
        let is_plain = parts.clone().all(|part| matches!(part, Component::Normal(_)));
        let first = parts.next().filter(|_| is_plain).map(Component::as_os_str);
        ensure!(
            first.is_some_and(|first| self.root.get_or_insert_with(|| first.to_owned()) == first),
            "the path leads outside the folder"
        );
        Ok(parts.collect())
    }

    /// A member can be named as `huff list` shows it, or by its path below the root.
    pub fn wants(&mut self, whole: &Path, below: &Path) -> bool {
        let (root, mut is_wanted) =
            (self.root.as_deref().unwrap_or_default(), self.asked.is_empty());
        for (given, pattern, has_matched) in &mut self.asked {
            let names_root = given.strip_prefix(".").unwrap_or(given).starts_with(root);
            if pattern.covers(whole) || !names_root && pattern.covers(below) {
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
