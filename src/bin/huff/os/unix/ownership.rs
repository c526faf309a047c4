//! Owners and extended attributes.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use nix::fcntl::AtFlags;
use nix::libc;
use nix::unistd::{self, Gid, Group, Uid, User};
use xattr::FileExt;

use crate::os::{Node, OpenFolder, Role};

/// Whether POSIX ACLs can be had as extended attributes.
pub const HAS_ACLS: bool = cfg!(target_os = "linux");

pub fn name_of_account(role: Role, id: u32) -> Option<String> {
    match role {
        Role::User => Some(User::from_uid(Uid::from_raw(id)).ok()??.name),
        Role::Group => Some(Group::from_gid(Gid::from_raw(id)).ok()??.name),
    }
}

pub fn id_of_account(role: Role, name: &str) -> Option<u32> {
    match role {
        Role::User => Some(User::from_name(name).ok()??.uid.as_raw()),
        Role::Group => Some(Group::from_name(name).ok()??.gid.as_raw()),
    }
}

pub fn set_owner(file: &File, user: Option<u32>, group: Option<u32>) -> io::Result<()> {
    std::os::unix::fs::fchown(file, user, group)
}

/// Where a file system has no extended attributes, no file has any.
fn or_none<T: Default>(read: io::Result<T>) -> io::Result<T> {
    read.or_else(|error| {
        let is_lacking =
            error.kind() == ErrorKind::Unsupported || error.raw_os_error() == Some(libc::ENOTSUP);
        if is_lacking { Ok(T::default()) } else { Err(error) }
    })
}

impl Node<'_> {
    pub(in crate::os) fn xattr_names(self) -> io::Result<Vec<OsString>> {
        let names = match self {
            Self::Open(file) => file.list_xattr(),
            Self::Named(path) => xattr::list(path),
        };
        or_none(names.map(Iterator::collect))
    }

    pub(in crate::os) fn xattr(self, name: &OsStr) -> io::Result<Option<Vec<u8>>> {
        or_none(match self {
            Self::Open(file) => file.get_xattr(name),
            Self::Named(path) => xattr::get(path, name),
        })
    }

    pub(in crate::os) fn set_xattr(self, name: &OsStr, value: &[u8]) -> io::Result<()> {
        match self {
            Self::Open(file) => file.set_xattr(name, value),
            Self::Named(path) => xattr::set(path, name, value),
        }
    }

    pub(in crate::os) fn remove_xattr(self, name: &OsStr) -> io::Result<()> {
        match self {
            Self::Open(file) => file.remove_xattr(name),
            Self::Named(path) => xattr::remove(path, name),
        }
    }
}

impl OpenFolder {
    pub(in crate::os) fn set_symlink_owner(
        &self,
        name: &OsStr,
        user: Option<u32>,
        group: Option<u32>,
    ) -> io::Result<()> {
        let (user, group) = (user.map(Uid::from_raw), group.map(Gid::from_raw));
        Ok(unistd::fchownat(&self.dir, name, user, group, AtFlags::AT_SYMLINK_NOFOLLOW)?)
    }

    /// For the calls that take only a path. On Linux it passes through no folder above this one.
    pub(in crate::os) fn fixed_path(&self, name: &OsStr) -> PathBuf {
        match cfg!(target_os = "linux") {
            true => Path::new("/proc/self/fd").join(self.dir.as_raw_fd().to_string()).join(name),
            false => self.path.join(name),
        }
    }
}
