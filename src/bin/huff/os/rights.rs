//! Taking a mode, owner, ACLs and extended attributes from one file, and giving them to another.
//!
//! Whatever does not arrive leaves the new file less open than the old, and never more.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::Path;

use super::acl::{ACCESS_XATTR, Acl, DEFAULT_XATTR};
use super::{Attributes, Node, OpenFolder, Owner};

pub const SETUID: u32 = 0o4000;
pub const SETGID: u32 = 0o2000;

const OWNER: &str = "cannot keep its owner";
const ACL: &str = "cannot keep its ACL";
const XATTR: &str = "cannot keep an extended attribute";

/// How much of a file's metadata goes with it.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    Usual,
    /// Its [`Extras`] too, as `--preserve` asks.
    All,
}

#[derive(Clone, Default)]
pub struct Extras {
    pub owner: Option<Owner>,
    pub acl: Option<Acl>,
    /// The one that a folder passes on.
    pub default_acl: Option<Acl>,
    /// In order of name, and without those that hold the ACLs.
    pub xattrs: Vec<(OsString, Vec<u8>)>,
}

/// Is told what did not arrive, and why.
pub type Lose<'a> = dyn FnMut(&'static str, io::Error) + 'a;

fn read_acl(node: Node, name: &str) -> io::Result<Option<Acl>> {
    let bytes = if super::HAS_ACLS { node.xattr(name.as_ref())? } else { None };
    bytes.as_deref().map(Acl::from_xattr).transpose()
}

/// The part of `mode`, which `node` has, that may go to a file without its ACL.
pub fn plain_mode(node: Node, mode: u32) -> io::Result<u32> {
    let acl = if mode & 0o77 == 0 { None } else { read_acl(node, ACCESS_XATTR)? };
    Ok(acl.map_or(mode, |acl| acl.narrow(mode)))
}

/// The ACL that new files in `folder` get, in place of the umask.
pub fn default_acl(folder: &Path) -> io::Result<Option<Acl>> {
    read_acl(Node::Named(&folder.join(".")), DEFAULT_XATTR)
}

/// Takes from a new file or folder the ACLs that its parent gave it. While it is private they do
/// nothing, but a wider mode would let in all whom they name.
pub fn disinherit(file: &File) -> io::Result<()> {
    for name in [ACCESS_XATTR, DEFAULT_XATTR] {
        if read_acl(Node::Open(file), name)?.is_some() {
            Node::Open(file).remove_xattr(name.as_ref())?;
        }
    }
    Ok(())
}

/// For a file in another group. Anyone may be in that, and the old one's members are others.
pub(super) fn for_another_group(mode: u32) -> u32 {
    let both = mode & mode >> 3 & 0o7;
    mode & !0o77 | both << 3 | both
}

impl Extras {
    pub fn only_owner(file: Attributes) -> Self {
        let owner = file.user.map(|_| Owner::numbered(file.user, file.group));
        Self { owner, ..Self::default() }
    }

    pub fn read(node: Node, file: Attributes) -> io::Result<Self> {
        let (mut extras, mut names) = (Self::only_owner(file), node.xattr_names()?);
        names.sort();
        for name in names {
            if let Some(value) = node.xattr(&name)? {
                extras.add_xattr(name, value)?;
            }
        }
        Ok(extras)
    }

    pub fn add_xattr(&mut self, name: OsString, value: Vec<u8>) -> io::Result<()> {
        match name.to_str() {
            Some(ACCESS_XATTR) => self.acl = Some(Acl::from_xattr(&value)?),
            Some(DEFAULT_XATTR) => self.default_acl = Some(Acl::from_xattr(&value)?),
            _ => self.xattrs.push((name, value)),
        }
        Ok(())
    }

    /// Gives them to a private `file` that has no ACL, with a `mode` that is safe without one.
    /// Setuid and setgid go only with the user and group. The error is that of setting the mode.
    ///
    /// The order matters: a new owner clears capabilities and setuid, and a read-only file takes
    /// no attributes.
    pub fn give(&self, file: &File, mut mode: u32, lose: &mut Lose) -> io::Result<()> {
        let (mut has_user, mut has_group) = (false, false);
        if let Some(owner) = &self.owner {
            let (user, group) = owner.local_ids();
            let refusal = super::set_owner(file, user, group).err();
            if refusal.is_some() {
                let _ = super::set_owner(file, None, group);
            }
            // Some file systems say yes and do nothing.
            let now = Attributes::from(&file.metadata()?);
            has_user = user.is_some() && now.user == user;
            has_group = group.is_some() && now.group == group;
            if !(has_user && has_group) {
                lose(OWNER, refusal.unwrap_or(io::ErrorKind::Unsupported.into()));
            }
        }
        self.give_xattrs(Node::Open(file), lose);
        mode &= if has_user { !0 } else { !SETUID } & if has_group { !0 } else { !SETGID };
        let (mut acl, mut default_acl) = (self.acl.clone(), self.default_acl.clone());
        if self.owner.is_some() && !has_group {
            mode = for_another_group(mode);
            acl = acl.as_ref().map(Acl::for_another_group);
            default_acl = default_acl.as_ref().map(Acl::for_another_group);
        }
        let moded = super::set_mode(file, mode);
        for (name, acl) in [(ACCESS_XATTR, acl), (DEFAULT_XATTR, default_acl)] {
            let set = |acl: Acl| match super::HAS_ACLS {
                true => Node::Open(file).set_xattr(name.as_ref(), &acl.to_xattr()?),
                false => Err(io::ErrorKind::Unsupported.into()),
            };
            acl.map_or(Ok(()), set).unwrap_or_else(|error| lose(ACL, error));
        }
        moded
    }

    /// A symbolic link has no mode or ACL.
    pub fn give_to_link(&self, folder: &OpenFolder, name: &OsStr, lose: &mut Lose) {
        if let Some((user, group)) = self.owner.as_ref().map(Owner::local_ids) {
            folder.set_symlink_owner(name, user, group).unwrap_or_else(|error| lose(OWNER, error));
        }
        if !self.xattrs.is_empty() {
            self.give_xattrs(Node::Named(&folder.fixed_path(name)), lose);
        }
    }

    fn give_xattrs(&self, node: Node, lose: &mut Lose) {
        for (name, value) in &self.xattrs {
            if let Err(error) = node.set_xattr(name, value) {
                lose(XATTR, io::Error::other(format!("{}: {error}", name.display())));
            }
        }
    }
}
