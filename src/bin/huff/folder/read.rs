//! Reading the members of a folder's tar stream.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use anyhow::{Result, anyhow, ensure};
use huff::Decoder;
use tar::{EntryType, Header};

use super::member::{Extensions, Kind, Member};
use super::{BLOCK, LARGE_FILE, MAX_EXTENSION_BYTES, padding};
use crate::files::input::Input;
use crate::report::Sizes;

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
}

impl Members<'_> {
    /// The next member, whose content follows. Nothing comes after the last.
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

    /// Reads on to the end of the archive, and returns whether it held only zeros.
    fn finish(&mut self) -> huff::Result<bool> {
        loop {
            let len = match self.decoder.fill_buf().map_err(crate::files::transfer::read_error) {
                Ok([]) => return Ok(true),
                Ok(rest) if rest.iter().all(|&byte| byte == 0) => rest.len(),
                Ok(_) => return Ok(false),
                Err(error) => return self.decoder.get_mut().accept_padding(error).map(|()| true),
            };
            self.decoder.consume(len);
        }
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
    let (mut members, mut files) =
        (Members { decoder, unread, extensions: Extensions::default() }, 0u64);
    while let Some(member) = members.next().map_err(unreadable)? {
        let mut content = members.decoder.by_ref().take(member.size);
        each(&member, &mut content)?;
        let left = content.limit().saturating_add(padding(member.size));
        members.skip(left).map_err(unreadable)?;
        files += if matches!(member.kind, Kind::File) { member.size } else { 0 };
    }
    ensure!(
        members.finish().map_err(|error| unreadable(error.into()))?,
        "{label}: more data follows the folder; use -c, and `tar -i` to read it all"
    );
    let tar = Some(members.decoder.stream_position()?);
    Ok(Sizes { original: files, compressed: members.decoder.get_ref().distance(), tar })
}
