//! Who may be let into a file that holds the data of others, such as a folder's archive.

use std::fs::File;
use std::io;

use super::rights::for_another_group;
use super::{Attributes, Extras, Owner};

/// The bits that let the group and the others read.
const SHARED_READ: u32 = 0o044;

#[derive(Clone, Copy, Default)]
pub struct Audience {
    user: Option<u32>,
    group: Option<u32>,
    mode: u32,
}

impl Audience {
    /// `plain_mode` is what the file's ACL leaves of its mode.
    pub fn of_file(file: Attributes, plain_mode: u32) -> Self {
        Self { user: file.user, group: file.group, mode: plain_mode & 0o777 }
    }

    /// To get at what is in a folder, one must be let to enter it as well as to list it.
    pub fn of_folder(folder: Attributes, plain_mode: u32) -> Self {
        let entering = [0o010, 0o001].into_iter().filter(|bit| plain_mode & bit != 0);
        Self::of_file(folder, plain_mode & entering.fold(0o700, |kept, bit| kept | (bit * 0o7)))
    }

    /// Leaves only those who have `member` too.
    pub fn narrow_to(&mut self, member: Self) {
        let is_same_group = member.group == self.group;
        let allowed = if is_same_group { member.mode } else { for_another_group(member.mode) };
        self.mode &= allowed | 0o700;
        self.user.take_if(|&mut user| member.user != Some(user) && !member.is_everyone());
    }

    pub fn is_everyone(self) -> bool {
        self.mode & SHARED_READ == SHARED_READ
    }

    /// Opens a new file to them, by no more than the bits of `most`. It gets their user and group
    /// where that is allowed.
    pub fn admit(self, file: &File, most: u32) -> io::Result<()> {
        let owner = Some(Owner::numbered(self.user, self.group));
        super::disinherit(file)?;
        Extras { owner, ..Extras::default() }.give(file, self.mode & most, &mut |_, _| ())
    }

    /// The same, for a new folder that its maker has yet to fill.
    pub fn admit_to_folder(self, folder: &File) -> io::Result<()> {
        Self { user: None, mode: self.mode | 0o700, ..self }.admit(folder, !super::umask() | 0o700)
    }
}
