//! From the paths on the command line to the files of a run.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::pattern::Pattern;
use crate::args::{Search, is_dash};
use crate::messages::{self, Verbosity, warn};
use crate::text::{MOST_NAMED, escape_for_terminal, first_few};

/// Which files of a tree `-r` takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Originals,
    Archives,
}

pub struct Source {
    pub path: PathBuf,
    /// Under `-C`, the folders that its output goes in, to mirror its tree.
    pub subfolder: PathBuf,
}

impl From<PathBuf> for Source {
    fn from(path: PathBuf) -> Self {
        Self { path, subfolder: PathBuf::new() }
    }
}

/// No paths mean standard input. A folder that cannot be read gives an error in its place.
pub fn find(paths: &[PathBuf], search: &Search, wanted: Wanted) -> Vec<Result<Source>> {
    for pattern in &search.exclude {
        if let Some(flaw) = Pattern::new(pattern).flaw() {
            warn(pattern, &escape_for_terminal(format!("in this --exclude, {flaw}")));
        }
    }
    if paths.is_empty() {
        return vec![Ok(PathBuf::from("-").into())];
    }
    let (walk, mut found) = (search.walk(), Vec::new());
    for given in paths {
        // There, the exclusions are about an archive's members.
        let is_extracted = wanted == Wanted::Archives && !search.recursive;
        if !is_dash(given) && !is_extracted && walk.exclusions.cover(given) {
            warn(given, "skipped, because --exclude matches it");
            continue;
        }
        if !search.recursive || is_dash(given) {
            found.push(Ok(given.clone().into()));
            continue;
        }
        let is_wanted = |path: &PathBuf| {
            !super::is_regular(path) || search.suffix.ends(path) == (wanted == Wanted::Archives)
        };
        let (taken, skipped): (Vec<_>, Vec<_>) =
            walk.files(given).into_iter().partition(|path| path.as_ref().map_or(true, is_wanted));
        report_skipped(given, &skipped.into_iter().flatten().collect::<Vec<_>>(), search, wanted);
        found.extend(taken.into_iter().map(|path| path.map(|path| below(given, path))));
    }
    found
}

fn below(given: &Path, path: PathBuf) -> Source {
    let between = path.strip_prefix(given).ok().and_then(Path::parent);
    let name = Path::new(given.file_name().unwrap_or_default());
    Source { subfolder: between.map(|between| name.join(between)).unwrap_or_default(), path }
}

fn report_skipped(given: &Path, skipped: &[PathBuf], search: &Search, wanted: Wanted) {
    if skipped.is_empty() {
        return;
    }
    let names = skipped.iter().map(escape_for_terminal);
    let names = if messages::verbosity() == Verbosity::Verbose || names.len() <= MOST_NAMED {
        Vec::from_iter(names).join(", ")
    } else {
        first_few(names) + ", which -v names"
    };
    let reason = if wanted == Wanted::Archives { "does not end in" } else { "already ends in" };
    warn(given, &format!("skipped what {reason} {}: {names}", search.suffix));
}
