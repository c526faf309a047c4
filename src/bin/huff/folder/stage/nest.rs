//! Making way for a second root, which a pipe shows only when the first is already waiting.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{Folder, Stage};
use crate::files::folder_of;
use crate::os::{OpenFolder, Overwrite};

impl Stage<'_> {
    /// Turns the target from the only root into a folder that holds that root and others.
    pub fn hold_several(&mut self) -> Result<()> {
        let Some(first) = self.only_root.clone() else {
            return Ok(());
        };
        if self.has_members {
            let (target, moved) = (self.label(&self.root), self.root.join(&first));
            ensure!(
                self.find_existing(&moved)?.is_none(),
                "{}: already exists; to merge several folders from a pipe, use -C {target}",
                self.label(&moved)
            );
            self.move_down(&first).with_context(|| format!("{target}: cannot write"))?;
        }
        self.only_root = None;
        Ok(())
    }

    /// Gathers all that waits in a new folder of the target, called `name`.
    fn move_down(&mut self, name: &OsStr) -> io::Result<()> {
        let room = self.workplace(Path::new(""))?.descend(Path::new(""))?;
        self.close_latest();
        let (gathered_name, ()) = room.create_temporary(OpenFolder::create_folder)?;
        let gathered = room.descend(Path::new(&gathered_name))?;
        let final_name = if self.root.as_os_str().is_empty() {
            self.gather(&gathered, &gathered_name)?;
            name
        } else {
            room.rename(self.root.as_os_str(), (&gathered, name), Overwrite::Refuse)?;
            self.root.as_os_str()
        };
        drop(gathered);
        room.rename(&gathered_name, (&room, final_name), Overwrite::Refuse)?;

        let moved = |path: &PathBuf| {
            let below = path.strip_prefix(&self.root).ok()?;
            Some((self.root.iter().chain([name]).chain(below).collect(), Folder::New))
        };
        let mut folders: BTreeMap<_, _> = self.folders.keys().filter_map(moved).collect();
        folders.insert(self.root.clone(), Folder::New);
        folders.extend(self.folders.remove_entry(Path::new("")));
        self.remove_rooms();
        (self.folders, self.listings) = (folders, Default::default());
        Ok(())
    }

    /// Empties every room into a tree of new folders under `top`, which lies in the first room.
    fn gather(&self, top: &OpenFolder, top_name: &OsStr) -> io::Result<()> {
        for (path, folder) in &self.folders {
            let Folder::Existing { room, .. } = folder else {
                continue;
            };
            if let Some(name) = path.file_name() {
                top.descend(folder_of(path))?.create_folder(name)?;
            }
            if let Some(room) = room {
                let (room, to) = (self.base.descend(&path.join(room))?, top.descend(path)?);
                let is_member = |name| name != top_name && Some(name) != self.scratch_name.as_ref();
                for (name, _) in room.children()?.iter().filter(|(name, _)| is_member(name)) {
                    room.rename(name, (&to, name), Overwrite::Refuse)?;
                }
            }
        }
        Ok(())
    }
}
