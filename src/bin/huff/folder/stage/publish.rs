//! Giving what has waited its real names.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use super::{Folder, Stage};
use crate::files::folder_of;
use crate::files::output::{Durability, warn_of_attributes};
use crate::folder::links::leads_to_folder;
use crate::messages;
use crate::os::{self, Attributes, OpenFolder, Overwrite};

impl Stage<'_> {
    /// The way back from [`inner`](Self::inner).
    fn member_at(&self, inner: &Path) -> PathBuf {
        let below = inner.strip_prefix(&self.root).unwrap_or(inner);
        self.only_root.as_deref().into_iter().chain(below).collect()
    }

    /// The archive's folders that were there already, and their modes.
    pub fn existing_folders(&self) -> impl Iterator<Item = (PathBuf, u32)> {
        let existing = self.folders.iter().filter(|(inner, folder)| {
            matches!(folder, Folder::Existing { .. }) && inner.starts_with(&self.root)
        });
        existing.filter_map(|(inner, _)| {
            let metadata = self.base.descend(inner).ok()?.metadata().ok()?;
            Some((self.member_at(inner), Attributes::from(&metadata).mode))
        })
    }

    /// Moves everything into place, and has `finish` give each new folder its attributes. What
    /// cannot be moved is reported, and the rest go on. Returns whether there were no losses.
    pub fn publish(
        mut self,
        durability: Durability,
        mut finish: impl FnMut(&Path, &File, &mut os::Lose) -> io::Result<()>,
    ) -> Result<bool> {
        self.close_latest();
        let mut file_systems = HashMap::new();
        for (path, folder) in &self.folders {
            if let Folder::Existing { room: Some(room), .. } = folder {
                let emptied = self.empty_room(path, room);
                let room =
                    emptied.with_context(|| format!("{}: cannot write", self.label(path)))?;
                let id = room.metadata().ok().and_then(|room| Attributes::from(&room).id);
                file_systems.insert(id.map(os::FileId::device), room);
            }
        }
        self.mark_folder_links();
        // Last, and children first: a read-only folder can be neither filled nor moved.
        for (path, _) in
            self.folders.iter().rev().filter(|(_, folder)| matches!(folder, Folder::New))
        {
            let member = self.member_at(path);
            let destination = self.destination(&member);
            let lose = &mut |loss, cause| self.losses.add(&destination, loss, cause);
            let folder = self.base.descend(path).and_then(|folder| folder.as_file());
            if let Err(error) = folder.and_then(|folder| finish(&member, &folder, lose)) {
                warn_of_attributes(&destination, &error);
            }
        }
        if durability == Durability::Synced {
            let synced = match os::SYNCS_ALL_FOLDERS {
                true => file_systems.values().try_for_each(OpenFolder::sync_file_system),
                false => self.sync_each_folder(),
            };
            synced.with_context(|| format!("{}: cannot sync", self.label(&self.root)))?;
        }
        Ok(self.losses.report())
    }

    /// Takes note that the member `path` has been made as a symbolic link.
    pub fn note_link(&mut self, path: &Path) {
        if os::LINKS_HAVE_KINDS {
            self.links.push(path.to_owned());
        }
    }

    /// Only when all is in place can it be seen what each link leads to.
    fn mark_folder_links(&self) {
        for link in self.links.iter().filter(|link| leads_to_folder(&self.destination(link))) {
            let (inner, name) = (self.inner(link), link.file_name().unwrap_or_default());
            let folder = self.base.descend(folder_of(&inner));
            if let Err(error) = folder.and_then(|folder| folder.mark_as_folder_link(name)) {
                let failure = format!("{}: cannot create the link to a folder", self.label(&inner));
                messages::error(&anyhow!(error).context(failure));
            }
        }
    }

    /// Syncs every folder that has gained a name.
    fn sync_each_folder(&self) -> io::Result<()> {
        let mut changed = self
            .folders
            .iter()
            .filter(|(_, folder)| !matches!(folder, Folder::Existing { room: None, .. }));
        changed.try_for_each(|(path, _)| self.base.descend(path)?.sync_file_system())
    }

    fn empty_room(&self, path: &Path, room: &OsStr) -> io::Result<OpenFolder> {
        let folder = self.base.descend(path)?;
        let room = folder.descend(Path::new(room))?;
        for (name, is_folder) in room.children()? {
            let overwrite = if is_folder { Overwrite::Refuse } else { self.overwrite };
            let moved = room.rename(&name, (&folder, &name), overwrite);
            if let Err(error) =
                moved.with_context(|| format!("{}: cannot create", self.label(&path.join(&name))))
            {
                messages::error(&error);
            }
        }
        Ok(room)
    }
}
