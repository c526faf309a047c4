//! Expanding `*` and `?`, which the shells of Windows leave to the program.
//!
//! Brackets are common in names, and stand for themselves.
#![allow(unsafe_code)]

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf, is_separator};

use glob::{MatchOptions, Pattern};
use wild::parser::{CharCode, CommandLineWParser};
use windows_sys::Win32::System::Environment::GetCommandLineW;

const WILDCARDS: [char; 2] = ['*', '?'];

/// Replaces each of `operands` that has wildcards by the paths that it matches. One stays as it is
/// if it was in quotes, matches nothing, or is the very name of a file that another system has made.
pub fn expand_wildcards(operands: &mut Vec<PathBuf>) {
    let unquoted = words_with_bare_wildcards(command_line());
    for operand in std::mem::take(operands) {
        let word =
            operand.to_str().filter(|word| unquoted.contains(*word) && has_wildcards(&operand));
        let found = word.and_then(as_glob).map(|glob| find(&glob)).unwrap_or_default();
        let is_literal = found.is_empty() || found.iter().any(|path| path == without_dot(&operand));
        operands.extend(if is_literal { vec![operand] } else { found });
    }
}

/// Whether `path` has a `*` or a `?` after any prefix such as `\\?\C:`.
pub(super) fn has_wildcards(path: &Path) -> bool {
    let is_pattern = |part| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(WILDCARDS));
    path.components().any(is_pattern)
}

/// The glob crate drops a `.` from the start of what it finds.
fn without_dot(path: &Path) -> &Path {
    path.strip_prefix(".").unwrap_or(path)
}

/// As it was typed, with its quotes.
fn command_line() -> &'static [u16] {
    // SAFETY: the system returns a string that ends in a zero. It lasts as long as the process, and
    // nothing in this program writes to it.
    unsafe {
        let start = GetCommandLineW();
        let len = (0..).take_while(|&index| *start.add(index) != 0).count();
        std::slice::from_raw_parts(start, len)
    }
}

/// The words of `line` that have wildcards, and none of them in quotes. The rest of such a word may
/// be quoted, as in `"My Files"\*.txt`.
fn words_with_bare_wildcards(line: &[u16]) -> HashSet<String> {
    let is_wildcard = |unit: u16| WILDCARDS.iter().any(|&wildcard| wildcard as u16 == unit);
    let (mut parser, mut words) = (CommandLineWParser::new(line), HashSet::new());
    loop {
        let (mut word, mut has_quoted_wildcard) = (Vec::new(), false);
        let has_word = parser.accumulate_next(|code| {
            let (CharCode::Quoted(unit) | CharCode::Unquoted(unit)) = code;
            // The question mark of `\\?\` is no wildcard.
            let is_in_prefix = word == [u16::from(b'\\'); 2];
            has_quoted_wildcard |=
                matches!(code, CharCode::Quoted(_)) && is_wildcard(unit) && !is_in_prefix;
            word.push(unit);
        });
        if !has_word {
            return words;
        }
        if !has_quoted_wildcard && word.iter().copied().any(is_wildcard) {
            words.extend(String::from_utf16(&word));
        }
    }
}

/// `word` as the glob crate must be given it. That takes a prefix to the letter already.
fn as_glob(word: &str) -> Option<String> {
    let prefix_len = match Path::new(word).components().next()? {
        Component::Prefix(prefix) => prefix.as_os_str().len(),
        _ => 0,
    };
    let (prefix, rest) = word.split_at_checked(prefix_len)?;
    let mut glob = prefix.to_owned();
    for letter in rest.chars() {
        match letter {
            // Two stars would reach into every folder below.
            '*' if glob.ends_with('*') => {}
            '[' | ']' => glob += &Pattern::escape(&letter.to_string()),
            _ => glob.push(letter),
        }
    }
    Some(glob)
}

/// The paths that match, in order of name. As in a shell, a folder that cannot be listed has none.
fn find(glob: &str) -> Vec<PathBuf> {
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let paths = glob::glob_with(glob, options).into_iter().flatten().flatten();
    // A file called `-` must not be taken for standard input.
    let as_file =
        |path: PathBuf| if path == Path::new("-") { Path::new(".").join(path) } else { path };
    paths.filter(|path| !has_wildcard_for_dots(glob, path)).map(as_file).collect()
}

/// Whether a wildcard has matched `.` or `..`, as the crate lets `.*` do. With `-r --rm`, that would
/// reach all of the folder above.
fn has_wildcard_for_dots(glob: &str, path: &Path) -> bool {
    let path = path.to_string_lossy();
    let [patterns, names] =
        [glob, &path].map(|text| text.rsplit(is_separator).filter(|name| !name.is_empty()));
    patterns.zip(names).any(|(pattern, name)| matches!(name, "." | "..") && pattern != name)
}
