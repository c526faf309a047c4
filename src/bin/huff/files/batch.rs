//! A run over several sources: which they are, where each output goes, and what happens after.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Context, Result};

use super::input::{self, Input};
use super::output::{Durability, Output, Protected};
use super::walk;
use crate::args::{Sources, Targets, is_dash};
use crate::report::{self, Reporter, Sizes};
use crate::text::escape_for_terminal;

pub const EXTENSION: &str = "huf";

pub fn is_archive_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

/// The paths given, or standard input if there are none.
pub fn or_stdin(paths: &[PathBuf]) -> Vec<PathBuf> {
    if paths.is_empty() { vec!["-".into()] } else { paths.to_vec() }
}

/// Runs `each` on every item. One that fails is reported, and the rest go on.
pub fn for_each<T>(
    items: impl IntoIterator<Item = Result<T>>,
    mut each: impl FnMut(T) -> Result<()>,
) -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for item in items {
        if let Err(error) = item.and_then(&mut each) {
            report::error(&error);
            status = ExitCode::FAILURE;
        }
    }
    status
}

/// What a run does to each source.
#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Compress,
    Decompress,
    Test,
}

impl Operation {
    /// Whether `-r` takes this file of a tree.
    fn applies_to(self, path: &Path) -> bool {
        match self {
            Self::Compress => !is_archive_name(path),
            Self::Decompress | Self::Test => is_archive_name(path),
        }
    }

    /// What the report of a success starts with.
    fn verdict(self) -> &'static str {
        match self {
            Self::Compress | Self::Decompress => "",
            Self::Test => "OK, ",
        }
    }
}

/// Where the output of a source went.
#[derive(Clone, Copy)]
pub enum Written {
    ToDisk,
    /// Standard output, a device or a FIFO, where nothing says that it was kept.
    ToStream,
}

pub struct Batch<'a> {
    pub sources: &'a Sources,
    pub protected: Protected,
    reporter: Reporter<'a>,
    /// Under `-C`, the folders that this source's output goes in, to mirror its tree.
    subfolder: PathBuf,
    /// The folders made for `-C`, which go again if they end up empty.
    made: Vec<PathBuf>,
}

impl<'a> Batch<'a> {
    /// Runs `each` on every source, and reports.
    pub fn run(
        sources: &'a Sources,
        operation: Operation,
        mut each: impl FnMut(&mut Self, &Path) -> Result<Sizes>,
    ) -> ExitCode {
        let mut found = Vec::new();
        for given in or_stdin(&sources.files) {
            let paths =
                if sources.recursive { walk::files(&given) } else { vec![Ok(given.clone())] };
            let is_wanted = |path: &PathBuf| {
                !sources.recursive || !path.is_file() || operation.applies_to(path)
            };
            let with_subfolder = |path: PathBuf| {
                let below = path.strip_prefix(&given).ok().and_then(Path::parent);
                let subfolder =
                    below.map(|below| Path::new(given.file_name().unwrap_or_default()).join(below));
                (subfolder.unwrap_or_default(), path)
            };
            found.extend(
                paths
                    .into_iter()
                    .filter(|path| path.as_ref().map_or(true, is_wanted))
                    .map(|path| path.map(with_subfolder)),
            );
        }
        let inputs = found
            .iter()
            .flatten()
            .map(|(_, path)| path.as_path())
            .chain(sources.shared.table.as_deref());
        let (protected, reporter) =
            (Protected::of(inputs), Reporter::new(sources, operation.verdict()));
        let mut batch =
            Self { sources, protected, reporter, subfolder: PathBuf::new(), made: Vec::new() };
        let status = for_each(found, |(subfolder, path)| {
            let start = Instant::now();
            batch.subfolder = subfolder;
            let sizes = each(&mut batch, &path)?;
            batch.reporter.file(&path, &input::label(&path), sizes, start.elapsed())
        });
        for folder in batch.made.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
        batch.reporter.total();
        status
    }

    /// The target that the flags name outright, if they do.
    pub fn named_target(targets: &Targets) -> Option<PathBuf> {
        targets.output.clone().or(targets.stdout.then(|| "-".into()))
    }

    /// The folder for the output of `source`: that of `-C`, made if need be, or else its own.
    pub fn target_folder(&mut self, targets: &Targets, source: &Path) -> Result<PathBuf> {
        let Some(directory) = &targets.directory else {
            return Ok(source.parent().unwrap_or(source).to_owned());
        };
        let folder = directory.join(&self.subfolder);
        let missing: Vec<&Path> =
            folder.ancestors().take_while(|folder| !folder.exists()).collect();
        self.made.extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(&folder).with_context(|| {
            format!("{}: cannot create the folder", escape_for_terminal(&folder))
        })?;
        Ok(folder)
    }

    /// The path for an output called `name`, which is never taken for standard output.
    pub fn target_path(
        &mut self,
        targets: &Targets,
        source: &Path,
        name: &OsStr,
    ) -> Result<PathBuf> {
        let path = self.target_folder(targets, source)?.join(name);
        Ok(if is_dash(&path) { Path::new(".").join(path) } else { path })
    }

    pub fn create(&mut self, targets: &Targets, target: &Path) -> Result<Output> {
        let output = Output::create(target, targets.overwrite(), &self.protected)?;
        self.reporter.data_on_stdout |= output.is_stdout;
        Ok(output)
    }

    pub fn warn(&self, path: &Path, message: &str) {
        if !self.sources.quiet {
            report::warn(path, message);
        }
    }

    /// Completes the output of `input`, and then removes that if `--rm` was given.
    pub fn commit(&mut self, targets: &Targets, input: &mut Input, output: Output) -> Result<()> {
        if input.finish()? {
            self.warn(&input.path, "it changed while it was being read");
        }
        let durability = if targets.rm { Durability::Synced } else { Durability::Cached };
        let written = match output.commit(input.attributes(), durability)? {
            Some(path) => {
                self.protected.add(&path);
                Written::ToDisk
            }
            None => Written::ToStream,
        };
        self.remove_source(targets, input, written)
    }

    /// Carries out `--rm`, if it was given.
    pub fn remove_source(&self, targets: &Targets, input: &Input, written: Written) -> Result<()> {
        if targets.rm && !input.is_stdin() {
            let reason_to_keep = match written {
                Written::ToDisk => input.remove()?,
                Written::ToStream => Some("the output is not a regular file"),
            };
            if let Some(reason) = reason_to_keep {
                self.warn(&input.path, &format!("not removed, because {reason}"));
            }
        }
        Ok(())
    }
}
