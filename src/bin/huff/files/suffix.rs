//! The ending of a compressed file's name.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf, is_separator};

use crate::os::path_from_bytes;
use crate::text::escape_for_terminal;

#[derive(Clone)]
pub struct Suffix(OsString);

impl Suffix {
    pub const USUAL: &str = ".huf";

    pub fn new(suffix: OsString) -> Result<Self, &'static str> {
        if suffix.is_empty() || suffix.to_string_lossy().contains(is_separator) {
            return Err("a suffix cannot be empty or hold a slash");
        }
        Ok(Self(suffix))
    }

    pub fn add_to(&self, name: &OsStr) -> OsString {
        [name, &self.0].join(OsStr::new(""))
    }

    pub fn ends(&self, path: &Path) -> bool {
        self.stem_of(path).is_some()
    }

    /// The last name of `path` without this suffix or the usual one, in either case of letters.
    pub fn stem_of(&self, path: &Path) -> Option<PathBuf> {
        let name = path.file_name()?.as_encoded_bytes();
        [self.0.as_encoded_bytes(), Self::USUAL.as_bytes()].into_iter().find_map(|suffix| {
            let (stem, end) = name.split_at(name.len().checked_sub(suffix.len())?);
            let stem = path_from_bytes(stem);
            (end.eq_ignore_ascii_case(suffix) && stem.file_name().is_some()).then_some(stem)
        })
    }
}

impl Default for Suffix {
    fn default() -> Self {
        Self(Self::USUAL.into())
    }
}

impl std::fmt::Display for Suffix {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&escape_for_terminal(&self.0))
    }
}
