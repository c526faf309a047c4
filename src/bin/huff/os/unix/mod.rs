//! Files, names and permissions on Unix.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc;
mod mapping;
mod signals;

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
pub use std::os::unix::fs::symlink;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

pub use mapping::Mapping;
use nix::libc;
use nix::sys::stat::{Mode, UtimensatFlags, umask, utimensat};
use nix::sys::time::TimeSpec;
pub use signals::{DeferSignals, RemoveOnSignal, interrupted};

pub fn prepare_process() {
    signals::install();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::use_one_malloc_arena();
}

/// What makes a file the same file under any name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

pub fn file_id(metadata: &Metadata) -> Option<FileId> {
    Some(FileId(metadata.dev(), metadata.ino()))
}

/// Whether anything was done to a file between two looks. The change time cannot be set back.
pub fn has_changed(before: &Metadata, after: &Metadata) -> bool {
    let state = |file: &Metadata| {
        (file_id(file), file.len(), file.modified().ok(), file.ctime(), file.ctime_nsec())
    };
    state(before) != state(after)
}

pub fn has_hard_links(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// Standard input or output as a file, with no buffer in the way.
pub fn as_file(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Lets a pipe hold a whole block, so that its two ends take turns less often.
pub fn grow_pipe_buffer(_pipe: &File) {
    #[cfg(target_os = "linux")]
    {
        const PIPE_BUFFER_SIZE: libc::c_int = 1 << 20;
        let _ = nix::fcntl::fcntl(_pipe, nix::fcntl::F_SETPIPE_SZ(PIPE_BUFFER_SIZE));
    }
}

/// Opens a file found in a walk, without following a link or waiting on a FIFO put in its place.
pub fn open_no_follow(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path)
}

/// A network file system may report a failed write only now.
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Makes the names in a folder durable.
pub fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// Makes durable all that was written to the file system that holds `path`.
pub fn sync_file_system(_path: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    nix::unistd::syncfs(File::open(_path)?)?;
    #[cfg(not(target_os = "linux"))]
    nix::unistd::sync();
    Ok(())
}

pub fn mode(metadata: &Metadata) -> u32 {
    metadata.mode() & 0o7777
}

/// `like` serves systems that have no modes.
pub fn permissions(
    mode: u32,
    _like: impl FnOnce() -> io::Result<Metadata>,
) -> io::Result<Permissions> {
    Ok(Permissions::from_mode(mode))
}

/// Gives `file` the owner and permissions of `source`, or those of a new file if there is none.
/// Setuid and setgid are not copied. A folder's archive is no more open than the folder.
pub fn copy_permissions(file: &File, source: Option<&Metadata>) -> io::Result<()> {
    let Some(source) = source else {
        return file.set_permissions(Permissions::from_mode(new_file_mode()));
    };
    let mut mode = source.mode() & if source.is_dir() { new_file_mode() } else { 0o777 };
    let owned = fchown(file, Some(source.uid()), Some(source.gid()))
        .or_else(|_| fchown(file, None, Some(source.gid())));
    if owned.is_err() {
        // The file stays in another group, whose members get no more than anyone had.
        mode &= !0o070 | mode << 3;
    }
    file.set_permissions(Permissions::from_mode(mode))
}

#[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
fn new_file_mode() -> u32 {
    // The mask can be read only by setting it.
    let mask = umask(Mode::from_bits_truncate(0o077));
    umask(mask);
    0o666 & !u32::from(mask.bits())
}

/// Seconds from 1970, rounded down, and nanoseconds.
pub type Time = (i64, u32);

pub fn modified(metadata: &Metadata) -> Time {
    (metadata.mtime(), metadata.mtime_nsec() as u32)
}

/// Sets the time of `path` itself, even if it is a symbolic link.
pub fn set_modified(path: &Path, (seconds, nanoseconds): Time) -> io::Result<()> {
    let time = TimeSpec::new(seconds as _, nanoseconds as _);
    Ok(utimensat(
        nix::fcntl::AT_FDCWD,
        path,
        &TimeSpec::UTIME_OMIT,
        &time,
        UtimensatFlags::NoFollowSymlink,
    )?)
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// Makes a folder that only its owner can enter.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    std::os::unix::fs::DirBuilderExt::mode(&mut fs::DirBuilder::new(), 0o700).create(path)
}

/// Makes a new file that only its owner can read.
pub fn create_private_file(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

/// Whether what is written to this device or FIFO is what would be read from it.
pub fn is_storage(metadata: &Metadata) -> bool {
    use std::os::unix::fs::FileTypeExt;
    metadata.file_type().is_block_device() || metadata.file_type().is_fifo()
}

pub fn set_file_modified(file: &File, (seconds, nanoseconds): Time) -> io::Result<()> {
    Ok(nix::sys::stat::futimens(
        file,
        &TimeSpec::UTIME_OMIT,
        &TimeSpec::new(seconds as _, nanoseconds as _),
    )?)
}
