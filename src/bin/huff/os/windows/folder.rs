//! Making and changing things in an open folder.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use walkdir::OpenOptions;
use walkdir::cursor::Dir;
use walkdir::os::windows::OpenOptionsExt as _;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, FILE_READ_ATTRIBUTES,
    FILE_WRITE_ATTRIBUTES,
};

use crate::os::{Links, OpenFolder};

/// Enough to read and set times and flags. Even a read-only file grants it.
pub(super) const ATTRIBUTES_ONLY: u32 = FILE_READ_ATTRIBUTES | FILE_WRITE_ATTRIBUTES;

/// Opens a file or a folder with just the rights in `access`.
pub(super) fn open_for(access: u32, path: &Path, links: Links) -> io::Result<File> {
    let no_follow = if links == Links::Keep { FILE_FLAG_OPEN_REPARSE_POINT } else { 0 };
    File::options()
        .access_mode(access)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS | no_follow)
        .open(path)
}

pub fn read_options(_links: Links) -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true);
    options
}

/// Junctions count as links.
pub fn open_dir(open: impl Fn(&OpenOptions) -> io::Result<Dir>, links: Links) -> io::Result<Dir> {
    if matches!(links, Links::Follow) {
        return open(&read_options(links));
    }
    let dir = open(read_options(links).custom_flags(FILE_FLAG_OPEN_REPARSE_POINT))?;
    if dir.self_metadata()?.is_dir() { Ok(dir) } else { Err(io::ErrorKind::NotADirectory.into()) }
}

pub fn is_bad_name(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::InvalidFilename
}

impl OpenFolder {
    /// Relative to a handle, a dot is no name.
    pub(in crate::os) fn reopen(&self) -> io::Result<Dir> {
        Dir::open(Path::new(".").join(&self.path))
    }

    pub fn create_file(&self, name: &OsStr) -> io::Result<File> {
        self.dir.open_file_with(name, OpenOptions::new().read(true).write(true).create_new(true))
    }

    pub fn create_folder(&self, name: &OsStr) -> io::Result<()> {
        self.dir.create_dir(name)
    }

    pub fn hard_link(&self, name: &OsStr, (to, new_name): (&Self, &OsStr)) -> io::Result<()> {
        fs::hard_link(self.path.join(name), to.path.join(new_name))
    }

    pub fn set_mode(&self, _mode: u32) -> io::Result<()> {
        Ok(())
    }

    pub fn as_file(&self) -> io::Result<File> {
        open_for(ATTRIBUTES_ONLY, &self.path.join("."), Links::Follow)
    }

    pub(in crate::os) fn fixed_path(&self, name: &OsStr) -> PathBuf {
        self.path.join(name)
    }
}
