//! Making what was written survive a power cut.

use std::fs::File;
use std::io;

use crate::os::OpenFolder;

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn prepare_for_sync(file: &File) -> io::Result<()> {
    sync(file)
}

impl OpenFolder {
    pub fn sync(&self, _neighbour: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn sync_file_system(&self) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
