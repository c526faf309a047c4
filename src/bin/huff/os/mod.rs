//! All that differs between systems. The rest of the program has no `cfg`.

mod account;
mod acl;
mod audience;
mod open_folder;
mod rights;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use account::{Account, Owner, Role};
pub use acl::Acl;
pub use audience::Audience;
pub use open_folder::OpenFolder;
pub use rights::*;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// Seconds from 1970, rounded down, and nanoseconds.
pub type Time = (i64, u32);

/// What the program asks of a file's metadata, whichever crate fetched it.
#[derive(Clone, Copy)]
pub struct Attributes {
    /// Not every system has it in all metadata. `FileId::of_file` and `of_path` look further.
    pub id: Option<FileId>,
    pub mode: u32,
    pub time: Time,
    pub user: Option<u32>,
    pub group: Option<u32>,
}

/// A way to reach the extended attributes of a file, folder or link.
#[derive(Clone, Copy)]
#[cfg_attr(windows, allow(dead_code, reason = "there are none to reach"))]
pub enum Node<'a> {
    Open(&'a std::fs::File),
    /// A link at the end of the path is not followed.
    Named(&'a std::path::Path),
}

/// Whether a file that already has a name may be replaced.
#[derive(Clone, Copy, PartialEq)]
pub enum Overwrite {
    Allow,
    Refuse,
}

impl Overwrite {
    pub fn allowed_if(is_forced: bool) -> Self {
        if is_forced { Self::Allow } else { Self::Refuse }
    }
}

/// What to do with a symbolic link.
#[derive(Clone, Copy, PartialEq)]
pub enum Links {
    Follow,
    Keep,
}

/// The memory that the processes of a container or a service may take together.
#[derive(Clone, Copy)]
pub struct GroupLimit {
    pub resident: u64,
    /// Beyond this, the system kills one of them.
    pub with_swap: u64,
}

impl GroupLimit {
    pub const NONE: Self = Self { resident: u64::MAX, with_swap: u64::MAX };
}
