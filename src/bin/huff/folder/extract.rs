//! Taking the wanted members out of a folder's archive: into a tree, or into a stream.

use std::collections::HashSet;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::{Decoder, Options};

use super::aside::Aside;
use super::copier::Copier;
use super::member::Kind;
use super::read::{self, Unread};
use super::select::{Placed, Selection};
pub use super::stage::Destination;
use super::stage::Stage;
pub use super::tree::Care;
use super::tree::Tree;
use crate::files::TEMPORARY_FOLDER;
use crate::files::input::Input;
use crate::files::output::Output;
use crate::files::protected::Protected;
use crate::messages::{self, warn};
use crate::os::{self, Overwrite};
use crate::report::Sizes;
use crate::text::escape_for_terminal;

pub struct Extracted {
    pub sizes: Sizes,
    /// The root, or the folder that holds several.
    pub place: PathBuf,
    /// Whether nothing that was to be kept has been lost.
    pub is_whole: bool,
}

pub struct Extraction<'a> {
    /// What to call the archive.
    label: &'a str,
    selection: Selection<'a>,
    aside: Aside,
}

impl<'a> Extraction<'a> {
    pub fn new(label: &'a str, selection: Selection<'a>) -> Self {
        Self { label, selection, aside: Aside::default() }
    }

    /// Goes through the headers first, if it can and there is something to learn: which other files
    /// the wanted members are hard links to, and whether an archive that `is_joined` has several
    /// roots. Without that, every file with links must be decoded.
    pub fn look_ahead<'b>(
        &mut self,
        decoder: Decoder<&'b mut Input>,
        options: &Options,
        is_joined: bool,
    ) -> Result<Decoder<&'b mut Input>> {
        if !(self.selection.is_partial() || is_joined) || !decoder.get_ref().can_seek() {
            return Ok(decoder);
        }
        let (input, mut needed) = (decoder.into_inner(), HashSet::new());
        input.restart();
        read::for_each(input.decoder(options)?, Unread::Pass, |member, _| {
            if member.flaw.is_none() {
                let Placed { linked, is_wanted, .. } = self.selection.place(member, self.label)?;
                needed.extend(is_wanted.then_some(linked));
            }
            Ok(())
        })?;
        self.selection.check_found(self.label)?;
        self.selection.start_stream();
        self.aside.needed = Some(needed);
        input.restart();
        Ok(input.decoder(options)?)
    }

    pub fn into_tree(
        mut self,
        decoder: Decoder<&mut Input>,
        destination: &Destination,
        (overwrite, protected): (Overwrite, &Protected),
        care: Care,
    ) -> Result<Extracted> {
        let mut tree = None;
        let unread = if self.selection.is_partial() { Unread::Pass } else { Unread::Verify };
        let sizes = read::take_some(decoder, unread, |member, content| {
            ensure!(!os::interrupted(), "{}: interrupted", self.label);
            if let Some(flaw) = member.flaw {
                if self.selection.wants(&member.path) {
                    messages::error(&anyhow!(flaw).context(member.cannot_extract(self.label)));
                }
                return Ok(None);
            }
            let Placed { path, linked, is_wanted } = self.selection.place(member, self.label)?;
            let tree = match &mut tree {
                Some(tree) => tree,
                None => {
                    let root = path.iter().next().unwrap_or_default();
                    let stage = Stage::new(destination, root, overwrite, protected)?;
                    tree.insert(Tree::new(stage, std::mem::take(&mut self.aside), self.label, care))
                }
            };
            if self.selection.only_root().is_none() {
                tree.stage.hold_several()?;
            }
            if member.follows_end {
                tree.start_stream();
            }
            match is_wanted {
                true => tree.add(member, (&path, &linked), content).map(Some),
                false => tree.pass(member, path, content).map(|()| None),
            }
        })?;
        self.selection.check_found(self.label)?;
        let tree = tree.with_context(|| format!("{}: has no members", self.label))?;
        let place = tree.stage.place(self.selection.only_root());
        Ok(Extracted { sizes, place, is_whole: tree.publish()? })
    }

    /// Writes the contents of the wanted files, one after another.
    pub fn into_stream(
        mut self,
        decoder: Decoder<&mut Input>,
        output: &mut Output,
    ) -> Result<Sizes> {
        let mut copier = Copier::new(self.label);
        let sizes = read::take_some(decoder, Unread::Pass, |member, content| {
            let Placed { path, linked, is_wanted } = self.selection.place(member, self.label)?;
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
                    return Ok(Some(0));
                }
                _ => return Ok(is_wanted.then_some(0)),
            };
            let mut print = |content: (&mut dyn Read, u64)| {
                let size = content.1;
                let printed = copier.copy(content, output)?.map(|()| Some(size));
                printed.with_context(|| format!("{}: cannot write", output.label))
            };
            match kept {
                _ if !is_wanted => Ok(None),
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
}
