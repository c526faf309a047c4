//! Making what was written survive a power cut.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;

use nix::errno::Errno;
use nix::unistd;

use crate::os::OpenFolder;

/// Whether the call is one that this file or file system does not take.
fn is_refused(outcome: &io::Result<()>) -> bool {
    use Errno as E;
    let refusals = [E::EINVAL, E::EBADF, E::ENOSYS, E::EOPNOTSUPP, E::ENOTSUP, E::ENOTTY];
    let code = outcome.as_ref().err().and_then(io::Error::raw_os_error);
    code.is_some_and(|code| refusals.contains(&Errno::from_raw(code)))
}

/// On macOS, `fsync` leaves the data in the drive's cache. The standard library asks for
/// F_FULLFSYNC there, which empties it, but which network file systems may refuse.
fn sync_one(file: &impl AsFd) -> io::Result<()> {
    let synced = super::as_file(file)?.sync_all();
    if cfg!(target_vendor = "apple") && is_refused(&synced) {
        return Ok(unistd::fsync(file)?);
    }
    synced
}

/// Makes `file` durable. Where it cannot be synced by itself, its whole file system is, through
/// `neighbour`.
fn sync_or_all(file: &impl AsFd, neighbour: &impl AsFd) -> io::Result<()> {
    let synced = sync_one(file);
    if is_refused(&synced) { sync_all(neighbour) } else { synced }
}

/// Makes durable all that was written to the file system that holds `file`.
fn sync_all(file: &impl AsFd) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    match unistd::syncfs(file) {
        Err(Errno::EINVAL | Errno::EBADF | Errno::ENOSYS | Errno::EPERM) => {}
        synced => return Ok(synced?),
    }
    unistd::sync();
    // That may have gone no further than the drive's cache.
    let synced = sync_one(file);
    if is_refused(&synced) { Ok(()) } else { synced }
}

pub fn sync(file: &File) -> io::Result<()> {
    sync_or_all(file, file)
}

/// Does for `file` what [`OpenFolder::sync_file_system`] will leave undone: only Linux waits for
/// a whole file system to be written.
pub fn prepare_for_sync(file: &File) -> io::Result<()> {
    if cfg!(target_os = "linux") {
        return Ok(());
    }
    let written = unistd::fsync(file).map_err(io::Error::from);
    if is_refused(&written) { Ok(()) } else { written }
}

/// Whether [`OpenFolder::sync_file_system`] takes in the names in every folder.
pub const SYNCS_ALL_FOLDERS: bool = true;

impl OpenFolder {
    /// Makes the names in it durable. `neighbour` is on the same file system.
    pub fn sync(&self, neighbour: &File) -> io::Result<()> {
        sync_or_all(&self.dir, neighbour)
    }

    pub fn sync_file_system(&self) -> io::Result<()> {
        sync_all(&self.dir)
    }
}
