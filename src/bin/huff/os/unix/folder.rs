//! Making and changing things in an open folder.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use nix::fcntl::{self, AtFlags};
use nix::sys::stat::{self, Mode, UtimensatFlags};
use nix::sys::time::TimeSpec;
use nix::{libc, unistd};
use walkdir::OpenOptions;
use walkdir::cursor::Dir;
use walkdir::os::unix::OpenOptionsExt;

use crate::os::{Links, OpenFolder, Time};

/// Opens a folder that may be entered and not listed, where the system can.
#[cfg(target_os = "linux")]
const SEARCH_ONLY: libc::c_int = libc::O_PATH;
#[cfg(not(target_os = "linux"))]
const SEARCH_ONLY: libc::c_int = 0;

fn read_options_with(links: Links, flags: libc::c_int) -> OpenOptions {
    let mut options = OpenOptions::new();
    let no_follow = if links == Links::Keep { libc::O_NOFOLLOW } else { 0 };
    options.read(true).custom_flags(flags | no_follow);
    options
}

/// For a file found in a walk. They do not wait on a FIFO that has been put in its place.
pub fn read_options(links: Links) -> OpenOptions {
    read_options_with(links, libc::O_NONBLOCK)
}

pub fn open_dir(open: impl Fn(&OpenOptions) -> io::Result<Dir>, links: Links) -> io::Result<Dir> {
    match open(&read_options_with(links, 0)) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            open(&read_options_with(links, SEARCH_ONLY))
        }
        opened => opened,
    }
}

/// Whether a link must be marked as one to a folder, or else cannot be entered.
pub const LINKS_HAVE_KINDS: bool = false;

/// Reads the link at `path`, by its last name if its folder is open.
pub fn read_link(folder: Option<&Dir>, path: &Path) -> io::Result<PathBuf> {
    match folder.zip(path.file_name()) {
        Some((folder, name)) => Ok(fcntl::readlinkat(folder, name)?.into()),
        None => path.read_link(),
    }
}

/// Whether the file system has refused a name for its length or its characters.
pub fn is_bad_name(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::ENAMETOOLONG | libc::EINVAL | libc::EILSEQ))
}

fn time_spec((seconds, nanoseconds): Time) -> TimeSpec {
    TimeSpec::new(seconds as _, nanoseconds as _)
}

pub fn set_time(file: &impl AsFd, time: Time) -> io::Result<()> {
    Ok(stat::futimens(file, &TimeSpec::UTIME_OMIT, &time_spec(time))?)
}

pub fn set_mode(file: &impl AsFd, mode: u32) -> io::Result<()> {
    Ok(stat::fchmod(file, Mode::from_bits_truncate(mode as _))?)
}

/// Any bytes make a name here, and those that a file system refuses show when it is made.
pub fn flaw_in_path(_path: &[u8]) -> Option<&'static str> {
    None
}

/// A path is never taken for another here.
pub fn flaw_in_target(_path: &Path) -> Option<&'static str> {
    None
}

impl OpenFolder {
    /// A handle of its own, which can be listed.
    pub(in crate::os) fn reopen(&self) -> io::Result<Dir> {
        self.dir.open_dir(".")
    }

    /// Makes a new file that only its owner can read.
    pub fn create_file(&self, name: &OsStr) -> io::Result<File> {
        let mut options = OpenOptions::new();
        self.dir.open_file_with(name, options.read(true).write(true).create_new(true).mode(0o600))
    }

    /// Makes a folder that only its owner can enter.
    pub fn create_folder(&self, name: &OsStr) -> io::Result<()> {
        Ok(stat::mkdirat(&self.dir, name, Mode::S_IRWXU)?)
    }

    pub fn create_symlink(&self, name: &OsStr, target: &Path) -> io::Result<()> {
        Ok(unistd::symlinkat(target, &self.dir, name)?)
    }

    /// One kind of link serves for files and folders here.
    pub fn mark_as_folder_link(&self, _name: &OsStr) -> io::Result<()> {
        Ok(())
    }

    pub fn hard_link(&self, name: &OsStr, (to, new_name): (&Self, &OsStr)) -> io::Result<()> {
        Ok(unistd::linkat(&self.dir, name, &to.dir, new_name, AtFlags::empty())?)
    }

    pub(in crate::os) fn rename_exclusively(
        &self,
        _name: &OsStr,
        _to: (&Self, &OsStr),
    ) -> io::Result<()> {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        let renamed = fcntl::renameat2(
            &self.dir,
            _name,
            &_to.0.dir,
            _to.1,
            fcntl::RenameFlags::RENAME_NOREPLACE,
        );
        #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
        let renamed = Err(nix::Error::ENOSYS);
        Ok(renamed?)
    }

    /// Renames over whatever file or link has the new name.
    pub(in crate::os) fn replace(
        &self,
        name: &OsStr,
        (to, new_name): (&Self, &OsStr),
    ) -> io::Result<()> {
        self.dir.rename(name, &to.dir, new_name)
    }

    pub fn remove_file(&self, name: &OsStr) -> io::Result<()> {
        self.dir.remove_file(name)
    }

    pub fn set_symlink_time(&self, name: &OsStr, time: Time) -> io::Result<()> {
        let (unchanged, flags) = (TimeSpec::UTIME_OMIT, UtimensatFlags::NoFollowSymlink);
        Ok(stat::utimensat(&self.dir, name, &unchanged, &time_spec(time), flags)?)
    }

    pub fn set_mode(&self, mode: u32) -> io::Result<()> {
        set_mode(&self.dir, mode)
    }

    /// For the calls that are the same for a file and a folder.
    pub fn as_file(&self) -> io::Result<File> {
        super::as_file(&self.dir)
    }
}
