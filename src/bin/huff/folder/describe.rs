//! What a member's headers say of its source, and who may read the archive as a result.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::anyhow;

use super::extras;
use super::member::{Kind, Member};
use crate::messages;
use crate::os::{self, Attributes, Audience, Extras, Keep, Node, SETGID, SETUID, Time};
use crate::text::escape_for_terminal;

pub struct Describer {
    keep: Keep,
    latest: Option<Time>,
    audience: Option<Audience>,
}

impl Describer {
    pub fn new(keep: Keep, latest: Option<Time>) -> Self {
        Self { keep, latest, audience: None }
    }

    /// Those who may read every member so far.
    pub fn audience(&self) -> Audience {
        self.audience.unwrap_or_default()
    }

    /// The member `path`, with no content yet, for a `source` that may be `open`.
    pub fn member(
        &mut self,
        path: PathBuf,
        kind: Kind,
        (source, open): (&Path, Option<&File>),
        attributes: Attributes,
    ) -> Member {
        let time = self.latest.map_or(attributes.time, |latest| latest.min(attributes.time));
        let mut member = Member::new(path, kind, attributes.mode, time);
        let node = open.map_or(Node::Named(source), Node::Open);
        if let Err(error) = self.add_rights(&mut member, node, attributes) {
            let label = escape_for_terminal(source);
            let outcome = format!("{label}: stored as private, without its ACL and attributes");
            messages::error(&anyhow!(error).context(outcome));
            member.mode &= !0o77;
        }
        if member.extras.owner.is_none() {
            // A tar takes a member with no owner for root's.
            member.mode &= !(SETUID | SETGID);
        }
        let readers = match member.kind {
            Kind::Symlink(_) => return member,
            Kind::Folder => Audience::of_folder(attributes, member.mode),
            _ => Audience::of_file(attributes, member.mode),
        };
        self.audience.get_or_insert(readers).narrow_to(readers);
        member
    }

    fn add_rights(&self, member: &mut Member, node: Node, file: Attributes) -> io::Result<()> {
        if self.keep == Keep::All {
            member.extras = Extras::only_owner(file);
            let all = Some(Extras::read(node, file)?).filter(extras::fit);
            member.extras =
                all.ok_or_else(|| io::Error::other("they are over the limit of 1 MiB"))?;
        }
        if !matches!(member.kind, Kind::Symlink(_)) {
            member.mode = os::plain_mode(node, member.mode)?;
        }
        Ok(())
    }
}
