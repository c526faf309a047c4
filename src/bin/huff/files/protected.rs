//! The files that no output of a run may replace, even with `-f`: its inputs and earlier outputs.

use std::collections::HashSet;
use std::path::Path;
use std::{fs, io};

use anyhow::{Result, ensure};

use crate::args::is_dash;
use crate::os::{self, Attributes, FileId};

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
        let metadata = if is_dash(path) {
            os::as_file(io::stdin()).and_then(|file| file.metadata())
        } else {
            fs::metadata(path)
        };
        // A terminal or socket is often both input and output, and is harmed by neither.
        let kept = metadata.ok().filter(|metadata| metadata.is_file() || os::is_storage(metadata));
        self.0.extend(kept.and_then(|metadata| Attributes::from(&metadata).id));
    }

    pub fn check(&self, label: &str, file: impl Into<Attributes>) -> Result<()> {
        ensure!(
            !file.into().id.is_some_and(|id| self.0.contains(&id)),
            "{label}: is the same file as an input or an earlier output; choose another name with -o"
        );
        Ok(())
    }
}
