//! One member of a folder, and its headers in the tar stream.

use std::io;
use std::path::{Path, PathBuf};

use tar::{EntryType, Header};

use super::{extras, padding, pax};
use crate::os::{self, Extras, Time, flaw_in_path, path_from_bytes};
use crate::text::escape_for_terminal;

/// The pax comment on a file that later members may be hard links to. Other tars ignore it.
const HARD_LINKED: &str = "hard-linked";

/// What GNU tar calls the member that holds the long name of the next.
const LONG_NAME: &[u8] = b"././@LongLink";

/// BusyBox takes a header with no name for the end of the archive.
const PAX_NAME: &[u8] = b"././@PaxHeader";

const BILLION: i128 = 1_000_000_000;

pub enum Kind {
    File,
    Folder,
    Symlink(PathBuf),
    HardLink(PathBuf),
    Other,
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Folder => "folder",
            Self::Symlink(_) => "symlink",
            Self::HardLink(_) => "hardlink",
            Self::Other => "other",
        }
    }
}

/// If it comes from an archive, none of this has been checked.
pub struct Member {
    pub path: PathBuf,
    pub kind: Kind,
    pub size: u64,
    /// It gives nobody more than the ACL does, so it is safe where that is not restored.
    pub mode: u32,
    pub time: Time,
    pub is_hard_linked: bool,
    pub extras: Extras,
    /// It is the first of a tar stream that was joined on to another.
    pub follows_end: bool,
    /// Why this system cannot make it, in which case its paths must not be used.
    pub flaw: Option<&'static str>,
}

/// What the members that describe the next one have held. An empty field is one that none gave.
#[derive(Default)]
pub struct Extensions {
    pub long_name: Vec<u8>,
    pub long_link: Vec<u8>,
    pub pax: Vec<u8>,
}

impl Member {
    pub fn new(path: PathBuf, kind: Kind, mode: u32, time: Time) -> Self {
        let (size, is_hard_linked, extras, follows_end, flaw) = Default::default();
        Self { path, kind, size, mode, time, is_hard_linked, extras, follows_end, flaw }
    }

    pub fn from_headers(header: &Header, extensions: &Extensions) -> io::Result<Self> {
        let (short_name, short_link) =
            (header.path_bytes(), header.link_name_bytes().unwrap_or_default());
        let (mut name, mut link, mut size) = (&short_name[..], &short_link[..], None);
        let (mut time, mut is_hard_linked) = (None, false);
        let (mut extras, mut records) = (extras::from_fields(header), &extensions.pax[..]);
        while let Some((key, value)) = pax::take(&mut records)? {
            let text = str::from_utf8(value).ok();
            match key {
                b"mtime" => time = text.and_then(parse_time),
                b"comment" => is_hard_linked = text == Some(HARD_LINKED),
                b"path" => name = value,
                b"linkpath" => link = value,
                b"size" => size = text.and_then(|digits| digits.parse().ok()),
                _ => extras::read_record(&mut extras, key, value)?,
            }
        }
        let [name, link] =
            [(&extensions.long_name, name), (&extensions.long_link, link)].map(|(long, short)| {
                if long.is_empty() { short } else { long.strip_suffix(&[0]).unwrap_or(long) }
            });
        let kind = match header.entry_type() {
            EntryType::Regular | EntryType::Continuous => Kind::File,
            EntryType::Directory => Kind::Folder,
            EntryType::Symlink => Kind::Symlink(path_from_bytes(link)),
            EntryType::Link => Kind::HardLink(path_from_bytes(link)),
            _ => Kind::Other,
        };
        let flaw =
            flaw_in_path(name).or(flaw_in_path(link).filter(|_| matches!(kind, Kind::HardLink(_))));
        let mut path = path_from_bytes(name);
        if matches!(kind, Kind::Folder) && flaw.is_none() {
            path = os::with_slashes(path.components().collect());
        }
        let whole_seconds =
            || Ok::<_, io::Error>((header.mtime()?.try_into().unwrap_or(i64::MAX), 0));
        let mode = header.mode()?;
        Ok(Self {
            path,
            kind,
            size: size.map_or_else(|| header.entry_size(), Ok)?,
            mode: extras.acl.as_ref().map_or(mode, |acl| acl.narrow(mode)),
            time: time.map_or_else(whole_seconds, Ok)?,
            is_hard_linked,
            extras,
            follows_end: false,
            flaw,
        })
    }

    /// The bytes that it adds to a folder's original size.
    pub fn file_size(&self) -> u64 {
        if matches!(self.kind, Kind::File) { self.size } else { 0 }
    }

    /// What an error starts with, where `label` names the archive.
    pub fn cannot_extract(&self, label: &str) -> String {
        format!("{label}: cannot extract {}", escape_for_terminal(&self.path))
    }

    /// Appends all that comes before its content. Names are put in by hand, because the tar crate
    /// tidies them, and they should come back to the letter.
    pub fn write_headers(&self, tar: &mut Vec<u8>) {
        let ((seconds, nanoseconds), mut records) = (self.time, Vec::new());
        if seconds < 0 || nanoseconds > 0 {
            pax::append(&mut records, b"mtime", format_time(self.time).as_bytes());
        }
        if self.is_hard_linked {
            pax::append(&mut records, b"comment", HARD_LINKED.as_bytes());
        }
        let (kind, link) = match &self.kind {
            Kind::File | Kind::Other => (EntryType::Regular, Vec::new()),
            Kind::Folder => (EntryType::Directory, Vec::new()),
            Kind::Symlink(target) => {
                (EntryType::Symlink, target.as_os_str().as_encoded_bytes().into())
            }
            Kind::HardLink(target) => (EntryType::Link, stored_name(target)),
        };
        let mut name = stored_name(&self.path);
        name.extend(kind.is_dir().then_some(b'/'));

        let mut header = Header::new_gnu();
        fill(&mut header, kind, self.size, self.mode, seconds.max(0) as u64);
        extras::write(&self.extras, self.mode, &mut header, &mut records);
        if !records.is_empty() {
            put_extension(Header::new_ustar(), (EntryType::XHeader, PAX_NAME), &records, tar);
        }
        let fields = header.as_old_mut();
        put_name(&link, &mut fields.linkname, EntryType::GNULongLink, tar);
        put_name(&name, &mut fields.name, EntryType::GNULongName, tar);
        header.set_cksum();
        tar.extend(header.as_bytes());
    }
}

fn stored_name(path: &Path) -> Vec<u8> {
    path.iter().map(|name| name.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

fn fill(header: &mut Header, kind: EntryType, size: u64, mode: u32, seconds: u64) {
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_mode(mode);
    header.set_mtime(seconds);
    header.set_uid(0);
    header.set_gid(0);
}

/// A name that does not fit its field goes before the header, as a member of the kind `long`.
fn put_name(name: &[u8], field: &mut [u8], long: EntryType, tar: &mut Vec<u8>) {
    let fitting = name.len().min(field.len());
    field[..fitting].copy_from_slice(&name[..fitting]);
    if fitting < name.len() {
        put_extension(Header::new_gnu(), (long, LONG_NAME), &[name, &[0]].concat(), tar);
    }
}

/// Appends a member that describes the next one.
fn put_extension(
    mut header: Header,
    (kind, name): (EntryType, &[u8]),
    content: &[u8],
    tar: &mut Vec<u8>,
) {
    let size = content.len() as u64;
    fill(&mut header, kind, size, 0o644, 0);
    header.as_old_mut().name[..name.len()].copy_from_slice(name);
    header.set_cksum();
    tar.extend(header.as_bytes());
    tar.extend(content);
    tar.resize(tar.len() + padding(size) as usize, 0);
}

/// A time as pax writes it: decimal seconds, so a quarter second before 1970 is `-0.25`.
fn format_time((seconds, nanoseconds): Time) -> String {
    let total = i128::from(seconds) * BILLION + i128::from(nanoseconds);
    format!(
        "{}{}.{:09}",
        if total < 0 { "-" } else { "" },
        total.abs() / BILLION,
        total.abs() % BILLION
    )
}

pub(super) fn parse_time(text: &str) -> Option<Time> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut digits = fraction.chars().chain(std::iter::repeat('0')).take(9);
    let fraction = digits.try_fold(0, |number, digit| Some(10 * number + digit.to_digit(10)?))?;
    let sign = if whole.starts_with('-') { -1 } else { 1 };
    let total = i128::from(whole.parse::<i64>().ok()?) * BILLION + sign * i128::from(fraction);
    Some((total.div_euclid(BILLION).try_into().ok()?, total.rem_euclid(BILLION) as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_on_both_sides_of_1970() {
        for (time, text) in [
            ((5, 7), "5.000000007"),
            ((-1, 750_000_000), "-0.250000000"),
            ((-3, 0), "-3.000000000"),
        ] {
            assert_eq!(format_time(time), text);
            assert_eq!(parse_time(text), Some(time));
        }
        assert_eq!(parse_time("12.5"), Some((12, 500_000_000)));
    }
}
