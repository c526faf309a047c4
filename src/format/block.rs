//! A block's header and checksum.

use super::crc::crc;
use super::lengths;
use super::wire::{Fields, put_varint, verify};
use crate::error::{Damage, require, require_in};
use crate::{Error, Result};

/// The bytes of a stored, coded or adaptive block do not cross a multiple of this, and its body is
/// no longer.
pub const MAX_SHORT_BLOCK: usize = 512 << 10;

/// The most bytes in a long block, which may start anywhere, and in its body.
pub const MAX_LONG_BLOCK: usize = 4 << 20;
const _: () = assert!(MAX_LONG_BLOCK <= 1 << crate::kernel::POSITION_BITS);

/// Later blocks may count on a referring block, so it cannot be stored if it turns out large. Its
/// body may have twice its size, and this many bytes more.
pub const REFERRING_SLACK: usize = 1024;

/// The most bytes in one block of a chain, and the most bytes and blocks in all of it. They bound what
/// a range must decode, and what damage can lose.
pub const MAX_CHAINED_BLOCK: usize = 64 << 10;
pub const MAX_CHAIN: usize = 1 << 20;
pub const MAX_CHAIN_BLOCKS: usize = 16 << 10;

/// A chain has codes for the lengths of literal runs, for literals, for match lengths and for offsets.
pub const CHAIN_CODES: usize = 4;

/// The bytes of the checksum that follows a body.
pub const CHECKSUM_LEN: usize = 4;

pub const WRONG_CHECKSUM: &str = "a block's checksum does not match";

/// The most that a frame can hold, so that sums of sizes never overflow.
pub const MAX_FRAME: u64 = 1 << 62;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum BlockKind {
    Stored = b'S',
    Coded = b'H',
    Long = b'L',
    Referring = b'R',
    Classic = b'C',
    Adaptive = b'A',
    /// The first block of a chain, a later one, and a later one that brings new codes.
    ChainStart = b'F',
    Chained = b'P',
    Recoded = b'Q',
}

impl BlockKind {
    pub fn from_byte(byte: u8) -> Option<Self> {
        [
            Self::Stored,
            Self::Coded,
            Self::Long,
            Self::Referring,
            Self::Classic,
            Self::Adaptive,
            Self::ChainStart,
            Self::Chained,
            Self::Recoded,
        ]
        .into_iter()
        .find(|&kind| kind as u8 == byte)
    }

    /// Whether such a block is held in memory whole, and takes no state from the one before it, so
    /// that any thread can decode it.
    pub fn is_independent(self) -> bool {
        match self {
            Self::Stored | Self::Coded | Self::Long | Self::Referring => true,
            Self::Classic | Self::Adaptive => false,
            Self::ChainStart | Self::Chained | Self::Recoded => false,
        }
    }

    /// Whether it goes on from the block before. Its header then has no offset, and decoding cannot
    /// start at it.
    pub fn continues_chain(self) -> bool {
        matches!(self, Self::Chained | Self::Recoded)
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

/// What a frame needs to know of a block that has been written.
#[derive(Debug, Clone, Copy)]
pub struct WrittenBlock {
    pub header: BlockHeader,
    pub checksum: u32,
}

/// How far it is from `offset` to the next multiple of `size`.
pub fn len_to_multiple(offset: u64, size: usize) -> usize {
    size - (offset % size as u64) as usize
}

impl BlockHeader {
    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(32);
        bytes.push(self.kind as u8);
        if !self.kind.continues_chain() {
            put_varint(&mut bytes, self.offset);
        }
        put_varint(&mut bytes, self.size);
        if self.kind != BlockKind::Stored {
            put_varint(&mut bytes, self.body_len);
        }
        bytes
    }

    /// Reads what follows the kind byte. An offset that is not written is left for the caller to set.
    pub fn read(kind: u8, input: &mut impl Fields) -> Result<Self> {
        const TOO_LONG: &str = "a block is over the limit of 4 MiB";
        let kind = BlockKind::from_byte(kind).ok_or(Error::unsupported("block kind", kind))?;
        let offset = if kind.continues_chain() { 0 } else { input.varint()? };
        let size = input.varint()?;
        let body_len = if kind == BlockKind::Stored { size } else { input.varint()? };
        require(size > 0, "a block is empty")?;
        require_in(
            offset.saturating_add(size).max(body_len),
            1..=MAX_FRAME,
            "a size is over the limit of 2^62 bytes",
        )?;
        let header = Self { kind, offset, size, body_len };
        match kind {
            BlockKind::Classic => require_in(
                body_len,
                size / 8 + 1..=MAX_FRAME,
                "a block claims more bytes than it has bits",
            ),
            BlockKind::Long => require_in(size.max(body_len), 1..=MAX_LONG_BLOCK as u64, TOO_LONG),
            BlockKind::Referring => {
                require_in(size, 1..=MAX_LONG_BLOCK as u64, TOO_LONG).and(require_in(
                    body_len,
                    1..=2 * size + REFERRING_SLACK as u64,
                    "a block's body is over twice its size",
                ))
            }
            BlockKind::Stored | BlockKind::Coded | BlockKind::Adaptive => header.check_short(),
            BlockKind::ChainStart | BlockKind::Chained | BlockKind::Recoded => {
                header.check_chained()
            }
        }?;
        Ok(header)
    }

    /// Checks that it keeps to the limits of a stored, coded or adaptive block.
    pub fn check_short(self) -> Result<(), Damage> {
        const CAUSE: &str = "a block is over the limit of 512 KiB";
        require_in(self.size, 1..=len_to_multiple(self.offset, MAX_SHORT_BLOCK) as u64, CAUSE)?;
        require_in(self.body_len, 0..=MAX_SHORT_BLOCK as u64, CAUSE)
    }

    fn check_chained(self) -> Result<(), Damage> {
        require_in(
            self.size,
            1..=MAX_CHAINED_BLOCK as u64,
            "a chained block is over the limit of 64 KiB",
        )?;
        let codes =
            if self.kind == BlockKind::Recoded { CHAIN_CODES * lengths::MAX_BYTES } else { 0 };
        require_in(
            self.body_len,
            1..=self.size + codes as u64,
            "a chained block is longer than its bytes",
        )
    }

    /// The block's checksum, from the CRC of its original bytes and the covered parts of its body.
    /// Covering those catches even a change that would decode to the same bytes.
    pub fn checksum(self, content_crc: u32) -> u32 {
        let checksum = crc(content_crc, &self.to_bytes());
        if self.kind.continues_chain() {
            crc(checksum, &self.offset.to_le_bytes())
        } else {
            checksum
        }
    }

    pub fn verify(self, content_crc: u32, stored: u32) -> Result<(), Damage> {
        verify(self.checksum(content_crc), stored, WRONG_CHECKSUM)
    }
}
