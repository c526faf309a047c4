//! What is known of a file, and the part of that which can be set.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use walkdir::os::windows::MetadataExt;

use crate::os::{Attributes, Time};

/// The numbers of the volume and of the file. The standard library's metadata has neither.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of_file(file: &File, _metadata: &Metadata) -> Option<Self> {
        let about = winapi_util::file::information(file).ok()?;
        Some(Self(about.volume_serial_number(), about.file_index()))
    }

    pub fn of_path(path: &Path, _metadata: &Metadata) -> Option<Self> {
        Self::of_entry(&walkdir::metadata(path).ok()?)
    }

    fn of_entry(metadata: &walkdir::Metadata) -> Option<Self> {
        Some(Self(metadata.volume_serial_number()?.into(), metadata.file_index()?))
    }

    pub fn device(self) -> u64 {
        self.0
    }
}

/// On a folder, "read-only" forbids nothing. Explorer sets it to mark one that has its own look.
fn mode_of(is_folder: bool, is_read_only: bool) -> u32 {
    match (is_folder, is_read_only) {
        (true, _) => 0o755,
        (false, true) => 0o444,
        (false, false) => 0o644,
    }
}

macro_rules! attributes_from {
    ($($metadata:ty => $id:expr),*) => {$(
        impl From<&$metadata> for Attributes {
            fn from(metadata: &$metadata) -> Self {
                let modified = metadata.modified().unwrap_or(UNIX_EPOCH);
                let age = modified.duration_since(UNIX_EPOCH).unwrap_or_default();
                Self {
                    id: $id(metadata),
                    mode: mode_of(metadata.is_dir(), metadata.permissions().readonly()),
                    time: (age.as_secs() as i64, age.subsec_nanos()),
                    user: None,
                    group: None,
                }
            }
        }
    )*};
}
attributes_from!(Metadata => |_| None, walkdir::Metadata => FileId::of_entry);

pub fn has_changed(before: &Metadata, after: &Metadata) -> bool {
    (before.len(), before.modified().ok()) != (after.len(), after.modified().ok())
}

pub fn has_hard_links(_metadata: &Metadata) -> bool {
    false
}

pub fn has_holes(_metadata: &Metadata) -> bool {
    false
}

pub fn is_storage(_metadata: &Metadata) -> bool {
    false
}

pub fn is_read_once(_metadata: &Metadata) -> bool {
    false
}

pub fn umask() -> u32 {
    0
}

/// A folder is never made read-only, which would only keep it from being removed.
pub fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Ok(());
    }
    let mut permissions = metadata.permissions();
    permissions.set_readonly(mode & 0o200 == 0);
    file.set_permissions(permissions)
}

pub fn set_time(file: &File, (seconds, nanoseconds): Time) -> io::Result<()> {
    UNIX_EPOCH
        .checked_add(Duration::new(seconds.max(0) as u64, nanoseconds))
        .map_or(Ok(()), |time| file.set_modified(time))
}
