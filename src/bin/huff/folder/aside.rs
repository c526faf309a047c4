//! Keeping the content of files that have passed, for the hard links to them that come later.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Take};
use std::path::{Path, PathBuf};

use super::member::Member;

#[derive(Default)]
pub struct Aside {
    /// The files that wanted links lead to, if a first pass has found that out.
    pub needed: Option<HashSet<PathBuf>>,
    /// A file with no name, which holds all the contents, and the start and size of each.
    store: Option<File>,
    kept: HashMap<PathBuf, (u64, u64)>,
}

impl Aside {
    pub fn may_need(&self, member: &Member, path: &Path) -> bool {
        member.is_hard_linked && self.needed.as_ref().is_none_or(|needed| needed.contains(path))
    }

    /// Gives the place to write the content of `path`. The first call makes it with `new_store`.
    pub fn keep(
        &mut self,
        path: PathBuf,
        size: u64,
        new_store: impl FnOnce() -> io::Result<File>,
    ) -> io::Result<&mut File> {
        let store = self.store.take().map_or_else(new_store, Ok)?;
        let store = self.store.insert(store);
        self.kept.insert(path, (store.seek(SeekFrom::End(0))?, size));
        Ok(store)
    }

    /// Forgets what was kept, for a tar stream that may use the same names.
    pub fn clear(&mut self) {
        self.kept.clear();
    }

    pub fn size_of(&self, path: &Path) -> Option<u64> {
        self.kept.get(path).map(|&(_, size)| size)
    }

    /// The content of `path` and its size, if that was kept.
    pub fn get(&self, path: &Path) -> io::Result<Option<(Take<File>, u64)>> {
        let (Some(store), Some(&(start, size))) = (&self.store, self.kept.get(path)) else {
            return Ok(None);
        };
        let mut store = store.try_clone()?;
        store.seek(SeekFrom::Start(start))?;
        Ok(Some((store.take(size), size)))
    }
}
