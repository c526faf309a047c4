//! Finding the members in a folder's tar stream, or in several joined, a block at a time.
//!
//! It does no reading, so it serves both a reader and a writer. The tar crate's own takes twice as
//! long over small members, and has no limit on the size of their names.

use std::io::{self, ErrorKind};

use tar::{EntryType, Header};

use super::joined::file_after_folder;
use super::member::{Extensions, Member};
use super::read::unreadable;
use super::{BLOCK, MAX_EXTENSION_BYTES};

/// The zeros that end a tar stream. Other tars add more, up to a multiple of their record.
const END_LEN: u64 = 2 * BLOCK as u64;
const RECORD_LEN: u64 = 20 * BLOCK as u64;

pub struct Parser<'a> {
    /// What to call the archive.
    label: &'a str,
    state: State,
    extensions: Extensions,
    /// What the extensions of the next member take so far, with their headers.
    extension_bytes: u64,
    /// Where the tar stream in hand starts, and whether no member has come since an earlier one.
    stream_start: u64,
    follows_end: bool,
}

/// What the next block is.
#[derive(Clone, Copy)]
enum State {
    Header,
    /// A part of a long name or of pax records, of which so many bytes are `left`.
    Extension {
        kind: EntryType,
        left: usize,
    },
    /// One of the zeros that end a stream from `start` on, or the first header of another.
    End {
        start: u64,
    },
}

impl<'a> Parser<'a> {
    pub fn new(label: &'a str) -> Self {
        Self {
            label,
            state: State::Header,
            extensions: Extensions::default(),
            extension_bytes: 0,
            stream_start: 0,
            follows_end: false,
        }
    }

    /// Takes the `block` that lies `at` that offset. If that completes the headers of a member, the
    /// caller must pass over its content and padding.
    pub fn take(&mut self, block: &Header, at: u64) -> anyhow::Result<Option<Member>> {
        let is_zeros = || block.as_bytes() == &[0; BLOCK];
        match self.state {
            State::Extension { kind, left } => {
                let len = left.min(BLOCK);
                self.extension(kind).extend(&block.as_bytes()[..len]);
                self.expect_extension(kind, left - len);
                return Ok(None);
            }
            State::Header if is_zeros() => {
                self.finish(at, 0)?;
                self.state = State::End { start: at };
                return Ok(None);
            }
            State::End { start } if is_zeros() && at - start < END_LEN + RECORD_LEN => {
                return Ok(None);
            }
            State::End { start } if self.may_end(start, at) && has_checksum(block) => {
                (self.state, self.stream_start, self.follows_end) = (State::Header, at, true);
            }
            State::End { start } => return Err(file_after_folder(self.label, start + END_LEN)),
            State::Header => {}
        }
        self.take_header(block).map_err(|error| unreadable(error, self.label))
    }

    /// Checks that the archive may end `at` that offset and `spare` bytes, which are less than a block.
    pub fn finish(&self, at: u64, spare: usize) -> anyhow::Result<()> {
        match self.state {
            State::Header if spare == 0 && self.extension_bytes == 0 => Ok(()),
            State::End { start } if spare == 0 && self.may_end(start, at) => Ok(()),
            State::End { start } => Err(file_after_folder(self.label, start + END_LEN)),
            _ => Err(unreadable(ErrorKind::UnexpectedEof.into(), self.label)),
        }
    }

    /// Only their number tells the zeros that end a stream from a file of zeros that was joined on.
    fn may_end(&self, start: u64, end: u64) -> bool {
        end - start <= END_LEN || (end - self.stream_start).is_multiple_of(RECORD_LEN)
    }

    /// The header's own checksum would add nothing to that of the archive's block.
    fn take_header(&mut self, header: &Header) -> io::Result<Option<Member>> {
        match header.entry_type() {
            kind @ (EntryType::GNULongName | EntryType::GNULongLink | EntryType::XHeader) => {
                let size = header.entry_size()?;
                self.extension_bytes =
                    self.extension_bytes.saturating_add(size).saturating_add(BLOCK as u64);
                if self.extension_bytes > MAX_EXTENSION_BYTES {
                    return Err(io::Error::other("a member's header is over the limit of 1 MiB"));
                }
                self.extension(kind).clear();
                self.expect_extension(kind, size as usize);
                Ok(None)
            }
            EntryType::GNUSparse => {
                Err(io::Error::other("one is sparse, which huff never writes; use -c and tar"))
            }
            _ => {
                let mut member = Member::from_headers(header, &self.extensions)?;
                member.follows_end = std::mem::take(&mut self.follows_end);
                let Extensions { long_name, long_link, pax } = &mut self.extensions;
                [long_name, long_link, pax].into_iter().for_each(Vec::clear);
                self.extension_bytes = 0;
                Ok(Some(member))
            }
        }
    }

    fn expect_extension(&mut self, kind: EntryType, left: usize) {
        self.state = if left == 0 { State::Header } else { State::Extension { kind, left } };
    }

    fn extension(&mut self, kind: EntryType) -> &mut Vec<u8> {
        match kind {
            EntryType::GNULongName => &mut self.extensions.long_name,
            EntryType::GNULongLink => &mut self.extensions.long_link,
            _ => &mut self.extensions.pax,
        }
    }
}

fn has_checksum(header: &Header) -> bool {
    let mut summed = header.clone();
    summed.set_cksum();
    header.cksum().is_ok_and(|given| summed.cksum().is_ok_and(|sum| sum == given))
}
