//! Making the files and links of a folder that is being extracted.
//!
//! File systems differ in what they can hold. A mode or time that one refuses is worth a warning,
//! and a hard link can be a copy. A link or a name that it refuses loses that member, and no other.
//! So does a name that it cannot tell from an earlier one.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use super::aside::Aside;
use super::copier::Copier;
use super::member::{Kind, Member};
use super::stage::Stage;
use crate::files::folder_of;
use crate::files::output::{Durability, warn_of_attributes};
use crate::files::sparse::SparseWriter;
use crate::messages::{self, warn};
use crate::os::{self, Attributes, Extras, Keep, SETGID, Time};
use crate::text::escape_for_terminal;

/// The bits that let the group and the others into a folder.
const SHARED_ENTRY: u32 = 0o011;

const ALIAS: &str = "this file system takes its path for an earlier one, as it may where they \
    differ only in case";

/// How a tree is written.
#[derive(Clone, Copy)]
pub struct Care {
    pub keep: Keep,
    pub durability: Durability,
}

impl Care {
    fn extras_of(self, member: &Member) -> Option<&Extras> {
        (self.keep == Keep::All).then_some(&member.extras)
    }
}

/// What a new folder gets once it is filled.
struct Finish {
    mode: u32,
    time: Time,
    /// Boxed, since every folder of an archive has one of these.
    extras: Option<Box<Extras>>,
}

impl Finish {
    fn give(&self, folder: &File, lose: &mut os::Lose) -> io::Result<()> {
        let timed = os::set_time(folder, self.time);
        let extras = self.extras.as_deref().cloned().unwrap_or_default();
        // Under a setgid folder, a new one is setgid too, unless it has a group of its own.
        let inherited = Attributes::from(&folder.metadata()?).mode & SETGID;
        extras.give(folder, self.mode, lose)?;
        if inherited != 0 && extras.owner.is_none() {
            os::set_mode(folder, Attributes::from(&folder.metadata()?).mode | inherited)?;
        }
        timed
    }
}

/// Its paths start with their root.
pub struct Tree<'a> {
    /// First, so that its file is closed before the stage removes the folder that it is in.
    aside: Aside,
    pub stage: Stage<'a>,
    copier: Copier<'a>,
    care: Care,
    /// Those of every folder in the archive, since any may turn out to hold something wanted.
    attributes: HashMap<PathBuf, Finish>,
    /// For a file that was not extracted, the first of its hard links that was.
    stand_ins: HashMap<PathBuf, PathBuf>,
}

impl<'a> Tree<'a> {
    pub fn new(stage: Stage<'a>, aside: Aside, label: &'a str, care: Care) -> Self {
        let (attributes, stand_ins) = Default::default();
        Self { aside, stage, copier: Copier::new(label), care, attributes, stand_ins }
    }

    /// Moves it into place, and returns whether it has all that was to be kept.
    pub fn publish(self) -> Result<bool> {
        self.warn_of_open_folders();
        drop(self.aside);
        self.stage.publish(self.care.durability, |path, folder, lose| {
            self.attributes.get(path).map_or(Ok(()), |finish| finish.give(folder, lose))
        })
    }

    /// A folder that exists keeps its mode, though the archive's may be what hid the files in it.
    fn warn_of_open_folders(&self) {
        for (path, mode) in self.stage.existing_folders() {
            let stored = self.attributes.get(&path).filter(|_| path != Path::new(""));
            if let Some(stored) = stored.filter(|stored| mode & !stored.mode & SHARED_ENTRY != 0) {
                let modes = format!(
                    "keeps its mode {mode:o}, which is more open than the archive's {:o}",
                    stored.mode
                );
                warn(&self.stage.place(Some(path.as_os_str())), &modes);
            }
        }
    }

    /// What comes next is from another of several joined archives.
    pub fn start_stream(&mut self) {
        self.stand_ins.clear();
        self.aside.clear();
        self.stage.may_repeat = true;
    }

    fn note_folder(&mut self, member: &Member, path: PathBuf) {
        if folder_of(&path) == Path::new("") {
            // The folder that may be made to hold several roots.
            let holder = Finish { mode: 0o777 & !os::umask(), time: member.time, extras: None };
            self.attributes.insert(PathBuf::new(), holder);
        }
        let extras = self.care.extras_of(member).cloned().map(Box::new);
        self.attributes.insert(path, Finish { mode: member.mode, time: member.time, extras });
    }

    /// Takes note of a member that is not wanted.
    pub fn pass(&mut self, member: &Member, path: PathBuf, content: &mut dyn Read) -> Result<()> {
        match member.kind {
            Kind::Folder => self.note_folder(member, path),
            Kind::File if self.aside.may_need(member, &path) => {
                let store =
                    self.aside.keep(path.clone(), member.size, || self.stage.scratch_file(&path));
                let store = store.with_context(|| member.cannot_extract(self.copier.label))?;
                let copied = self.copier.copy((content, member.size), store)?;
                copied.with_context(|| member.cannot_extract(self.copier.label))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// `linked` is the path of the file that a hard link leads to. Returns the bytes of content that
    /// it adds, which for a link to a file that was passed over are that file's.
    pub fn add(
        &mut self,
        member: &Member,
        (path, linked): (&Path, &Path),
        content: &mut dyn Read,
    ) -> Result<u64> {
        let borrowed = self.aside.size_of(linked).filter(|_| !self.stand_ins.contains_key(linked));
        let added = match &member.kind {
            Kind::Folder => {
                self.note_folder(member, path.to_owned());
                self.stage.add_folder(path)
            }
            Kind::File => self.add_file(member, path, (content, member.size)),
            Kind::Symlink(target) => self.add_symlink(member, path, target),
            Kind::HardLink(_) => self.add_hard_link(member, path, linked),
            Kind::Other => {
                warn(&member.path, "skipped, because it is not a file, folder or link");
                Ok(())
            }
        };
        let error = match added {
            Ok(()) => return Ok(borrowed.unwrap_or(member.file_size())),
            // The system's errors come bare, and all others name their file already.
            Err(error) if error.chain().count() > 1 => return Err(error),
            Err(error) => error.downcast::<io::Error>()?,
        };
        if error.kind() == ErrorKind::AlreadyExists && self.stage.is_alias(path) {
            self.lose(member, io::Error::other(ALIAS));
        } else if os::is_bad_name(&error) {
            self.lose(member, error);
        } else {
            return Err(anyhow!(error).context(member.cannot_extract(self.copier.label)));
        }
        // Its hard links may have better luck.
        self.pass(member, path.to_owned(), content).map(|()| 0)
    }

    fn add_file(
        &mut self,
        member: &Member,
        path: &Path,
        content: (&mut dyn Read, u64),
    ) -> Result<()> {
        let file = self.stage.place_for(path)?.create_file(path.file_name().unwrap_or_default())?;
        let mut writer = SparseWriter::new(file);
        let written = self.copier.copy(content, &mut writer)?.and_then(|()| writer.finish());
        let file = written.with_context(|| member.cannot_extract(self.copier.label))?;
        let (timed, none) = (os::set_time(&file, member.time), Extras::default());
        let lose = &mut |loss, cause| self.stage.lose(path, loss, cause);
        let moded = self.care.extras_of(member).unwrap_or(&none).give(&file, member.mode, lose);
        self.warn_if_unset(path, timed.and(moded));
        let prepared = match self.care.durability {
            Durability::Synced => os::prepare_for_sync(&file),
            Durability::Cached => Ok(()),
        };
        prepared.and(os::close(file)).with_context(|| member.cannot_extract(self.copier.label))
    }

    fn warn_if_unset(&self, path: &Path, outcome: io::Result<()>) {
        if let Err(error) = outcome {
            warn_of_attributes(&self.stage.destination(path), &error);
        }
    }

    fn add_symlink(&mut self, member: &Member, path: &Path, target: &Path) -> Result<()> {
        let (folder, name) = (self.stage.place_for(path)?, path.file_name().unwrap_or_default());
        match folder.create_symlink(name, target) {
            Ok(()) => {
                let mut lost = Vec::new();
                if let Some(extras) = self.care.extras_of(member) {
                    extras.give_to_link(folder, name, &mut |loss, cause| lost.push((loss, cause)));
                }
                let timed = folder.set_symlink_time(name, member.time);
                lost.into_iter().for_each(|(loss, cause)| self.stage.lose(path, loss, cause));
                self.warn_if_unset(path, timed);
                self.stage.note_link(path);
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists => return Err(error.into()),
            Err(error) => self.lose(member, error),
        }
        Ok(())
    }

    fn add_hard_link(&mut self, member: &Member, path: &Path, linked: &Path) -> Result<()> {
        let first = self.stand_ins.get(linked).map_or(linked, PathBuf::as_path).to_owned();
        // A file that was put aside is not in the tree, whatever answers to its name there.
        let is_aside = first == linked && self.aside.size_of(linked).is_some();
        let Some(holder) = self.stage.holder_of(&first).filter(|_| !is_aside) else {
            let Some((mut content, size)) = self.aside.get(linked)? else {
                let cause = format!(
                    "it is a hard link to {}, which is not an extracted file",
                    escape_for_terminal(linked)
                );
                if messages::errors() == 0 {
                    return Err(anyhow!(cause).context(member.cannot_extract(self.copier.label)));
                }
                // That file may be one that was lost.
                self.lose(member, io::Error::other(cause));
                return Ok(());
            };
            self.add_file(member, path, (&mut content, size))?;
            self.stand_ins.insert(linked.to_owned(), path.to_owned());
            return Ok(());
        };
        let [name, new_name] = [&first, path].map(|path| path.file_name().unwrap_or_default());
        let refusal = match holder.hard_link(name, (self.stage.place_for(path)?, new_name)) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => error,
            linked => return Ok(linked?),
        };
        match holder.open_file(name).and_then(|file| Ok((file.metadata()?.len(), file))) {
            Ok((size, mut file)) => {
                self.add_file(member, path, (&mut file, size))?;
                warn(
                    &self.stage.destination(path),
                    &format!("made a copy, and not a hard link: {refusal}"),
                );
            }
            Err(error) => self.lose(member, error),
        }
        Ok(())
    }

    fn lose(&self, member: &Member, error: io::Error) {
        messages::error(&anyhow!(error).context(member.cannot_extract(self.copier.label)));
    }
}
