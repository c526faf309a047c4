//! Removing a file or link as Unix would, whether or not it is read-only.
#![allow(unsafe_code)]

use std::ffi::OsStr;
use std::fs;
use std::io::{self, ErrorKind};
use std::os::windows::fs::FileTypeExt;
use std::path::Path;

use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_NORMAL, SetFileAttributesW};

use super::{ATTRIBUTES_ONLY, open_for, to_wide};
use crate::os::{Links, OpenFolder};

pub fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|refusal| remove_refused(path, refusal))
}

impl OpenFolder {
    pub fn remove_file(&self, name: &OsStr) -> io::Result<()> {
        self.dir
            .remove_file(name)
            .or_else(|refusal| remove_refused(&self.fixed_path(name), refusal))
    }
}

/// The plain call refuses a link to a folder, and outside NTFS a read-only file too.
fn remove_refused(path: &Path, refusal: io::Error) -> io::Result<()> {
    let is_denied = refusal.kind() == ErrorKind::PermissionDenied;
    match path.symlink_metadata() {
        Ok(found) if found.file_type().is_symlink_dir() => fs::remove_dir(path),
        Ok(found) if is_denied && !found.is_dir() && found.permissions().readonly() => {
            remove_read_only(path)
        }
        _ => Err(refusal),
    }
}

fn remove_read_only(path: &Path) -> io::Result<()> {
    let file = open_for(ATTRIBUTES_ONLY, path, Links::Keep)?;
    let permissions = file.metadata()?.permissions();
    let has_other_names = winapi_util::file::information(&file)?.number_of_links() > 1;
    clear_attributes(path)?;
    let removed = fs::remove_file(path);
    // The attributes belong to the file, under all its names.
    if removed.is_err() || has_other_names {
        file.set_permissions(permissions)?;
    }
    removed
}

/// The standard library cannot clear a file's last attribute: it passes 0, which means "no change".
fn clear_attributes(path: &Path) -> io::Result<()> {
    let path = to_wide(path)?;
    // SAFETY: the string ends in a zero, and outlives the call.
    let is_done = unsafe { SetFileAttributesW(path.as_ptr(), FILE_ATTRIBUTE_NORMAL) } != 0;
    if is_done { Ok(()) } else { Err(io::Error::last_os_error()) }
}
