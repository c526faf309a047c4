//! One member of a folder, and its headers in the tar stream.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use tar::{Builder, EntryType, Header, PaxExtensions};

use crate::os::{Time, path_from_bytes};
use crate::text::escape_for_terminal;

/// The pax comment on a file that later members may be hard links to. Other tars ignore it.
const HARD_LINKED: &str = "hard-linked";

/// What GNU tar calls the member that holds the long name of the next.
const LONG_NAME: &[u8] = b"././@LongLink";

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
    pub mode: u32,
    pub time: Time,
    pub is_hard_linked: bool,
}

/// What the members that describe the next one have held. An empty field is one that none gave.
#[derive(Default)]
pub struct Extensions {
    pub long_name: Vec<u8>,
    pub long_link: Vec<u8>,
    pub pax: Vec<u8>,
}

impl Member {
    pub fn from_headers(header: &Header, extensions: &Extensions) -> io::Result<Self> {
        let (short_name, short_link) =
            (header.path_bytes(), header.link_name_bytes().unwrap_or_default());
        let (mut name, mut link, mut size) = (&short_name[..], &short_link[..], None);
        let (mut time, mut is_hard_linked) = (None, false);
        for record in PaxExtensions::new(&extensions.pax).flatten() {
            match record.key_bytes() {
                b"mtime" => time = record.value().ok().and_then(parse_time),
                b"comment" => is_hard_linked = record.value() == Ok(HARD_LINKED),
                b"path" => name = record.value_bytes(),
                b"linkpath" => link = record.value_bytes(),
                b"size" => size = record.value().ok().and_then(|digits| digits.parse().ok()),
                _ => {}
            }
        }
        let longest = |long: &[u8], short: &[u8]| {
            path_from_bytes(if long.is_empty() {
                short
            } else {
                long.strip_suffix(&[0]).unwrap_or(long)
            })
        };
        let kind = match header.entry_type() {
            EntryType::Regular | EntryType::Continuous => Kind::File,
            EntryType::Directory => Kind::Folder,
            EntryType::Symlink => Kind::Symlink(longest(&extensions.long_link, link)),
            EntryType::Link => Kind::HardLink(longest(&extensions.long_link, link)),
            _ => Kind::Other,
        };
        let mut path = longest(&extensions.long_name, name);
        if matches!(kind, Kind::Folder) {
            path = path.components().collect();
        }
        let whole_seconds =
            || Ok::<_, io::Error>((header.mtime()?.try_into().unwrap_or(i64::MAX), 0));
        Ok(Self {
            path,
            kind,
            size: size.map_or_else(|| header.entry_size(), Ok)?,
            mode: header.mode()?,
            time: time.map_or_else(whole_seconds, Ok)?,
            is_hard_linked,
        })
    }

    /// What an error starts with, where `label` names the archive.
    pub fn cannot_extract(&self, label: &str) -> String {
        format!("{label}: cannot extract {}", escape_for_terminal(&self.path))
    }

    /// Appends all that comes before its content. Names are put in by hand, because the tar crate
    /// tidies them, and they should come back to the letter.
    pub fn write_headers(&self, tar: &mut Builder<Vec<u8>>) -> io::Result<()> {
        let (seconds, nanoseconds) = self.time;
        let exact_time = (seconds < 0 || nanoseconds > 0).then(|| format_time(self.time));
        let comment = self.is_hard_linked.then_some(HARD_LINKED);
        let records = [("mtime", exact_time.as_deref()), ("comment", comment)];
        tar.append_pax_extensions(
            records.into_iter().filter_map(|(key, value)| Some((key, value?.as_bytes()))),
        )?;
        let (kind, link) = match &self.kind {
            Kind::File | Kind::Other => (EntryType::Regular, Vec::new()),
            Kind::Folder => (EntryType::Directory, Vec::new()),
            Kind::Symlink(target) => {
                (EntryType::Symlink, target.as_os_str().as_encoded_bytes().into())
            }
            Kind::HardLink(target) => (EntryType::Link, with_slashes(target)),
        };
        let mut name = with_slashes(&self.path);
        name.extend(kind.is_dir().then_some(b'/'));

        let mut header = new_header(kind, self.size, self.mode, seconds.max(0) as u64);
        let fields = header.as_old_mut();
        put_name(&link, &mut fields.linkname, EntryType::GNULongLink, tar)?;
        put_name(&name, &mut fields.name, EntryType::GNULongName, tar)?;
        header.set_cksum();
        tar.get_mut().extend(header.as_bytes());
        Ok(())
    }
}

fn with_slashes(path: &Path) -> Vec<u8> {
    path.iter().map(|name| name.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

fn new_header(kind: EntryType, size: u64, mode: u32, seconds: u64) -> Header {
    let mut header = Header::new_gnu();
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_mode(mode);
    header.set_mtime(seconds);
    header.set_uid(0);
    header.set_gid(0);
    header
}

/// A name that does not fit its field goes before the header, as a member of the kind `long`.
fn put_name(
    name: &[u8],
    field: &mut [u8],
    long: EntryType,
    tar: &mut Builder<Vec<u8>>,
) -> io::Result<()> {
    let fitting = name.len().min(field.len());
    field[..fitting].copy_from_slice(&name[..fitting]);
    if fitting == name.len() {
        return Ok(());
    }
    let mut header = new_header(long, name.len() as u64 + 1, 0o644, 0);
    header.as_old_mut().name[..LONG_NAME.len()].copy_from_slice(LONG_NAME);
    header.set_cksum();
    tar.append(&header, name.chain(&[0][..]))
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

fn parse_time(text: &str) -> Option<Time> {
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
