//! The index at the end of a large frame, which lists places that decoding can start from.
//!
//! Which blocks are listed follows from the blocks alone. So a decoder that reads a whole frame
//! builds the same index as it goes, and can prove the stored one true with no memory but a CRC.

use byteorder::{ByteOrder, LittleEndian};

use super::block::MAX_FRAME;
use super::crc::crc;
use super::wire::{Fields, put_varint};

/// The most bytes in an entry: two varints and a checksum.
pub const MAX_ENTRY: usize = 2 * 9 + 4;

/// Listed blocks are at least this far apart in the file, which keeps the index a small part of it.
const LEAST_GAP: u64 = 8 << 10;

/// And they are further apart by this part of their position, so an index never grows large.
const GAP_SHARE: u64 = 1 << 16;

/// The state of a frame before one of its blocks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Entry {
    /// The frame's bytes so far, compressed and original.
    pub position: u64,
    pub offset: u64,
    /// The frame's checksum so far.
    pub checksum: u32,
}

/// All that needs to be known of the entries so far.
#[derive(Debug, Clone, Copy, Default)]
pub struct Digest {
    pub last: Entry,
    pub len: u64,
    pub crc: u32,
}

impl Digest {
    /// If the block at `entry` is due to be listed, adds it and returns its bytes.
    pub fn offer(&mut self, entry: Entry) -> Option<Vec<u8>> {
        let gap = entry.position - self.last.position;
        if gap < LEAST_GAP.max(self.last.position / GAP_SHARE) {
            return None;
        }
        let mut bytes = Vec::with_capacity(MAX_ENTRY);
        put_varint(&mut bytes, gap);
        put_varint(&mut bytes, entry.offset - self.last.offset);
        bytes.extend(entry.checksum.to_le_bytes());
        *self =
            Self { last: entry, len: self.len + bytes.len() as u64, crc: crc(self.crc, &bytes) };
        Some(bytes)
    }

    /// The digest of as many stored `entries` as lie at or before the original's byte `target`.
    pub fn up_to(entries: &[u8], target: u64) -> Self {
        let next = |last: Entry, input: &mut &[u8]| {
            let mut step =
                |from: u64| from.checked_add(input.varint().ok()?).filter(|&sum| sum <= MAX_FRAME);
            let (position, offset) = (step(last.position)?, step(last.offset)?);
            Some(Entry { position, offset, checksum: input.word().ok()? })
        };
        let (mut last, mut len, mut rest) = (Entry::default(), 0, entries);
        while let Some(entry) = next(last, &mut rest).filter(|entry| entry.offset <= target) {
            (last, len) = (entry, entries.len() - rest.len());
        }
        Self { last, len: len as u64, crc: crc(0, &entries[..len]) }
    }
}

/// What follows the entries, in fixed places, so that a reader can start from the end of the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Trailer {
    pub entries_crc: u32,
    /// The length of the whole frame, to the end of this.
    pub frame_len: u64,
    pub entries_len: u32,
}

impl Trailer {
    pub const LEN: usize = 17;

    /// A plain end record has the last byte of a varint here, which is never this.
    const MARK: u8 = 0xFF;

    pub fn to_bytes(self) -> Vec<u8> {
        let (crc, len) = (self.entries_crc.to_le_bytes(), self.entries_len.to_le_bytes());
        [&crc[..], &self.frame_len.to_le_bytes(), &[Self::MARK], &len].concat()
    }

    pub fn parse(bytes: &[u8; Self::LEN]) -> Option<Self> {
        (bytes[12] == Self::MARK).then(|| Self {
            entries_crc: LittleEndian::read_u32(bytes),
            frame_len: LittleEndian::read_u64(&bytes[4..]),
            entries_len: LittleEndian::read_u32(&bytes[13..]),
        })
    }
}
