//! Getting the intact blocks out of a damaged file.
//!
//! The first pass finds them. The second writes them in order, with zeros for what is lost.

mod map;
mod records;
mod search;

use std::io::{self, Read, Seek, Write};
use std::ops::Range;

use self::map::Part;
use self::search::Search;
use super::read_fully;
use crate::format::block::MAX_SHORT_BLOCK;
use crate::memory;
use crate::{Decoder, Error, Options, Result};

/// What [`salvage`] could and could not save.
#[derive(Debug)]
#[non_exhaustive]
pub struct Salvaged {
    /// What stops the file from decoding as usual.
    pub damage: Option<Error>,
    /// The ranges of the output that are zeros in place of lost bytes.
    pub lost: Vec<Range<u64>>,
    /// The places in the output where a file that has lost its end meets the next one, as in a log
    /// that was appended to after a crash. Any number of bytes may be missing at each.
    pub seams: Vec<u64>,
    /// The bytes written.
    pub size: u64,
    /// Whether the original may have gone on after the bytes written.
    pub end_is_lost: bool,
}

/// Writes all that can be verified of `input`, a whole file, each block at its own offset.
///
/// Damage is no error here: it is in the result.
///
/// ```
/// let options = huff::Options::new();
/// let mut packed = huff::compress(b"all but the end record", &options)?;
/// packed.pop();
/// let mut restored = Vec::new();
/// let salvaged = huff::salvage(std::io::Cursor::new(packed), &mut restored, &options)?;
/// assert!(salvaged.damage.is_some() && salvaged.lost.is_empty());
/// assert_eq!(restored, b"all but the end record");
/// # Ok::<(), huff::Error>(())
/// ```
pub fn salvage(
    mut input: impl Read + Seek,
    mut output: impl Write,
    options: &Options,
) -> Result<Salvaged> {
    memory::catch(|| save(&mut input, &mut output, options))
}

fn save(
    input: &mut (impl Read + Seek),
    output: &mut impl Write,
    options: &Options,
) -> Result<Salvaged> {
    let mut search = Search::new(input, options)?;
    let (mut map, damage) = search.find_parts()?;
    let size = map.size();
    if let (0, &Some(Error::NotHuff { format })) = (size, &damage) {
        return Err(Error::NotHuff { format });
    }

    let (mut lost, mut written) = (Vec::new(), 0);
    map.parts.sort_unstable();
    let parts = map.parts.iter().map(|&(offset, part)| (offset, Some(part)));
    for (offset, part) in parts.chain([(size, None)]) {
        if offset > written {
            copy_exactly(io::repeat(0), offset - written, output)?;
            lost.push(written..offset);
            written = offset;
        }
        match part.filter(|_| offset == written) {
            Some(Part::Run { position, size }) => {
                search.records.seek(position)?;
                copy_exactly(
                    Decoder::seekable(&mut *search.records.input, options)?,
                    size,
                    output,
                )?;
                written += size;
            }
            Some(Part::Block { position }) => {
                let (bytes, _) = search.records.verified(position)?.ok_or(Error::InputChanged)?;
                output.write_all(bytes).map_err(Error::Write)?;
                written += bytes.len() as u64;
            }
            None => {}
        }
    }
    let end_is_lost = damage.is_some() && !map.between_frames;
    Ok(Salvaged { damage, lost, seams: map.seams, size, end_is_lost })
}

fn copy_exactly(input: impl Read, len: u64, output: &mut impl Write) -> Result<()> {
    let (mut input, mut buffer) = (input.take(len), memory::zeros(MAX_SHORT_BLOCK));
    while input.limit() > 0 {
        match read_fully(&mut input, &mut buffer) {
            Ok(0) => return Err(Error::InputChanged),
            Ok(count) => output.write_all(&buffer[..count]).map_err(Error::Write)?,
            Err(Error::Read(error)) => return Err(Error::from_io(error)),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
