//! A run over several sources: where each output goes, and what happens after.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::base::BaseFile;
use super::input::{self, Input};
use super::output::{
    Durability, Origin, Original, Output, audience_of, check_name, warn_of_attributes,
};
use super::protected::Protected;
use super::sources::Source;
use super::{folder_of, metadata_at};
use crate::args::{Sources, Targets, is_dash};
use crate::messages::{self, warn};
use crate::os::{self, OpenFolder};
use crate::progress::TALLY;
use crate::report::{Reporter, Sizes};
use crate::text::escape_for_terminal;

/// Where the output of a source went.
#[derive(Clone, Copy)]
pub enum Written {
    ToDisk,
    /// To the disk, but not with all that was to be preserved.
    InPart,
    /// Standard output, a device or a FIFO, where nothing says that it was kept.
    ToStream,
}

pub struct Batch<'a> {
    pub protected: Protected,
    pub reporter: Reporter<'a>,
    base: Option<BaseFile>,
    /// That of the source in hand.
    subfolder: PathBuf,
    /// The folders made for `-C`, which go again if they end up empty, and how many of those are
    /// known to be on the disk.
    made: Vec<PathBuf>,
    synced: usize,
}

impl<'a> Batch<'a> {
    /// `verdict` is what the report of a success starts with.
    pub fn new(
        args: &'a Sources,
        base: Option<BaseFile>,
        found: &[Result<Source>],
        verdict: &'static str,
    ) -> Self {
        let inputs = found.iter().flatten().map(|source| source.path.as_path());
        Self {
            protected: Protected::of(
                inputs.chain(args.shared.table.as_deref()).chain(args.base.as_deref()),
            ),
            base,
            reporter: Reporter::new(args, verdict),
            subfolder: PathBuf::new(),
            made: Vec::new(),
            synced: 0,
        }
    }

    /// Runs `each` on every source, and reports.
    pub fn run(
        mut self,
        found: Vec<Result<Source>>,
        mut each: impl FnMut(&mut Self, &Path) -> Result<Sizes>,
    ) {
        messages::for_each(found, |Source { path, subfolder }| {
            let start = Instant::now();
            self.subfolder = subfolder;
            (self.reporter.part, self.reporter.wrote) = (None, None);
            let label = input::label(&path);
            TALLY.begin(&label);
            let sizes = each(&mut self, &path)?;
            self.reporter.file(&path, &label, sizes, start.elapsed())
        });
        for folder in self.made.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
        self.reporter.total();
    }

    /// The folder for the output of `source`: that of `-C`, made if need be, or else its own.
    pub fn target_folder(&mut self, targets: &Targets, source: &Path) -> Result<PathBuf> {
        let Some(directory) = &targets.directory else {
            return Ok(folder_of(source).to_owned());
        };
        let label = || escape_for_terminal(directory);
        ensure!(!os::is_device_name(directory), "{}: is a device, and not a folder", label());
        let folder = directory.join(&self.subfolder);
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        self.made.extend(missing.iter().rev().copied().map(Path::to_owned));
        let failed = || format!("{}: cannot create the folder", escape_for_terminal(&folder));
        fs::create_dir_all(&folder).with_context(failed)?;
        let mirrored = source.ancestors().skip(1).take(self.subfolder.iter().count());
        for (made, original) in missing.into_iter().zip(mirrored) {
            close_like(made, original).unwrap_or_else(|error| warn_of_attributes(made, &error));
        }
        Ok(folder)
    }

    /// The path for an output called `name`, which is never taken for standard output or a device.
    pub fn target_path(
        &mut self,
        targets: &Targets,
        source: &Path,
        name: &OsStr,
    ) -> Result<PathBuf> {
        let path = self.target_folder(targets, source)?.join(name);
        check_name(&path)?;
        Ok(if is_dash(&path) { Path::new(".").join(path) } else { path })
    }

    pub fn create(&mut self, targets: &Targets, target: &Path) -> Result<Output> {
        let output = Output::create(target, targets.overwrite(), &self.protected)?;
        self.reporter.data_on_stdout |= output.is_stdout;
        Ok(output)
    }

    /// Gives the output of a live `input` its name at once.
    pub fn publish(&mut self, targets: &Targets, input: &Input, output: Output) -> Result<Output> {
        output.publish(origin_of(input, targets), targets.durability())
    }

    pub fn check_base(&self) -> Result<()> {
        self.base.as_ref().map_or(Ok(()), BaseFile::check_unchanged)
    }

    /// Completes the output of `input`, and then removes that if `--rm` was given.
    pub fn commit(&mut self, targets: &Targets, input: &mut Input, output: Output) -> Result<()> {
        if input.finish()? {
            warn(&input.path, "it changed while it was being read");
        }
        let written = self.commit_alone(targets, origin_of(input, targets), output)?;
        self.remove_source(targets, input, written)
    }

    pub fn commit_alone(
        &mut self,
        targets: &Targets,
        origin: Origin,
        output: Output,
    ) -> Result<Written> {
        self.check_base()?;
        self.reporter.wrote = Some(output.label.clone());
        let committed = output.commit(origin, targets.durability())?;
        self.sync_made_folders(targets)?;
        let Some(committed) = committed else {
            return Ok(Written::ToStream);
        };
        self.protected.add(&committed.path);
        Ok(if targets.preserve && !committed.is_whole { Written::InPart } else { Written::ToDisk })
    }

    /// Completes the extraction of `input` into `tree`, and then removes it if `--rm` was given.
    pub fn commit_tree(&mut self, targets: &Targets, input: &Input, tree: &Path) -> Result<()> {
        self.reporter.wrote = Some(escape_for_terminal(tree));
        self.sync_made_folders(targets)?;
        self.remove_source(targets, input, Written::ToDisk)
    }

    /// A folder that never reached the disk would take a synced output with it.
    fn sync_made_folders(&mut self, targets: &Targets) -> Result<()> {
        if targets.durability() == Durability::Cached {
            return Ok(());
        }
        let outcome = if targets.rm { "; the source is not removed" } else { "" };
        for folder in &self.made[self.synced..] {
            let sync =
                || OpenFolder::open(folder_of(folder))?.sync(&OpenFolder::open(folder)?.as_file()?);
            sync()
                .with_context(|| format!("cannot sync {}{outcome}", escape_for_terminal(folder)))?;
        }
        self.synced = self.made.len();
        Ok(())
    }

    /// Carries out `--rm`, if it was given. The output must have been synced.
    fn remove_source(&self, targets: &Targets, input: &Input, written: Written) -> Result<()> {
        if !targets.rm || input.is_stdin() {
            return Ok(());
        }
        let is_base = self.base.as_ref().zip(input.id()).is_some_and(|(base, it)| base.is(it));
        let reason_to_keep = match written {
            _ if is_base => Some("it is the base"),
            Written::ToDisk => input.remove()?,
            Written::InPart => Some("the output lacks some of its attributes"),
            Written::ToStream => Some("the output is not a regular file"),
        };
        reason_to_keep
            .inspect(|reason| warn(&input.path, &format!("not removed, because {reason}")));
        Ok(())
    }
}

fn origin_of<'a>(input: &'a Input, targets: &Targets) -> Origin<'a> {
    let path = &input.path;
    match input.attributes() {
        Some(metadata) => Origin::CopyOf(Original { path, metadata, keep: targets.keep() }),
        None if matches!(metadata_at(path), Ok(Some(found)) if os::is_storage(&found)) => {
            audience_of(path).map_or(Origin::Nothing, Origin::ArchiveFor)
        }
        None => Origin::Nothing,
    }
}

/// Shuts out of the folder `made` those who are shut out of the `original` that it mirrors.
fn close_like(made: &Path, original: &Path) -> std::io::Result<()> {
    let audience = audience_of(original)?;
    if audience.is_everyone() {
        return Ok(());
    }
    audience.admit_to_folder(&OpenFolder::open(made)?.as_file()?)
}
