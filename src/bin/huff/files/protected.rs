//! The files that no output of a run may replace, even with `-f`: its inputs and earlier outputs.

use std::collections::HashSet;
use std::fs::Metadata;
use std::io;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::args::is_dash;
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
        let is_kept = |metadata: &Metadata| metadata.is_file() || os::is_storage(metadata);
        self.0.extend(if is_dash(path) {
            let file = os::as_file(io::stdin()).ok();
            file.and_then(|file| FileId::of_file(&file, &file.metadata().ok().filter(is_kept)?))
        } else {
            path.metadata()
                .ok()
                .filter(is_kept)
                .and_then(|metadata| FileId::of_path(path, &metadata))
        });
    }

    pub fn check(&self, label: &str, file: Option<FileId>) -> Result<()> {
        ensure!(
            !file.is_some_and(|id| self.0.contains(&id)),
            "{label}: is the same file as an input or an earlier output; choose another name with -o"
        );
        Ok(())
    }
}
