//! A block's header and checksum.

use super::wire::{Fields, crc, put_varint, verify};
use crate::error::{Damage, require};
use crate::{Error, Result};

/// Apart from a classic block, no block's bytes cross a multiple of this, and no body is longer.
pub const MAX_BLOCK: usize = 512 << 10;

/// The most that a frame can hold, so that sums of sizes never overflow.
pub const MAX_FRAME: u64 = 1 << 62;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum BlockKind {
    Stored = b'S',
    Coded = b'H',
    Classic = b'C',
    Adaptive = b'A',
}

impl BlockKind {
    pub fn from_byte(byte: u8) -> Option<Self> {
        [Self::Stored, Self::Coded, Self::Classic, Self::Adaptive]
            .into_iter()
            .find(|&kind| kind as u8 == byte)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct BlockHeader {
    pub kind: BlockKind,
    /// Where the block's bytes belong in the frame's original.
    pub offset: u64,
    pub size: u64,
    pub body_len: u64,
}

/// How many bytes a block that starts at `offset` may hold.
pub fn room_at(offset: u64) -> usize {
    MAX_BLOCK - (offset % MAX_BLOCK as u64) as usize
}

impl BlockHeader {
    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(32);
        bytes.push(self.kind as u8);
        put_varint(&mut bytes, self.offset);
        put_varint(&mut bytes, self.size);
        if self.kind != BlockKind::Stored {
            put_varint(&mut bytes, self.body_len);
        }
        bytes
    }

    /// Reads what follows the kind byte.
    pub fn read(kind: u8, input: &mut impl Fields) -> Result<Self> {
        let kind = BlockKind::from_byte(kind).ok_or(Error::unsupported("block kind", kind))?;
        let (offset, size) = (input.varint()?, input.varint()?);
        let body_len = if kind == BlockKind::Stored { size } else { input.varint()? };
        require(size > 0, "a block is empty")?;
        require(
            offset.saturating_add(size).max(body_len) <= MAX_FRAME,
            "a size is over the limit of 2^62 bytes",
        )?;
        if kind == BlockKind::Classic {
            require(size / 8 < body_len, "a block claims more bytes than it has bits")?;
        } else {
            let fits = size <= room_at(offset) as u64 && body_len <= MAX_BLOCK as u64;
            require(fits, "a block is over the limit of 512 KiB")?;
        }
        Ok(Self { kind, offset, size, body_len })
    }

    /// The block's checksum, from the CRC of its original bytes and the headers inside its body.
    ///
    /// Covering the headers catches even a change that would decode to the same bytes.
    pub fn checksum(self, original_crc: u32, inner_headers: &[u8]) -> u32 {
        crc(crc(original_crc, inner_headers), &self.to_bytes())
    }

    pub fn verify(
        self,
        original_crc: u32,
        inner_headers: &[u8],
        stored: u32,
    ) -> Result<(), Damage> {
        verify(
            self.checksum(original_crc, inner_headers),
            stored,
            "a block's checksum does not match",
        )
    }
}
