//! A folder that is held open, so that work in it depends neither on the length of its path nor
//! on the folders above it. What only some systems can do is in their own modules.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use walkdir::Metadata;
use walkdir::cursor::{Dir, ReadDirBuffer};

use super::{Links, Overwrite};

/// What the names of temporary files and folders start with. They do not include the target's
/// name, which may already be as long as a name can be.
const TEMPORARY_PREFIX: &str = ".huff-";

pub struct OpenFolder {
    pub(super) dir: Dir,
    /// How it was reached, for messages.
    pub path: PathBuf,
}

impl OpenFolder {
    /// An empty path is the current folder.
    pub fn open(path: &Path) -> io::Result<Self> {
        let spelled = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        let dir = super::open_dir(|options| Dir::open_with(spelled, options), Links::Follow)?;
        Ok(Self { dir, path: path.to_owned() })
    }

    /// Opens a folder in this one or further down, and follows no link on the way.
    pub fn descend(&self, path: &Path) -> io::Result<Self> {
        let mut dir = self.dir.try_clone()?;
        for name in path {
            dir = super::open_dir(|options| dir.open_dir_with(name, options), Links::Keep)?;
        }
        Ok(Self { dir, path: self.path.iter().chain(path).collect() })
    }

    /// What has this name, if anything has.
    pub fn find(&self, name: &OsStr) -> io::Result<Option<Metadata>> {
        match self.dir.symlink_metadata(name) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            other => other.map(Some),
        }
    }

    pub fn metadata(&self) -> io::Result<Metadata> {
        self.dir.self_metadata()
    }

    pub fn check_readable(&self) -> io::Result<()> {
        self.reopen().map(drop)
    }

    /// Each name in it, and whether that is a folder.
    pub fn children(&self) -> io::Result<Vec<(OsString, bool)>> {
        let mut entries = self.reopen()?.read_dir(ReadDirBuffer::new())?;
        let mut children = Vec::new();
        while let Some(entry) = entries.next().transpose()? {
            children.push((entry.file_name().to_owned(), entry.file_type().is_dir()));
        }
        Ok(children)
    }

    pub fn open_file(&self, name: &OsStr) -> io::Result<std::fs::File> {
        self.dir.open_file_with(name, &super::read_options(Links::Keep))
    }

    /// Has `create` make something under a name that nothing has yet.
    pub fn create_temporary<T>(
        &self,
        create: impl Fn(&Self, &OsStr) -> io::Result<T>,
    ) -> io::Result<(OsString, T)> {
        let mut tries = 0..100;
        loop {
            let letters = std::iter::repeat_with(fastrand::alphanumeric).take(8);
            let name = OsString::from(TEMPORARY_PREFIX.chars().chain(letters).collect::<String>());
            match create(self, &name) {
                Err(error)
                    if error.kind() == ErrorKind::AlreadyExists && tries.next().is_some() => {}
                made => return made.map(|made| (name, made)),
            }
        }
    }

    /// Removes a folder and all in it. However deep it is, few folders are open at once.
    pub fn remove_tree(&self, name: &OsStr) -> io::Result<()> {
        let (mut folders, mut emptied) = (vec![PathBuf::from(name)], 0);
        while let Some(path) = folders.get(emptied).cloned() {
            let folder = self.descend(&path)?;
            for (name, is_folder) in folder.children()? {
                if is_folder {
                    folders.push(path.join(name));
                } else {
                    folder.remove_file(&name)?;
                }
            }
            emptied += 1;
        }
        folders.iter().rev().try_for_each(|path| {
            let mut above = path.iter();
            let name = above.next_back().unwrap_or_default();
            self.descend(above.as_path())?.dir.remove_dir(name)
        })
    }

    /// Gives `name` the name `new_name` in the folder `to`.
    ///
    /// To refuse a name that is taken, it uses the first of three ways that the file system has: an
    /// exclusive rename, a hard link, or a look just before a plain rename. Only the last can miss
    /// a file that appears at that very moment.
    pub fn rename(
        &self,
        name: &OsStr,
        (to, new_name): (&Self, &OsStr),
        overwrite: Overwrite,
    ) -> io::Result<()> {
        if overwrite == Overwrite::Refuse {
            let is_settled = |outcome: &io::Result<()>| {
                outcome.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::AlreadyExists)
            };
            let renamed = self.rename_exclusively(name, (to, new_name));
            if is_settled(&renamed) {
                return renamed;
            }
            let linked = self.hard_link(name, (to, new_name));
            if is_settled(&linked) {
                return linked.and_then(|()| self.remove_file(name));
            }
            if to.find(new_name)?.is_some() {
                return Err(ErrorKind::AlreadyExists.into());
            }
        }
        self.replace(name, (to, new_name))
    }
}
