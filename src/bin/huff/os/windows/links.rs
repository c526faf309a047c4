//! Symbolic links. In an archive a target has slashes, which Windows does not follow.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::os::windows::fs::{FileTypeExt, symlink_dir, symlink_file};
use std::path::{Path, PathBuf};

use walkdir::cursor::Dir;

use crate::os::{OpenFolder, Time};

/// Whether a link must be marked as one to a folder, or else cannot be entered.
pub const LINKS_HAVE_KINDS: bool = true;

pub fn read_link(_folder: Option<&Dir>, path: &Path) -> io::Result<PathBuf> {
    path.read_link().map(with_slashes)
}

/// `path` as an archive spells it.
pub fn with_slashes(path: PathBuf) -> PathBuf {
    with_separator(&path, b'/')
}

fn with_separator(target: &Path, separator: u8) -> PathBuf {
    let separators = [b'/', b'\\'].map(u16::from);
    let units = target.as_os_str().encode_wide();
    let units = units.map(|unit| if separators.contains(&unit) { separator.into() } else { unit });
    OsString::from_wide(&Vec::from_iter(units)).into()
}

impl OpenFolder {
    /// Makes it as a link to a file, since what it leads to may be still to come.
    pub fn create_symlink(&self, name: &OsStr, target: &Path) -> io::Result<()> {
        symlink_file(with_separator(target, b'\\'), self.fixed_path(name))?;
        // Wine says that it has made one, and has not.
        self.find(name)?.map(drop).ok_or(io::Error::other("this system makes no symbolic links"))
    }

    /// The kind of a link cannot be changed, so it is made anew.
    pub fn mark_as_folder_link(&self, name: &OsStr) -> io::Result<()> {
        let link = self.fixed_path(name);
        if !link.symlink_metadata()?.file_type().is_symlink_file() {
            return Ok(());
        }
        let target = link.read_link()?;
        self.remove_file(name)?;
        symlink_dir(target, link)
    }

    /// The standard library cannot set the time of a link here.
    pub fn set_symlink_time(&self, _name: &OsStr, _time: Time) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_stored_with_slashes_and_made_with_backslashes() {
        for (made, stored) in
            [(r"..\a\b", "../a/b"), (r"C:\a\", "C:/a/"), (r"\\?\C:\ü", "//?/C:/ü")]
        {
            assert_eq!(with_slashes(made.into()).as_os_str(), stored);
            assert_eq!(with_separator(Path::new(stored), b'\\').as_os_str(), made);
        }
    }
}
