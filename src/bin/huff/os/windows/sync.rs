//! Making what was written survive a power cut.
//!
//! Only an administrator may flush a whole volume, so each file and folder is flushed by itself.

use std::fs::File;
use std::io;

use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER, ERROR_NOT_SUPPORTED,
};
use windows_sys::Win32::Storage::FileSystem::FILE_ADD_FILE;

use super::{has_code, open_for};
use crate::os::{Links, OpenFolder};

/// What a file system says that has no way to flush this, as some on a network do.
const REFUSALS: [u32; 3] = [ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER, ERROR_NOT_SUPPORTED];

/// `file` must be open for writing.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if has_code(&error, &REFUSALS) => Ok(()),
        synced => synced,
    }
}

/// Does for `file` what [`OpenFolder::sync_file_system`] will leave undone.
pub fn prepare_for_sync(file: &File) -> io::Result<()> {
    sync(file)
}

/// Whether [`OpenFolder::sync_file_system`] takes in the names in every folder.
pub const SYNCS_ALL_FOLDERS: bool = false;

impl OpenFolder {
    /// Makes the names in it durable.
    pub fn sync(&self, _neighbour: &File) -> io::Result<()> {
        self.sync_file_system()
    }

    /// Reaches only this folder, and only where Windows lets it. Flushing takes the right to add
    /// files, which in the top folder of the system's drive a user lacks.
    pub fn sync_file_system(&self) -> io::Result<()> {
        let folder = open_for(FILE_ADD_FILE, &self.path.join("."), Links::Follow);
        match folder.and_then(|folder| sync(&folder)) {
            Err(error) if has_code(&error, &[ERROR_ACCESS_DENIED]) => Ok(()),
            synced => synced,
        }
    }
}
