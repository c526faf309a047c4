//! POSIX access control lists: as Linux stores them, as tar spells them, and as a plain mode.
//!
//! Where a file has one, the group bits of its mode are not the group's. They are the mask, which
//! caps the group and every named user and group.

use std::io;

use super::account::{Account, Role};

/// The extended attributes that hold a file's list, and the one that a folder passes on.
pub const ACCESS_XATTR: &str = "system.posix_acl_access";
pub const DEFAULT_XATTR: &str = "system.posix_acl_default";

/// Such an attribute has this version, then for each entry a tag and rights of 16 bits and an id.
const VERSION: [u8; 4] = 2u32.to_le_bytes();
const ENTRY_LEN: usize = 8;

const RIGHTS: [(char, u32); 3] = [('r', 4), ('w', 2), ('x', 1)];
const ALL_RIGHTS: u32 = 7;

/// In the order that the entries must have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tag {
    Owner = 0x01,
    User = 0x02,
    OwningGroup = 0x04,
    Group = 0x08,
    Mask = 0x10,
    Other = 0x20,
}

impl Tag {
    const ALL: [Self; 6] =
        [Self::Owner, Self::User, Self::OwningGroup, Self::Group, Self::Mask, Self::Other];

    fn word(self) -> &'static str {
        match self {
            Self::Owner | Self::User => "user",
            Self::OwningGroup | Self::Group => "group",
            Self::Mask => "mask",
            Self::Other => "other",
        }
    }

    /// Present if its entries name an account.
    fn role(self) -> Option<Role> {
        match self {
            Self::User => Some(Role::User),
            Self::Group => Some(Role::Group),
            _ => None,
        }
    }
}

#[derive(Clone)]
struct Entry {
    tag: Tag,
    account: Account,
    rights: u32,
}

#[derive(Clone)]
pub struct Acl(Vec<Entry>);

impl Acl {
    pub fn from_xattr(bytes: &[u8]) -> io::Result<Self> {
        let entry = |&[tag, tag_high, rights, _, id @ ..]: &[u8; ENTRY_LEN]| {
            let tag = u16::from_le_bytes([tag, tag_high]);
            let tag = Tag::ALL.into_iter().find(|&known| known as u16 == tag)?;
            let account = Account::numbered(tag.role().map(|_| u32::from_le_bytes(id)));
            Some(Entry { tag, account, rights: u32::from(rights) & ALL_RIGHTS })
        };
        Self::checked(match bytes.strip_prefix(&VERSION).map(<[u8]>::as_chunks) {
            Some((entries, [])) => entries.iter().map(entry).collect(),
            _ => None,
        })
    }

    /// Reads entries such as `user:ann:rw-` and `user:ann:rw-:1000`, between commas or line breaks.
    pub fn from_text(text: &str) -> io::Result<Self> {
        let uncommented = text.lines().filter_map(|line| line.split('#').next());
        let entries = uncommented.flat_map(|line| line.split(',')).map(str::trim);
        Self::checked(entries.filter(|entry| !entry.is_empty()).map(Entry::parse).collect())
    }

    /// The list that says no more than `mode`.
    pub fn from_mode(mode: u32) -> Self {
        let entry = |(tag, shift): (Tag, u32)| Entry {
            tag,
            account: Account::numbered(None),
            rights: mode >> shift & ALL_RIGHTS,
        };
        Self([(Tag::Owner, 6), (Tag::OwningGroup, 3), (Tag::Other, 0)].map(entry).into())
    }

    fn checked(entries: Option<Vec<Entry>>) -> io::Result<Self> {
        let is_whole = |acl: &Self| {
            [Tag::Owner, Tag::OwningGroup, Tag::Other].iter().all(|&tag| acl.rights(tag).is_some())
        };
        entries.map(Self).filter(is_whole).ok_or_else(|| io::Error::other("an ACL is malformed"))
    }

    /// Fails if it names an account that this machine lacks.
    pub fn to_xattr(&self) -> io::Result<Vec<u8>> {
        let mut entries = Vec::new();
        for Entry { tag, account, rights } in &self.0 {
            let id = tag.role().map_or(Some(u32::MAX), |role| account.local_id(role));
            let unknown = || io::Error::other(format!("it names an unknown {}", tag.word()));
            entries.push((*tag, id.ok_or_else(unknown)?, *rights));
        }
        entries.sort();
        let bytes = |(tag, id, rights): (Tag, u32, u32)| {
            (tag as u64 | u64::from(rights) << 16 | u64::from(id) << 32).to_le_bytes()
        };
        Ok(VERSION.into_iter().chain(entries.into_iter().flat_map(bytes)).collect())
    }

    pub fn to_text(&self) -> String {
        self.0.iter().map(Entry::spell).collect::<Vec<_>>().join(",")
    }

    /// What every entry with this tag grants, if there is one.
    fn rights(&self, tag: Tag) -> Option<u32> {
        let tagged = self.0.iter().filter(|entry| entry.tag == tag);
        tagged.map(|entry| entry.rights).reduce(|all, rights| all & rights)
    }

    /// The least that anyone gets through this tag.
    fn least(&self, tag: Tag) -> u32 {
        let mask = self.rights(Tag::Mask).filter(|_| !matches!(tag, Tag::Owner | Tag::Other));
        self.rights(tag).map_or(ALL_RIGHTS, |rights| rights & mask.unwrap_or(ALL_RIGHTS))
    }

    /// The mode that a file with this list shows.
    pub fn shown_mode(&self) -> u32 {
        let group = self.rights(Tag::Mask).unwrap_or(self.least(Tag::OwningGroup));
        self.least(Tag::Owner) << 6 | group << 3 | self.least(Tag::Other)
    }

    /// As much of `mode` as gives nobody more without this list than with it. A user that the list
    /// holds back would count as one of the group or of the others.
    pub fn narrow(&self, mode: u32) -> u32 {
        let group = self.least(Tag::OwningGroup) & self.least(Tag::User);
        let other = self.least(Tag::Other) & self.least(Tag::User) & self.least(Tag::Group);
        mode & (!0o77 | group << 3 | other)
    }

    /// For a file in another group. Anyone may be in that, and the old one's members are others.
    pub fn for_another_group(&self) -> Self {
        let narrow = |entry: &Entry| {
            let most = match entry.tag {
                Tag::OwningGroup => self.least(Tag::Other) & self.least(Tag::Group),
                Tag::Other => self.least(Tag::OwningGroup),
                _ => ALL_RIGHTS,
            };
            Entry { rights: entry.rights & most, ..entry.clone() }
        };
        Self(self.0.iter().map(narrow).collect())
    }
}

impl Entry {
    fn parse(text: &str) -> Option<Self> {
        let mut fields = text.split(':');
        let (word, who, letters) = (fields.next()?, fields.next()?, fields.next()?);
        let fits = |tag: &Tag| tag.word() == word && tag.role().is_none() == who.is_empty();
        let right =
            |letter| RIGHTS.iter().find(|&&(known, _)| known == letter).map(|&(_, bit)| bit);
        let mut letters = letters.chars().filter(|&letter| letter != '-');
        let account = match who.parse() {
            Ok(id) => Account::numbered(Some(id)),
            Err(_) => Account {
                id: fields.next().and_then(|id| id.parse().ok()),
                name: Some(who.to_owned()),
            },
        };
        Some(Self {
            tag: Tag::ALL.into_iter().find(fits)?,
            account,
            rights: letters.try_fold(0, |rights, letter| Some(rights | right(letter)?))?,
        })
    }

    /// After a name comes the number, for a machine that lacks the name.
    fn spell(&self) -> String {
        let letter = |(letter, bit)| if self.rights & bit != 0 { letter } else { '-' };
        let (word, letters) = (self.tag.word(), String::from_iter(RIGHTS.map(letter)));
        let Some((role, id)) = self.tag.role().zip(self.account.id) else {
            return format!("{word}::{letters}");
        };
        let needs_no_quoting = |name: &String| {
            name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
                && name.chars().all(|next| next.is_ascii_alphanumeric() || "_-.".contains(next))
        };
        match self.account.local_name(role).filter(needs_no_quoting) {
            Some(name) => format!("{word}:{name}:{letters}:{id}"),
            None => format!("{word}:{id}:{letters}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_mode_gives_nobody_more() {
        for (entries, shown, plain) in [
            ("group::---,other::---,user:71234:rw-,mask::rw-", 0o660, 0o600),
            ("group::rw-,other::r--,mask::r--", 0o644, 0o644),
            ("group::r--,other::r--,user:71234:---,mask::r--", 0o644, 0o600),
            ("group::r--,other::r--,group:71234:---,mask::r--", 0o644, 0o640),
            ("group::r--,other::r--,user:71234:rw-,mask::---", 0o604, 0o600),
        ] {
            let acl = Acl::from_text(&format!("user::rw-,{entries}")).unwrap();
            let acl = Acl::from_xattr(&acl.to_xattr().unwrap()).unwrap();
            assert_eq!((acl.shown_mode(), acl.narrow(shown)), (shown, plain), "{entries}");
        }
    }

    #[test]
    fn a_malformed_list_is_refused() {
        for last in ["", "other::rwz", "other:ann:r--", "other", "other::r--,party::r--"] {
            assert!(Acl::from_text(&format!("user::rw-,group::r--,{last}")).is_err(), "{last}");
        }
        for bytes in [&[][..], &VERSION, &[2, 0, 0, 0, 1], &[2, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0]] {
            assert!(Acl::from_xattr(bytes).is_err(), "{bytes:?}");
        }
    }
}
