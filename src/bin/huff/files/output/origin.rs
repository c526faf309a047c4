//! Where an output gets its mode, owner and time. It is never more open than its source.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use super::Losses;
use crate::files::{folder_of, is_stream_name};
use crate::os::{self, Attributes, Audience, Extras, Keep, Links, Node};

/// What a new file has before the umask.
const NEW_FILE_MODE: u32 = 0o666;

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// It is like any new file.
    Nothing,
    CopyOf(Original<'a>),
    /// It is a new file, but open to no more than these.
    ArchiveFor(Audience),
}

/// A regular file, and its metadata from when it was opened.
#[derive(Clone, Copy)]
pub struct Original<'a> {
    pub path: &'a Path,
    pub metadata: &'a Metadata,
    pub keep: Keep,
}

impl Origin<'_> {
    /// For an output that tells of the content of these files.
    pub fn derived_from<'a>(sources: impl IntoIterator<Item = &'a Path>) -> Self {
        let named = sources.into_iter().filter(|path| !is_stream_name(path));
        let narrowest = named.filter_map(|path| audience_of(path).ok()).reduce(|mut all, next| {
            all.narrow_to(next);
            all
        });
        narrowest.filter(|all| !all.is_everyone()).map_or(Self::Nothing, Self::ArchiveFor)
    }

    /// `file` is new and private, and will be `target`. If this fails, it may stay private.
    pub(super) fn give(self, file: &File, target: &Path, losses: &mut Losses) -> io::Result<()> {
        let default_acl = || os::default_acl(folder_of(target));
        match self {
            Self::Nothing => {
                let allowed = default_acl()?.map_or_else(|| !os::umask(), |acl| acl.shown_mode());
                os::set_mode(file, NEW_FILE_MODE & allowed)
            }
            Self::ArchiveFor(audience) => {
                let allowed = NEW_FILE_MODE & !os::umask();
                audience.admit(file, default_acl()?.map_or(allowed, |acl| acl.narrow(allowed)))
            }
            Self::CopyOf(original) => {
                let timed = original.metadata.modified().and_then(|time| file.set_modified(time));
                original.give(file, &mut |loss, cause| losses.add(target, loss, cause)).and(timed)
            }
        }
    }
}

impl Original<'_> {
    fn give(self, file: &File, lose: &mut os::Lose) -> io::Result<()> {
        let attributes = Attributes::from(self.metadata);
        let (mode, extras) = self.rights(attributes).unwrap_or_else(|error| {
            lose("made private, because the source's ACL and attributes cannot be read", error);
            (attributes.mode & 0o700, Extras::only_owner(attributes))
        });
        os::disinherit(file)?;
        match self.keep {
            Keep::All => extras.give(file, mode, lose),
            Keep::Usual => extras.give(file, mode & 0o777, &mut |_, _| ()),
        }
    }

    fn rights(self, attributes: Attributes) -> io::Result<(u32, Extras)> {
        let source = os::read_options(Links::Follow).open(self.path)?;
        if Attributes::from(&source.metadata()?).id != attributes.id {
            return Err(io::Error::other("another file has taken its name"));
        }
        let extras = match self.keep {
            Keep::All => Extras::read(Node::Open(&source), attributes)?,
            Keep::Usual => Extras::only_owner(attributes),
        };
        Ok((os::plain_mode(Node::Open(&source), attributes.mode)?, extras))
    }
}

/// Who may read what `path` leads to. It fails for a pipe that has no name.
pub fn audience_of(path: &Path) -> io::Result<Audience> {
    let path = path.canonicalize()?;
    let metadata = path.metadata()?;
    let attributes = Attributes::from(&metadata);
    let of = if metadata.is_dir() { Audience::of_folder } else { Audience::of_file };
    Ok(of(attributes, os::plain_mode(Node::Named(&path), attributes.mode)?))
}
