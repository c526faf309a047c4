//! The files that no output of a run may replace, even with `-f`: its inputs and earlier outputs.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, ensure};

use super::look_up;
use crate::os::{self, FileId};

#[derive(Default)]
pub struct Protected(HashSet<FileId>);

impl Protected {
    /// Protects what each path leads to, if that is a regular file.
    pub fn of<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let mut protected = Self::default();
        paths.into_iter().for_each(|path| protected.add(path));
        protected
    }

    pub fn add(&mut self, path: &Path) {
        // A terminal or socket is often both input and output, and is harmed by neither.
        let kept = look_up(path).filter(|(found, _)| found.is_file() || os::is_storage(found));
        self.0.extend(kept.map(|(_, id)| id));
    }

    pub fn check(&self, label: &str, file: Option<FileId>) -> Result<()> {
        ensure!(
            !file.is_some_and(|id| self.0.contains(&id)),
            "{label}: is the same file as an input or an earlier output; choose another name with -o"
        );
        Ok(())
    }
}
