//! Windows, with what the standard library alone can do.
//!
//! Files are read rather than mapped, an interrupt can leave a temporary file behind, and a mode
//! is only "read-only" or not.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

pub fn prepare_process() {}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(std::time::SystemTime, std::time::SystemTime, u64);

/// With no file numbers to go by, two files that agree in these are taken to be one.
pub fn file_id(metadata: &Metadata) -> Option<FileId> {
    Some(FileId(metadata.created().ok()?, metadata.modified().ok()?, metadata.len()))
}

pub fn has_changed(before: &Metadata, after: &Metadata) -> bool {
    (before.len(), before.modified().ok()) != (after.len(), after.modified().ok())
}

pub fn has_hard_links(_metadata: &Metadata) -> bool {
    false
}

pub fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn grow_pipe_buffer(_pipe: &File) {}

pub fn open_no_follow(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

pub fn sync_folder(_path: &Path) -> io::Result<()> {
    Ok(())
}

pub fn sync_file_system(_path: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn mode(metadata: &Metadata) -> u32 {
    let mode = if metadata.is_dir() { 0o755 } else { 0o644 };
    if metadata.permissions().readonly() { mode & !0o222 } else { mode }
}

pub fn permissions(
    mode: u32,
    like: impl FnOnce() -> io::Result<Metadata>,
) -> io::Result<Permissions> {
    let mut permissions = like()?.permissions();
    permissions.set_readonly(mode & 0o200 == 0);
    Ok(permissions)
}

pub fn copy_permissions(file: &File, source: Option<&Metadata>) -> io::Result<()> {
    source.map_or(Ok(()), |source| file.set_permissions(source.permissions()))
}

pub type Time = (i64, u32);

pub fn modified(metadata: &Metadata) -> Time {
    let age = metadata
        .modified()
        .ok()
        .and_then(|time| time.duration_since(UNIX_EPOCH).ok())
        .unwrap_or_default();
    (age.as_secs() as i64, age.subsec_nanos())
}

/// The standard library cannot set the time of a folder or link here.
pub fn set_modified(_path: &Path, _time: Time) -> io::Result<()> {
    Ok(())
}

pub fn set_file_modified(file: &File, (seconds, nanoseconds): Time) -> io::Result<()> {
    UNIX_EPOCH
        .checked_add(Duration::new(seconds.max(0) as u64, nanoseconds))
        .map_or(Ok(()), |time| file.set_modified(time))
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

pub fn symlink(target: impl AsRef<Path>, link: impl AsRef<Path>) -> io::Result<()> {
    std::os::windows::fs::symlink_file(target, link)
}

pub struct Mapping;

impl Mapping {
    pub fn new(_size: u64) -> Self {
        Self
    }

    pub fn read_at(
        &mut self,
        _file: &File,
        _position: u64,
        _out: &mut [u8],
    ) -> Option<io::Result<usize>> {
        None
    }
}

pub struct RemoveOnSignal;

impl RemoveOnSignal {
    pub fn new(_path: &Path) -> Self {
        Self
    }
}

pub struct DeferSignals;

impl DeferSignals {
    pub fn new() -> Self {
        Self
    }
}

pub fn interrupted() -> bool {
    false
}

pub fn create_private_file(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

pub fn is_storage(_metadata: &Metadata) -> bool {
    false
}
