//! Owners, ACLs and extended attributes as Unix has them, none of which a file has here.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;

use crate::os::{Node, OpenFolder, Role};

pub const HAS_ACLS: bool = false;

pub fn name_of_account(_role: Role, _id: u32) -> Option<String> {
    None
}

pub fn id_of_account(_role: Role, _name: &str) -> Option<u32> {
    None
}

pub fn set_owner(_file: &File, _user: Option<u32>, _group: Option<u32>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

impl Node<'_> {
    pub(in crate::os) fn xattr_names(self) -> io::Result<Vec<OsString>> {
        Ok(Vec::new())
    }

    pub(in crate::os) fn xattr(self, _name: &OsStr) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub(in crate::os) fn set_xattr(self, _name: &OsStr, _value: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(in crate::os) fn remove_xattr(self, _name: &OsStr) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

impl OpenFolder {
    pub(in crate::os) fn set_symlink_owner(
        &self,
        _name: &OsStr,
        _user: Option<u32>,
        _group: Option<u32>,
    ) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
