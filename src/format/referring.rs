//! The body of a referring block, which takes some of its bytes from a base or from earlier blocks.
//!
//! It has a *head*, which says what is copied from where, and then the spans of its *own* bytes,
//! which are all the others. Each part has a checksum. That of the head tells damage from a wrong
//! base, and with the other a later block can use the own bytes alone.

use super::block::{BlockHeader, BlockKind, CHECKSUM_LEN};
use super::crc::crc;
use super::wire::{Fields, HEADER_CUT_SHORT, put_varint, verify};
use crate::Result;
use crate::error::{Damage, require, require_in};

/// The most blocks that one may cite.
pub const MAX_CITED: usize = 8;

/// A shorter block cannot be cited, so that a reader has few to remember.
pub const MIN_CITABLE: u64 = 64 << 10;

/// The blocks that one cites may be this many times its size together, which bounds the work that
/// a byte of output can cost.
pub const MAX_CITED_RATIO: u64 = 64;

/// The furthest that a frame may reach back.
pub const MAX_WINDOW: u64 = 16 << 30;

pub const BAD_CITATION: Damage = Damage::new("a block cites one that it may not");

pub struct ReferringBody<'a> {
    /// The offsets of the blocks that it cites, nearest first.
    pub cited: Vec<u64>,
    /// The copies and patches.
    pub references: &'a [u8],
    pub own: OwnPart<'a>,
    head: &'a [u8],
    head_checksum: u32,
}

/// The own bytes of a block, as they are coded.
#[derive(Clone, Copy)]
pub struct OwnPart<'a> {
    pub size: usize,
    /// Whether they are matches into the block's copied bytes, instead of spans.
    pub is_primed: bool,
    pub spans: &'a [u8],
    pub checksum: u32,
}

impl<'a> ReferringBody<'a> {
    pub fn read(header: BlockHeader, body: &'a [u8]) -> Result<Self> {
        let mut rest = body;
        let field =
            rest.size(0..=2 * header.size as usize, "a block has more own bytes than bytes")?;
        let (size, is_primed) = (field / 2, field % 2 == 1);
        let mut cited = Vec::new();
        for _ in 0..rest.size(0..=MAX_CITED, "a block cites too many")? {
            let (after, distance) = (*cited.last().unwrap_or(&header.offset), rest.varint()?);
            require_in(distance, MIN_CITABLE..=after, "a block cites one that is not before it")?;
            cited.push(after - distance);
        }
        let len = rest.size(0..=rest.len(), "the references do not fit their block")?;
        let references = rest.split_off(..len).ok_or(HEADER_CUT_SHORT)?;
        let is_all_own = size as u64 == header.size;
        require(
            references.is_empty() == is_all_own && (!is_all_own || cited.is_empty() && !is_primed),
            "a block's references do not agree with its own size",
        )?;
        let (head, head_checksum) = (&body[..body.len() - rest.len()], rest.word()?);
        let (spans, checksum) = rest.split_last_chunk::<CHECKSUM_LEN>().ok_or(HEADER_CUT_SHORT)?;
        let own = OwnPart { size, is_primed, spans, checksum: u32::from_le_bytes(*checksum) };
        Ok(Self { cited, references, own, head, head_checksum })
    }

    pub fn verify_head(&self, header: BlockHeader) -> Result<(), Damage> {
        let computed = head_checksum(header.offset, header.size, self.head);
        verify(computed, self.head_checksum, "the checksum of a block's references does not match")
    }

    /// What the block's checksum is taken from, besides its header.
    pub fn content_crc(&self, original_crc: u32) -> u32 {
        content_crc(original_crc, self.head_checksum, self.own.checksum)
    }
}

/// Checks the blocks that one block cites, each in turn.
pub struct CitationRules {
    offset: u64,
    window: u64,
    /// How large the rest of them may be together.
    room: u64,
}

impl CitationRules {
    pub fn new(citing: BlockHeader, window: u64) -> Self {
        Self { offset: citing.offset, window, room: MAX_CITED_RATIO * citing.size }
    }

    pub fn admit(&mut self, cited: BlockHeader) -> Result<(), Damage> {
        let distance = self.offset.checked_sub(cited.offset + cited.size);
        if !is_citable(cited) || distance.is_none_or(|distance| distance >= self.window) {
            return Err(BAD_CITATION);
        }
        require_in(cited.size, 0..=self.room, "a block cites too much for its size")?;
        self.room -= cited.size;
        Ok(())
    }
}

/// Whether a later block may cite this one, if it is near enough.
pub fn is_citable(header: BlockHeader) -> bool {
    header.kind == BlockKind::Referring && header.size >= MIN_CITABLE
}

/// The fields that come before the references of the block at `offset`.
pub fn head_fields(offset: u64, own: OwnPart, cited: &[u64], references_len: usize) -> Vec<u8> {
    let (mut fields, mut after) = (Vec::new(), offset);
    put_varint(&mut fields, 2 * own.size as u64 + u64::from(own.is_primed));
    put_varint(&mut fields, cited.len() as u64);
    for &start in cited {
        put_varint(&mut fields, std::mem::replace(&mut after, start) - start);
    }
    put_varint(&mut fields, references_len as u64);
    fields
}

/// It covers the block's place too, which says where in the base a copy comes from.
pub fn head_checksum(offset: u64, size: u64, head: &[u8]) -> u32 {
    crc(crc(crc(0, head), &offset.to_le_bytes()), &size.to_le_bytes())
}

pub fn content_crc(original_crc: u32, head_checksum: u32, own_checksum: u32) -> u32 {
    crc(crc(original_crc, &head_checksum.to_le_bytes()), &own_checksum.to_le_bytes())
}
