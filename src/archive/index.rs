//! Finding the indexes of a file from its end, and jumping by them.

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use super::framing::{Checkpoint, Framing};
use super::source::Buffered;
use crate::format::crc::crc;
use crate::format::index::{Digest, Trailer};
use crate::memory;
use crate::{Error, Result};

/// No more of a file's indexes are held than this, which is enough for a petabyte.
const MOST_HELD: u64 = 16 << 20;

/// The entries of each index, by where its frame starts in the file.
#[derive(Default)]
pub struct Indexes(BTreeMap<u64, Vec<u8>>);

impl Indexes {
    /// Walks back from the end for as long as frames have a sound index. Anything else, damage
    /// too, just leaves the frames before it to be hopped through.
    pub fn read(framing: &mut Framing<Buffered<impl Read + Seek>>) -> Result<Self> {
        let (mut indexes, mut room) = (Self::default(), MOST_HELD);
        let mut end = framing.move_to_end().unwrap_or(0);
        while let Some((start, entries)) = match read_one(framing, end, room) {
            Err(Error::Truncated { .. }) => None,
            other => other?,
        } {
            room = room.saturating_sub((entries.len() + Trailer::LEN) as u64);
            indexes.0.insert(start, entries);
            end = start;
        }
        Ok(indexes)
    }

    /// The last checkpoint at or before the original's byte `target` that the index of the frame
    /// around `from` has, if that is further on.
    pub fn jump(&self, from: Checkpoint, target: u64) -> Option<Checkpoint> {
        let (position, produced) = from.frame_start()?;
        let digest = Digest::up_to(self.0.get(&position)?, target.checked_sub(produced)?);
        from.moved_to(digest).filter(|to| to.position > from.position)
    }
}

/// Where the frame that ends at `end` starts, and its entries, if it has some that fit in `room`.
fn read_one(
    framing: &mut Framing<Buffered<impl Read + Seek>>,
    end: u64,
    room: u64,
) -> Result<Option<(u64, Vec<u8>)>> {
    let Some(entries_end) = end.checked_sub(Trailer::LEN as u64) else {
        return Ok(None);
    };
    framing.move_to(entries_end)?;
    let trailer = framing.peek(Trailer::LEN)?.first_chunk().and_then(Trailer::parse);
    let Some(Trailer { entries_crc, frame_len, entries_len }) = trailer else {
        return Ok(None);
    };
    let len = u64::from(entries_len);
    if len >= room || !(len + Trailer::LEN as u64..=end).contains(&frame_len) {
        return Ok(None);
    }
    framing.move_to(entries_end - len)?;
    let entries = framing.peek(len as usize)?;
    Ok((crc(0, entries) == entries_crc).then(|| (end - frame_len, memory::copy(entries))))
}
