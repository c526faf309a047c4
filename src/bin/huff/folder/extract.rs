//! Taking the wanted members out of a folder's archive: into a tree, or into a stream.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use huff::{Decoder, Options};

use super::aside::Aside;
use super::member::{Kind, Member};
use super::read::{self, Unread};
use super::select::Selection;
use super::stage::Stage;
use super::tree::{Care, Copier, Tree};
use crate::files::TEMPORARY_FOLDER;
use crate::files::input::Input;
use crate::files::output::Output;
use crate::files::protected::Protected;
use crate::messages::warn;
use crate::os::{self, Overwrite};
use crate::report::Sizes;
use crate::text::escape_for_terminal;

/// Where a tree goes.
pub enum Destination {
    At(PathBuf),
    /// In this folder, under the name that it has in the archive.
    In(PathBuf),
}

pub struct Extraction<'a> {
    /// What to call the archive.
    label: &'a str,
    selection: Selection<'a>,
    aside: Aside,
}

/// A member that has been checked, with paths below the root.
struct Placed {
    path: PathBuf,
    /// The file that a hard link leads to.
    linked: PathBuf,
    is_wanted: bool,
}

impl<'a> Extraction<'a> {
    pub fn new(label: &'a str, selection: Selection<'a>) -> Self {
        Self { label, selection, aside: Aside::default() }
    }

    /// Goes through the headers first, if it can and only some members are wanted, to learn which
    /// other files those are hard links to. Without that, every file with links must be decoded.
    pub fn look_ahead<'b>(
        &mut self,
        decoder: Decoder<&'b mut Input>,
        options: &Options,
    ) -> Result<Decoder<&'b mut Input>> {
        if !self.selection.is_partial() || !decoder.get_ref().can_seek() {
            return Ok(decoder);
        }
        let (input, mut needed) = (decoder.into_inner(), HashSet::new());
        input.restart();
        read::for_each(Decoder::new(&mut *input, options)?, Unread::Pass, |member, _| {
            let Placed { linked, is_wanted, .. } = self.place(member)?;
            needed.extend(is_wanted.then_some(linked));
            Ok(())
        })?;
        self.selection.check_found(self.label)?;
        self.aside.needed = Some(needed);
        input.restart();
        Ok(Decoder::new(input, options)?)
    }

    /// Also returns whether the tree has all that was to be kept.
    pub fn into_tree(
        mut self,
        decoder: Decoder<&mut Input>,
        destination: &Destination,
        (overwrite, protected): (Overwrite, &Protected),
        care: Care,
    ) -> Result<(Sizes, bool)> {
        let mut tree = None;
        let unread = if self.selection.is_partial() { Unread::Pass } else { Unread::Verify };
        let sizes = read::for_each(decoder, unread, |member, content| {
            ensure!(!os::interrupted(), "{}: interrupted", self.label);
            let Placed { path, linked, is_wanted } = self.place(member)?;
            let tree = match &mut tree {
                Some(tree) => tree,
                None => {
                    let target = match destination {
                        Destination::At(target) => target,
                        Destination::In(folder) => &folder.join(self.selection.root()),
                    };
                    tree.insert(Tree::new(
                        Stage::new(target, overwrite, protected)?,
                        self.label,
                        care,
                    ))
                }
            };
            match is_wanted {
                true => tree.add(member, (&path, &linked), content, &self.aside),
                false => tree.pass(member, path, content, &mut self.aside),
            }
        })?;
        self.selection.check_found(self.label)?;
        Ok((sizes, tree.map_or(Ok(true), Tree::publish)?))
    }

    /// Writes the contents of the wanted files, one after another.
    pub fn into_stream(
        mut self,
        decoder: Decoder<&mut Input>,
        output: &mut Output,
    ) -> Result<Sizes> {
        let mut copier = Copier::new(self.label);
        let sizes = read::for_each(decoder, Unread::Pass, |member, content| {
            let Placed { path, linked, is_wanted } = self.place(member)?;
            let kept = match &member.kind {
                Kind::File if self.aside.may_need(member, &path) => {
                    let store = self.aside.keep(path.clone(), member.size, tempfile::tempfile);
                    copier
                        .copy((content, member.size), store.context(TEMPORARY_FOLDER)?)?
                        .context(TEMPORARY_FOLDER)?;
                    Some(path)
                }
                Kind::File => None,
                Kind::HardLink(_) => Some(linked),
                Kind::Symlink(target) if is_wanted => {
                    let target = escape_for_terminal(target);
                    warn(&member.path, &format!("skipped, because it is a link to {target}"));
                    return Ok(());
                }
                _ => return Ok(()),
            };
            let mut print = |content: (&mut dyn Read, u64)| {
                let printed = copier.copy(content, output)?;
                printed.with_context(|| format!("{}: cannot write", output.label))
            };
            match kept {
                _ if !is_wanted => Ok(()),
                None => print((content, member.size)),
                Some(kept) => match self.aside.get(&kept).context(TEMPORARY_FOLDER)? {
                    Some((mut content, size)) => print((&mut content, size)),
                    None => {
                        bail!("{}: it is a hard link to no file", member.cannot_extract(self.label))
                    }
                },
            }
        })?;
        self.selection.check_found(self.label)?;
        Ok(sizes)
    }

    fn place(&mut self, member: &Member) -> Result<Placed> {
        let target = if let Kind::HardLink(target) = &member.kind { Some(target) } else { None };
        let paths = self.selection.below_root(&member.path).and_then(|path| {
            Ok((path, target.map(|target| self.selection.below_root(target)).transpose()?))
        });
        let (path, linked) = paths.with_context(|| member.cannot_extract(self.label))?;
        ensure!(
            path != Path::new("") || matches!(member.kind, Kind::Folder),
            "{}: does not hold a folder; use -c and tar",
            self.label
        );
        let is_wanted = self.selection.wants(&member.path, &path);
        Ok(Placed { path, linked: linked.unwrap_or_default(), is_wanted })
    }
}
