//! All that differs between systems. The rest of the program has no `cfg`.

mod open_folder;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use open_folder::OpenFolder;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// Seconds from 1970, rounded down, and nanoseconds.
pub type Time = (i64, u32);

/// What the program asks of a file's metadata, whichever crate fetched it.
#[derive(Clone, Copy)]
pub struct Attributes {
    pub id: Option<FileId>,
    pub mode: u32,
    pub time: Time,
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
