//! Reading the members of a folder's tar stream, or of several joined.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use anyhow::{Result, anyhow};
use huff::Decoder;
use tar::{EntryType, Header};

use super::joined::file_after_folder;
use super::member::{Extensions, Member};
use super::share::{Reach, Share};
use super::{BLOCK, LARGE_FILE, MAX_EXTENSION_BYTES, padding};
use crate::files::input::Input;
use crate::files::trailing::accept_padding;
use crate::files::transfer::read_error;
use crate::report::Sizes;

/// The zeros that end a tar stream. Other tars add more, up to a multiple of their record.
const END_LEN: u64 = 2 * BLOCK as u64;
const RECORD_LEN: u64 = 20 * BLOCK as u64;

/// What becomes of content that nobody reads.
#[derive(Clone, Copy, PartialEq)]
pub enum Unread {
    /// It is decoded, and so verified.
    Verify,
    /// If there is much of it and the input can seek, its blocks are passed over.
    Pass,
}

/// The tar crate's own reader takes twice as long over small members, and has no limit on
/// the size of their names.
struct Members<'a> {
    decoder: Decoder<&'a mut Input>,
    unread: Unread,
    extensions: Extensions,
    /// Where the tar stream in hand starts, and its first header if that has been read ahead.
    stream_start: u64,
    first_header: Option<Header>,
}

impl Members<'_> {
    /// The next member, whose content follows. Nothing comes after the last of a stream.
    fn next(&mut self) -> io::Result<Option<Member>> {
        let Extensions { long_name, long_link, pax } = &mut self.extensions;
        [long_name, long_link, pax].into_iter().for_each(Vec::clear);
        let (mut header, mut room) = (Header::new_old(), MAX_EXTENSION_BYTES);
        while self.read_header(&mut header)? {
            let extension = match header.entry_type() {
                EntryType::GNULongName => &mut self.extensions.long_name,
                EntryType::GNULongLink => &mut self.extensions.long_link,
                EntryType::XHeader => &mut self.extensions.pax,
                EntryType::GNUSparse => {
                    return Err(io::Error::other(
                        "one is sparse, which huff never writes; use -c and tar",
                    ));
                }
                _ => return Member::from_headers(&header, &self.extensions).map(Some),
            };
            let size = header.entry_size()?;
            let left = room.checked_sub(size.saturating_add(BLOCK as u64));
            room = left
                .ok_or_else(|| io::Error::other("a member's header is over the limit of 1 MiB"))?;
            extension.resize(size as usize, 0);
            self.decoder.read_exact(extension)?;
            self.skip(padding(size))?;
        }
        if room < MAX_EXTENSION_BYTES { Err(ErrorKind::UnexpectedEof.into()) } else { Ok(None) }
    }

    /// Returns whether there was one, and not the zeros that end the stream. Its own checksum
    /// would add nothing to the block's.
    fn read_header(&mut self, header: &mut Header) -> io::Result<bool> {
        if let Some(first) = self.first_header.take() {
            *header = first;
            return Ok(true);
        }
        if self.decoder.fill_buf()?.is_empty() {
            return Ok(false);
        }
        self.decoder.read_exact(header.as_mut_bytes())?;
        Ok(header.as_bytes() != &[0; BLOCK])
    }

    fn skip(&mut self, mut len: u64) -> io::Result<()> {
        if len >= LARGE_FILE / 2 && self.unread == Unread::Pass && self.decoder.get_ref().can_seek()
        {
            self.decoder
                .seek(SeekFrom::Current(len.try_into().map_err(|_| ErrorKind::UnexpectedEof)?))?;
            // A seek cannot tell that it has passed the end, but a stream never ends with content.
            let is_cut_short = self.decoder.fill_buf()?.is_empty();
            return if is_cut_short { Err(ErrorKind::UnexpectedEof.into()) } else { Ok(()) };
        }
        while len > 0 {
            let held = len.min(self.decoder.fill_buf()?.len() as u64);
            if held == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            self.decoder.consume(held as usize);
            len -= held;
        }
        Ok(())
    }

    /// Goes on from the first block of the zeros that end a stream, and returns whether another
    /// follows. Only their number tells those zeros from a file of zeros that was joined on.
    fn pass_end(&mut self, label: &str) -> Result<bool> {
        let start = self.decoder.stream_position()?.saturating_sub(BLOCK as u64);
        let mut header = Header::new_old();
        for at in (start + BLOCK as u64..=start + END_LEN + RECORD_LEN).step_by(BLOCK) {
            let len =
                self.read_block(&mut header).map_err(|error| unreadable(error.into(), label))?;
            if len == BLOCK && header.as_bytes() == &[0; BLOCK] {
                continue;
            }
            let is_end =
                at - start <= END_LEN || (at - self.stream_start).is_multiple_of(RECORD_LEN);
            if !is_end || len > 0 && (len < BLOCK || !has_checksum(&header)) {
                break;
            }
            (self.stream_start, self.first_header) = (at, Some(header));
            return Ok(len > 0);
        }
        Err(file_after_folder(label, start + END_LEN))
    }

    /// Returns how much there was, which is less than a block only at the end of the archive.
    fn read_block(&mut self, header: &mut Header) -> huff::Result<usize> {
        let mut len = 0;
        while len < BLOCK {
            match self.decoder.read(&mut header.as_mut_bytes()[len..]).map_err(read_error) {
                Ok(0) => break,
                Ok(count) => len += count,
                Err(error) => return accept_padding(&mut self.decoder, error).map(|()| len),
            }
        }
        Ok(len)
    }

    /// `ahead` is how much has been decoded and not read.
    fn reach(&mut self, ahead: usize) -> io::Result<Reach> {
        let (position, compressed) =
            (self.decoder.stream_position()?, self.decoder.get_ref().distance());
        Ok(Reach { position, decoded: position + ahead as u64, compressed })
    }
}

fn has_checksum(header: &Header) -> bool {
    let mut summed = header.clone();
    summed.set_cksum();
    header.cksum().is_ok_and(|given| summed.cksum().is_ok_and(|sum| sum == given))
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
    take_some(decoder, unread, |member, content| {
        each(member, content).map(|()| Some(member.file_size()))
    })
}

/// The same, but gives the sizes of those members for which `each` returns the bytes that it took.
pub fn take_some(
    decoder: Decoder<&mut Input>,
    unread: Unread,
    mut each: impl FnMut(&Member, &mut dyn Read) -> Result<Option<u64>>,
) -> Result<Sizes> {
    let label = decoder.get_ref().label.clone();
    let unreadable = |error| unreadable(error, &label);
    let (extensions, stream_start, first_header) = Default::default();
    let mut members = Members { decoder, unread, extensions, stream_start, first_header };
    let (mut share, mut follows_end) = (Share::default(), false);
    loop {
        while let Some(mut member) = members.next().map_err(unreadable)? {
            member.follows_end = std::mem::take(&mut follows_end);
            let mut content = members.decoder.by_ref().take(member.size);
            let taken = each(&member, &mut content)?;
            let left = content.limit().saturating_add(padding(member.size));
            members.skip(left).map_err(unreadable)?;
            let ahead = members.decoder.fill_buf().map_err(unreadable)?.len();
            share.add(members.reach(ahead)?, taken);
        }
        follows_end = members.pass_end(&label)?;
        if !follows_end {
            return Ok(share.sizes(members.reach(0)?));
        }
    }
}
