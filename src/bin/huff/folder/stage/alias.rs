//! Telling a name that has come twice from one that the file system takes for another.
//!
//! Many ignore case, some the form of accents too, and NTFS gives a long name a short one as well.
//! No rule here could match them all. So the file system decides: a name is an alias if it is taken,
//! and yet is not in its folder's listing.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Stage;
use crate::files::folder_of;

/// The names that were waiting in the last folder asked about, and in those above it. Joined
/// archives may ask about every member, and a listing for each would take quadratic time.
#[derive(Default)]
pub struct Listings(Vec<(PathBuf, HashSet<OsString>)>);

impl Stage<'_> {
    /// For a `path` that could not be made because it, or a folder above it, was there already.
    pub fn is_alias(&mut self, path: &Path) -> bool {
        let inner = self.inner(path);
        let unmade = inner.ancestors().take_while(|above| !self.folders.contains_key(*above));
        let Some(taken) = unmade.last() else {
            return false;
        };
        match self.is_waiting_as_spelt(taken) {
            Ok(is_waiting) => !is_waiting,
            // Its folder has a room already, which was made under another spelling.
            Err(error) => error.kind() == ErrorKind::AlreadyExists,
        }
    }

    pub(super) fn is_waiting_as_spelt(&mut self, inner: &Path) -> io::Result<bool> {
        let (folder, name) = (folder_of(inner), inner.file_name().unwrap_or_default());
        self.listings.0.retain(|(listed, _)| folder.starts_with(listed));
        match self.listings.0.pop_if(|(listed, _)| listed == folder) {
            Some(listing) if listing.1.contains(name) => self.listings.0.push(listing),
            // The name may have come since.
            _ => {
                let names = self.workplace(folder)?.children()?.into_iter().map(|(name, _)| name);
                self.listings.0.push((folder.to_owned(), names.collect()));
            }
        }
        Ok(self.listings.0.last().is_some_and(|(_, names)| names.contains(name)))
    }
}
