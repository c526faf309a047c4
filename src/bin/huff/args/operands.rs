//! Operands that are not simply files: wildcards, and what another archiver would have taken for
//! members or for the output.

use std::path::{Component, Path, PathBuf};

use super::{Command, Compress, Decompress, Sources, Test, wrong_usage};
use crate::files::input::{Access, Input};
use crate::files::{is_missing, is_regular};
use crate::os;
use crate::text::escape_for_terminal;

/// Expands wildcards, where the shell leaves that to the program. The value of an option, such as
/// that of `--exclude`, is no operand and stays as it is.
pub fn expand_wildcards(command: &mut Command) {
    match command {
        Command::Compress(Compress { sources, .. })
        | Command::Decompress(Decompress { sources, .. })
        | Command::Test(Test { sources, .. }) => os::expand_wildcards(&mut sources.files),
        Command::List(listing) => os::expand_wildcards(&mut listing.list.files),
        Command::Train(train) => os::expand_wildcards(&mut train.files),
        Command::Bench(bench) => os::expand_wildcards(&mut bench.paths),
        Command::Explain(explain) => explain.file = explain.file.as_deref().and_then(only_match),
        Command::Completions { .. } | Command::Man => {}
    }
}

fn only_match(operand: &Path) -> Option<PathBuf> {
    let mut files = vec![operand.to_owned()];
    os::expand_wildcards(&mut files);
    if files.len() > 1 {
        let (pattern, count) = (operand.display(), files.len());
        wrong_usage(&format!("{pattern} matches {count} files, but explain takes one"));
    }
    files.pop()
}

/// Advice for `huff d a.huf some/path`, as one would type it for tar. Going on would extract all of
/// the folder, and with `-f` replace every file in it.
pub fn find_members(Decompress { sources, member, .. }: &Decompress) -> Option<String> {
    let (archive, rest @ [first, ..]) = sources.files.split_first()? else {
        return None;
    };
    let suffix = &sources.search.suffix;
    let root = suffix.stem_of(archive).unwrap_or_default();
    let is_member = |path: &PathBuf| {
        let mut names = path.components().filter(|&name| name != Component::CurDir);
        let is_under_root = names.next().is_some_and(|name| name.as_os_str() == root);
        !suffix.ends(path) && (is_missing(path) || is_under_root && !sources.search.recursive)
    };
    let is_likely = member.is_empty() && rest.iter().all(is_member) && holds_folder(archive);
    let [archive, first] = [archive, first].map(escape_for_terminal);
    is_likely.then(|| {
        let example = format!("`huff decompress {archive} --member {first}`");
        format!("{first} is no archive; to extract one member of a folder, write {example}")
    })
}

fn holds_folder(archive: &Path) -> bool {
    let header = || {
        let mut input = Input::open(archive, Access::Read).ok()?;
        input.decoder(&huff::Options::new()).ok()?.header().ok()
    };
    is_regular(archive) && header().is_some_and(|header| header.is_folder)
}

impl Sources {
    /// Whether `path` is one of several operands, and is not there.
    pub fn is_stray(&self, path: &Path) -> bool {
        self.files.len() > 1 && is_missing(path)
    }
}
