//! Reading the members of a folder's tar stream, or of several joined.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use anyhow::{Context, Result, anyhow};
use huff::Decoder;
use tar::Header;

use super::member::Member;
use super::parse::Parser;
use super::share::{Reach, Share};
use super::{BLOCK, LARGE_FILE, padding};
use crate::files::input::Input;
use crate::files::trailing::accept_padding;
use crate::files::transfer::read_error;
use crate::report::Sizes;

/// What becomes of content that nobody reads.
#[derive(Clone, Copy, PartialEq)]
pub enum Unread {
    /// It is decoded, and so verified.
    Verify,
    /// If there is much of it and the input can seek, its blocks are passed over.
    Pass,
}

/// The decoded bytes of a folder's archive.
struct Stream<'a> {
    decoder: Decoder<&'a mut Input>,
    unread: Unread,
}

impl Stream<'_> {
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
    let (mut stream, mut parser) = (Stream { decoder, unread }, Parser::new(&label));
    let (mut share, mut block) = (Share::default(), Header::new_old());
    loop {
        let at = stream.decoder.stream_position()?;
        let len = stream.read_block(&mut block).with_context(|| label.clone())?;
        if len < BLOCK {
            parser.finish(at, len)?;
            return Ok(share.sizes(stream.reach(0)?));
        }
        let Some(member) = parser.take(&block, at)? else {
            continue;
        };
        let mut content = stream.decoder.by_ref().take(member.size);
        let taken = each(&member, &mut content)?;
        let left = content.limit().saturating_add(padding(member.size));
        stream.skip(left).map_err(unreadable)?;
        let ahead = stream.decoder.fill_buf().map_err(unreadable)?.len();
        share.add(stream.reach(ahead)?, taken);
    }
}
