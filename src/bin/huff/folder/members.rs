//! Reading the members of a folder's tar stream.

use std::cell::Cell;
use std::io::{self, BufRead, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use tar::{Archive, Entry, EntryType};

use super::{HARD_LINKED, parse_time};
use crate::os::{Time, path_from_bytes};

/// The tar crate holds a member's long name and pax records in memory, however long they claim
/// to be. It gets no more than this.
const MAX_HEADER_BYTES: u64 = 1 << 20;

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

/// What the archive says of a member. None of it has been checked.
pub struct Member {
    pub path: PathBuf,
    pub kind: Kind,
    pub size: u64,
    pub mode: u32,
    pub time: Time,
    pub is_hard_linked: bool,
}

struct LimitedReader<'a, R> {
    input: R,
    budget: &'a Cell<u64>,
    size: u64,
}

impl<R: Read> Read for LimitedReader<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(out)?;
        self.size += count as u64;
        let left = self.budget.get().checked_sub(count as u64);
        self.budget.set(
            left.ok_or_else(|| io::Error::other("a member's header is over the limit of 1 MiB"))?,
        );
        Ok(count)
    }
}

/// Names the archive in an error met while reading it.
pub fn unreadable(error: io::Error, label: &str) -> anyhow::Error {
    match error.downcast::<huff::Error>() {
        Ok(error) => anyhow!(error).context(label.to_owned()),
        Err(error) => anyhow!(error).context(format!("{label}: cannot read its members")),
    }
}

/// Calls `each` with every member and its content, then reads `input` to its end, so that all of
/// it is verified. Returns its size.
pub fn for_each(
    input: impl BufRead,
    label: &str,
    mut each: impl FnMut(&Member, &mut dyn Read) -> Result<()>,
) -> Result<u64> {
    let unreadable = |error| unreadable(error, label);
    let budget = Cell::new(MAX_HEADER_BYTES);
    let mut archive = Archive::new(LimitedReader { input, budget: &budget, size: 0 });
    for entry in archive.entries().map_err(unreadable)? {
        let mut entry = entry.map_err(unreadable)?;
        let member = describe(&mut entry).map_err(unreadable)?;
        budget.set(u64::MAX);
        ensure!(
            !entry.header().entry_type().is_gnu_sparse(),
            "{label}: has a sparse member, which huff never writes; use -c and tar"
        );
        each(&member, &mut entry)?;
        io::copy(&mut entry, &mut io::sink()).map_err(unreadable)?;
        budget.set(MAX_HEADER_BYTES);
    }
    let LimitedReader { mut input, mut size, .. } = archive.into_inner();
    loop {
        let rest = input.fill_buf().map_err(unreadable)?;
        if rest.is_empty() {
            return Ok(size);
        }
        let is_padding = rest.iter().all(|&byte| byte == 0);
        is_padding.then_some(()).with_context(|| {
            format!("{label}: more data follows the folder; use -c, and `tar -i` to read it all")
        })?;
        let len = rest.len();
        size += len as u64;
        input.consume(len);
    }
}

fn describe(entry: &mut Entry<impl Read>) -> io::Result<Member> {
    let link = || path_from_bytes(&entry.link_name_bytes().unwrap_or_default());
    let kind = match entry.header().entry_type() {
        EntryType::Regular | EntryType::Continuous => Kind::File,
        EntryType::Directory => Kind::Folder,
        EntryType::Symlink => Kind::Symlink(link()),
        EntryType::Link => Kind::HardLink(link()),
        _ => Kind::Other,
    };
    let mut member = Member {
        path: path_from_bytes(&entry.path_bytes()).components().collect(),
        kind,
        size: entry.size(),
        mode: entry.header().mode()?,
        time: (entry.header().mtime()?.try_into().unwrap_or(i64::MAX), 0),
        is_hard_linked: false,
    };
    for record in entry.pax_extensions()?.into_iter().flatten().flatten() {
        match (record.key(), record.value()) {
            (Ok("mtime"), Ok(text)) => member.time = parse_time(text).unwrap_or(member.time),
            (Ok("comment"), Ok(HARD_LINKED)) => member.is_hard_linked = true,
            _ => {}
        }
    }
    Ok(member)
}
