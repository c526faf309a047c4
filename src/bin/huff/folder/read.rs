//! Reading the members of a folder's tar stream.

use std::cell::Cell;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use anyhow::{Result, anyhow, ensure};
use huff::Decoder;
use tar::Archive;

use super::LARGE_FILE;
use super::member::{Kind, Member};
use crate::files::input::Input;
use crate::report::Sizes;

/// The tar crate holds a member's long name and pax records in memory, however long they claim
/// to be. It gets no more than this.
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// What becomes of content that nobody reads.
#[derive(Clone, Copy, PartialEq)]
pub enum Unread {
    /// It is decoded, and so verified.
    Verify,
    /// If there is much of it and the input can seek, its blocks are passed over.
    Pass,
}

struct TarInput<'a, 'b> {
    decoder: Decoder<&'a mut Input>,
    unread: Unread,
    budget: &'b Cell<u64>,
    position: u64,
    /// A seek cannot tell that it has passed the end, so the read after it must.
    has_just_jumped: bool,
}

impl Read for TarInput<'_, '_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(out)?;
        if std::mem::take(&mut self.has_just_jumped) && count == 0 {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        self.position += count as u64;
        let left = self.budget.get().checked_sub(count as u64);
        self.budget.set(
            left.ok_or_else(|| io::Error::other("a member's header is over the limit of 1 MiB"))?,
        );
        Ok(count)
    }
}

/// The tar crate seeks only forwards, to the next header.
impl Seek for TarInput<'_, '_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Current(distance @ 0..) = from else {
            return Err(ErrorKind::Unsupported.into());
        };
        let mut left = distance as u64;
        self.position = self.position.saturating_add(left);
        if left >= LARGE_FILE / 2
            && self.unread == Unread::Pass
            && self.decoder.get_ref().can_seek()
        {
            self.has_just_jumped = true;
            return self.decoder.seek(from);
        }
        while left > 0 {
            let len = left.min(self.decoder.fill_buf()?.len() as u64);
            if len == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            self.decoder.consume(len as usize);
            left -= len;
        }
        Ok(self.position)
    }
}

/// Names the archive in an error met while reading it.
pub fn unreadable(error: io::Error, label: &str) -> anyhow::Error {
    match error.downcast::<huff::Error>() {
        Ok(error) => anyhow!(error).context(label.to_owned()),
        Err(error) => anyhow!(error).context(format!("{label}: cannot read its members")),
    }
}

/// Calls `each` with every member and its content, and then reads on to the end of the archive.
/// All that `each` has been given is then verified.
pub fn for_each(
    decoder: Decoder<&mut Input>,
    unread: Unread,
    mut each: impl FnMut(&Member, &mut dyn Read) -> Result<()>,
) -> Result<Sizes> {
    let label = decoder.get_ref().label.clone();
    let unreadable = |error| unreadable(error, &label);
    let (budget, mut files) = (Cell::new(MAX_HEADER_BYTES), 0u64);
    let input = TarInput { decoder, unread, budget: &budget, position: 0, has_just_jumped: false };
    let mut archive = Archive::new(input);
    for entry in archive.entries_with_seek().map_err(unreadable)? {
        let mut entry = entry.map_err(unreadable)?;
        let member = Member::of_entry(&mut entry).map_err(unreadable)?;
        ensure!(
            !entry.header().entry_type().is_gnu_sparse(),
            "{label}: has a sparse member, which huff never writes; use -c and tar"
        );
        files =
            files.saturating_add(if matches!(member.kind, Kind::File) { member.size } else { 0 });
        budget.set(u64::MAX);
        each(&member, &mut entry)?;
        budget.set(MAX_HEADER_BYTES);
    }
    let TarInput { mut decoder, mut position, .. } = archive.into_inner();
    loop {
        let len = match decoder.fill_buf() {
            Ok([]) => break,
            Ok(rest) => {
                ensure!(
                    rest.iter().all(|&byte| byte == 0),
                    "{label}: more data follows the folder; use -c, and `tar -i` to read it all"
                );
                rest.len()
            }
            Err(error) => {
                let accepted = decoder.get_mut().accept_padding(huff::internal::read_error(error));
                break accepted.map_err(|error| unreadable(error.into()))?;
            }
        };
        position += len as u64;
        decoder.consume(len);
    }
    Ok(Sizes { original: files, compressed: decoder.get_ref().distance(), tar: Some(position) })
}
