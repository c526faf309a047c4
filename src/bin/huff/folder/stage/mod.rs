//! Where members wait until the whole archive is verified, and how they then get their real names.
//!
//! Each folder that exists already and is to get something new gets a private waiting room, a
//! temporary folder inside it. What is new grows there, whole trees too. So it is on the right
//! file system from the start, inherits the right group, and needs only a rename to arrive. A
//! conflict shows before anything has moved, and removing the rooms undoes everything.
//!
//! No link is ever followed: folders are opened one name at a time, and nothing else is opened
//! unless it is created in the same call.

mod alias;
mod nest;
mod publish;

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use self::alias::Listings;
use crate::files::folder_of;
use crate::files::output::{Losses, already_exists, check_name};
use crate::files::protected::Protected;
use crate::os::{self, Attributes, OpenFolder, Overwrite};
use crate::text::escape_for_terminal;

const OWNER_WRITE: u32 = 0o200;
const ADVICE: &str = "move it away, or extract elsewhere with -C";

/// Where a tree goes.
pub enum Destination {
    /// This is the root, or holds the roots if there are several.
    At(PathBuf),
    /// In this folder, under the name that it has in the archive.
    In(PathBuf),
}

/// Dropping this removes what has not been published. Its callers' paths start with their root.
pub struct Stage<'a> {
    /// The target if it exists, or else the folder that will hold it. Paths in here start there.
    base: OpenFolder,
    root: PathBuf,
    /// The root that the target stands for, unless it holds the roots under their own names.
    only_root: Option<OsString>,
    has_members: bool,
    /// Whether a name may be waiting already, because an earlier tar stream had it too.
    pub may_repeat: bool,
    losses: Losses,
    folders: BTreeMap<PathBuf, Folder>,
    /// Every room has the first one's name, so that a folder cannot get two under two spellings.
    room_name: Option<OsString>,
    listings: Listings,
    /// Windows lists the scratch file until it is closed.
    scratch_name: Option<OsString>,
    /// The members that are symbolic links, where those have kinds.
    links: Vec<PathBuf>,
    /// The last folder in which something was made, since the next member most often goes there too.
    latest: Option<(PathBuf, OpenFolder)>,
    overwrite: Overwrite,
    protected: &'a Protected,
    /// Last, so that a signal takes effect after the rooms are gone.
    _deferred: os::DeferSignals,
}

enum Folder {
    New,
    Existing {
        room: Option<OsString>,
        /// Its mode, if it was read-only and had to be unlocked.
        locked_mode: Option<u32>,
    },
}

impl Folder {
    const EXISTING: Self = Self::Existing { room: None, locked_mode: None };
}

impl<'a> Stage<'a> {
    pub fn new(
        destination: &Destination,
        first_root: &OsStr,
        overwrite: Overwrite,
        protected: &'a Protected,
    ) -> Result<Self> {
        let (Destination::At(target) | Destination::In(target)) = destination;
        let only_root = matches!(destination, Destination::At(_)).then(|| first_root.to_owned());
        // A slash at the end would make the system follow a link.
        let target: PathBuf = target.components().collect();
        let (base, root) = match target.file_name().filter(|_| only_root.is_some()) {
            Some(name) if !target.symlink_metadata().is_ok_and(|found| found.is_dir()) => {
                check_name(&target)?;
                (folder_of(&target), name.into())
            }
            _ => (target.as_path(), PathBuf::new()),
        };
        Ok(Self {
            base: OpenFolder::open(base)
                .with_context(|| format!("{}: cannot create", escape_for_terminal(&target)))?,
            root,
            only_root,
            has_members: false,
            may_repeat: false,
            losses: Losses::default(),
            folders: BTreeMap::from([(PathBuf::new(), Folder::EXISTING)]),
            room_name: None,
            listings: Listings::default(),
            scratch_name: None,
            links: Vec::new(),
            latest: None,
            overwrite,
            protected,
            _deferred: os::DeferSignals::new(),
        })
    }

    fn inner(&self, path: &Path) -> PathBuf {
        self.root.iter().chain(path.iter().skip(self.only_root.iter().count())).collect()
    }

    /// The path that a member will have.
    pub fn destination(&self, path: &Path) -> PathBuf {
        self.base.path.iter().chain(&self.inner(path)).collect()
    }

    /// Where `root` will be, or else the folder that holds the roots.
    pub fn place(&self, root: Option<&OsStr>) -> PathBuf {
        let place = self.destination(Path::new(root.unwrap_or_default()));
        if place.as_os_str().is_empty() { ".".into() } else { place }
    }

    /// Notes something that the member `path` will lack.
    pub fn lose(&mut self, path: &Path, loss: &'static str, cause: io::Error) {
        self.losses.add(&self.destination(path), loss, cause);
    }

    fn label(&self, inner: &Path) -> String {
        escape_for_terminal(self.base.path.iter().chain(inner).collect::<PathBuf>())
    }

    /// Makes sure of the folder `path`, and of those above it.
    pub fn add_folder(&mut self, path: &Path) -> Result<()> {
        let path = self.inner(path);
        self.has_members = true;
        let missing: Vec<&Path> =
            path.ancestors().take_while(|folder| !self.folders.contains_key(*folder)).collect();
        for path in missing.into_iter().rev() {
            let folder = if let Some(existing) = self.find_existing(path)? {
                let label = self.label(path);
                ensure!(existing.is_dir(), "{label}: already exists and is not a folder; {ADVICE}");
                Folder::EXISTING
            } else {
                let name = path.file_name().unwrap_or_default();
                self.workplace(folder_of(path))?.create_folder(name)?;
                Folder::New
            };
            self.folders.insert(path.to_owned(), folder);
        }
        Ok(())
    }

    /// The folder in which to make the file or link `path`, if it may have that name.
    pub fn place_for(&mut self, path: &Path) -> Result<&OpenFolder> {
        self.add_folder(folder_of(path))?;
        if self.may_repeat {
            self.remove_earlier(path)?;
        }
        let path = self.inner(path);
        if let Some(existing) = self.find_existing(&path)? {
            let label = self.label(&path);
            let is_replaceable = existing.is_file() || existing.is_symlink();
            ensure!(is_replaceable, "{label}: already exists and is not a file; {ADVICE}");
            self.protected.check(&label, Attributes::from(&existing).id)?;
            ensure!(self.overwrite == Overwrite::Allow, already_exists(&label));
        }
        Ok(self.workplace(folder_of(&path))?)
    }

    /// Joined archives may both have the file or link `path`. As in tar the later wins, if it may
    /// replace files.
    fn remove_earlier(&mut self, path: &Path) -> Result<()> {
        let (inner, name) = (self.inner(path), path.file_name().unwrap_or_default());
        let (label, overwrite) = (self.label(&inner), self.overwrite);
        let earlier = self.workplace(folder_of(&inner))?.find(name)?;
        if earlier.is_some_and(|earlier| !earlier.is_dir()) && self.is_waiting_as_spelt(&inner)? {
            ensure!(
                overwrite == Overwrite::Allow,
                "{label}: is in two of the joined archives; use -f to keep the later one"
            );
            self.workplace(folder_of(&inner))?.remove_file(name)?;
            self.lose(path, "an earlier one is left out", io::Error::other("two archives have it"));
        }
        Ok(())
    }

    /// The folder in which the regular file `path` waits, if there is such a file.
    pub fn holder_of(&self, path: &Path) -> Option<OpenFolder> {
        let folder = self.base.descend(&self.waiting_path(folder_of(&self.inner(path)))?).ok()?;
        folder.find(path.file_name()?).ok()??.is_file().then_some(folder)
    }

    /// A file with no name, on the file system of the root that `path` is under.
    pub fn scratch_file(&mut self, path: &Path) -> io::Result<File> {
        let mut root = self.inner(Path::new(path.iter().next().unwrap_or_default()));
        // The folder above a root that exists may not be writable.
        if self.find_existing(&root)?.is_some_and(|existing| existing.is_dir()) {
            self.folders.entry(root.clone()).or_insert(Folder::EXISTING);
        } else {
            root.clear();
        }
        let room = self.workplace(&root)?;
        let (name, file) = room.create_temporary(OpenFolder::create_file)?;
        room.remove_file(&name)?;
        self.scratch_name = Some(name);
        Ok(file)
    }

    /// What has the name `inner` already.
    fn find_existing(&self, inner: &Path) -> io::Result<Option<walkdir::Metadata>> {
        match (self.folders.get(folder_of(inner)), inner.file_name()) {
            (Some(Folder::Existing { .. }), Some(name)) => {
                self.base.descend(folder_of(inner))?.find(name)
            }
            _ => Ok(None),
        }
    }

    /// Where the new children of the folder `inner` wait.
    fn waiting_path(&self, inner: &Path) -> Option<PathBuf> {
        for above in inner.ancestors() {
            if let Folder::Existing { room, .. } = self.folders.get(above)? {
                return Some(above.join(room.as_ref()?).join(inner.strip_prefix(above).ok()?));
            }
        }
        None
    }

    /// Opens that place, and makes the room if there is none yet.
    fn workplace(&mut self, inner: &Path) -> io::Result<&OpenFolder> {
        let latest = match self.latest.take() {
            Some(latest) if latest.0 == inner => latest,
            Some((above, folder))
                if above == folder_of(inner)
                    && matches!(self.folders.get(inner), Some(Folder::New)) =>
            {
                let name = inner.file_name().unwrap_or_default();
                (inner.to_owned(), folder.descend(Path::new(name))?)
            }
            _ => {
                let is_above_root = inner.as_os_str().is_empty()
                    && (!self.root.as_os_str().is_empty() || self.only_root.is_none());
                if let Some(Folder::Existing { room: room @ None, locked_mode }) =
                    self.folders.get_mut(inner)
                {
                    let folder = self.base.descend(inner)?;
                    let mode = Attributes::from(&folder.metadata()?).mode;
                    // If it is not ours to unlock, making the room fails and says so.
                    if mode & OWNER_WRITE == 0
                        && !is_above_root
                        && folder.set_mode(mode | OWNER_WRITE).is_ok()
                    {
                        *locked_mode = Some(mode);
                    }
                    let name = match &self.room_name {
                        Some(name) => folder.create_folder(name).map(|()| name.clone())?,
                        None => folder.create_temporary(OpenFolder::create_folder)?.0,
                    };
                    let name = self.room_name.insert(room.insert(name).clone());
                    // So that nothing in it inherits an ACL.
                    os::disinherit(&folder.descend(Path::new(name))?.as_file()?)?;
                }
                let path = self.waiting_path(inner).ok_or(ErrorKind::NotFound)?;
                (inner.to_owned(), self.base.descend(&path)?)
            }
        };
        Ok(&self.latest.insert(latest).1)
    }

    /// Windows neither renames nor removes a folder while anything in it is open.
    fn close_latest(&mut self) {
        self.latest = None;
    }

    fn remove_rooms(&mut self) {
        self.close_latest();
        for (path, folder) in self.folders.iter().rev() {
            if let Folder::Existing { room, locked_mode } = folder
                && (room.is_some() || locked_mode.is_some())
                && let Ok(folder) = self.base.descend(path)
            {
                let _ = room.as_ref().map(|room| folder.remove_tree(room));
                let _ = locked_mode.map(|mode| folder.set_mode(mode));
            }
        }
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.remove_rooms();
    }
}
