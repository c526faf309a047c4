//! Renaming, with and without replacing.
#![allow(unsafe_code)]

use std::ffi::OsStr;
use std::io::{self, ErrorKind};

use windows_sys::Win32::Storage::FileSystem::MoveFileExW;

use super::to_wide;
use crate::os::OpenFolder;

impl OpenFolder {
    pub(in crate::os) fn rename_exclusively(
        &self,
        name: &OsStr,
        (to, new_name): (&Self, &OsStr),
    ) -> io::Result<()> {
        /// It neither replaces what is there, nor copies to another volume.
        const NO_FLAGS: u32 = 0;
        let (old, new) = (to_wide(&self.fixed_path(name))?, to_wide(&to.fixed_path(new_name))?);
        // SAFETY: both strings end in a zero, and outlive the call.
        let is_done = unsafe { MoveFileExW(old.as_ptr(), new.as_ptr(), NO_FLAGS) } != 0;
        if is_done { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    /// Renames over whatever file or link has the new name.
    pub(in crate::os) fn replace(
        &self,
        name: &OsStr,
        (to, new_name): (&Self, &OsStr),
    ) -> io::Result<()> {
        let is_taken = || to.find(new_name).is_ok_and(|old| old.is_some_and(|old| !old.is_dir()));
        match self.dir.rename(name, &to.dir, new_name) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied && is_taken() => {
                self.replace_in_steps(name, (to, new_name))
            }
            renamed => renamed,
        }
    }

    /// Windows does not rename over a read-only file, a link to a folder, or a file that is open.
    /// But it lets them be moved aside, so the old one is kept until the new one has its name.
    fn replace_in_steps(&self, name: &OsStr, (to, new_name): (&Self, &OsStr)) -> io::Result<()> {
        let (aside, ()) =
            to.create_temporary(|_, aside| to.rename_exclusively(new_name, (to, aside)))?;
        let left_aside = |error: io::Error| {
            io::Error::other(format!("the old one is left as {}: {error}", aside.display()))
        };
        if let Err(error) = self.rename_exclusively(name, (to, new_name)) {
            to.rename_exclusively(&aside, (to, new_name)).map_err(left_aside)?;
            return Err(error);
        }
        to.remove_file(&aside).map_err(left_aside)
    }
}
