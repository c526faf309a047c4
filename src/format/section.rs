//! A section's header: its size, how it is coded, its code and its pad bits.

use super::lengths;
use super::wire::{Fields, put_varint};
use crate::Result;
use crate::error::require;
use crate::huffman::Code;

/// A block remembers this many of its codes, for later sections to use again.
pub const REMEMBERED_CODES: usize = 256;

const LAST: u8 = 0x80;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    Stored = 0,
    Run = 1,
    SymbolOrder = 2,
    NodeOrder = 3,
}

/// Where a Huffman section's code comes from.
#[derive(Debug, Clone)]
#[allow(clippy::large_enum_variant, reason = "the large one is the common one")]
pub enum CodeSource {
    /// Boxed, because a header is moved several times, and a code is large.
    Own(Box<Code>),
    Earlier(u8),
    English,
    Trained(u32),
}

#[derive(Debug, Clone)]
pub struct SectionHeader {
    pub coding: Coding,
    /// Present for the two Huffman codings.
    pub source: Option<CodeSource>,
    pub pad_bits: usize,
    /// Absent for the last section of a block, which takes all that is left of both.
    pub extent: Option<Extent>,
}

#[derive(Debug, Clone, Copy)]
pub struct Extent {
    pub size: usize,
    pub payload_len: usize,
}

impl CodeSource {
    /// The bytes that stand for it at the end of a section header.
    pub fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Own(code) => lengths::write(code.lengths(), out),
            Self::Earlier(index) => out.push(*index),
            Self::English => {}
            Self::Trained(id) => out.extend(id.to_le_bytes()),
        }
    }
}

impl SectionHeader {
    /// Writes all but the source's bytes, which an encoder has made already to weigh them.
    pub fn write_fields(&self, out: &mut Vec<u8>) {
        let source = match self.source {
            None | Some(CodeSource::Own(_)) => 0,
            Some(CodeSource::Earlier(_)) => 1,
            Some(CodeSource::English) => 2,
            Some(CodeSource::Trained(_)) => 3,
        };
        let last = u8::from(self.extent.is_none()) * LAST;
        out.push(self.coding as u8 | source << 2 | (self.pad_bits as u8 & 7) << 4 | last);
        if let Some(extent) = self.extent {
            put_varint(out, extent.size as u64);
            if self.source.is_some() {
                put_varint(out, extent.payload_len as u64);
            }
        }
        if self.coding == Coding::NodeOrder {
            put_varint(out, self.pad_bits as u64 / 8);
        }
    }

    /// Reads the header of a section in a stream that has `left` bytes to go.
    pub fn read(input: &mut &[u8], left: usize) -> Result<Self> {
        let first = input.byte()?;
        let coding = match first & 3 {
            0 => Coding::Stored,
            1 => Coding::Run,
            2 => Coding::SymbolOrder,
            _ => Coding::NodeOrder,
        };
        let is_huffman = matches!(coding, Coding::SymbolOrder | Coding::NodeOrder);
        require(is_huffman || first & 0x7C == 0, "a section without a code has code fields")?;

        let mut extent = None;
        if first & LAST == 0 {
            let size = input.size(1..=left, "a section does not fit its stream")?;
            let payload_len = match coding {
                Coding::Stored => size,
                Coding::Run => 1,
                Coding::SymbolOrder | Coding::NodeOrder => {
                    input.size(1..=input.len(), "a payload does not fit its block")?
                }
            };
            extent = Some(Extent { size, payload_len });
        }
        let mut pad_bits = usize::from(first >> 4 & 7);
        if coding == Coding::NodeOrder {
            pad_bits +=
                8 * input.size(0..=input.len(), "a section has more padding than payload")?;
        }
        let source = match first >> 2 & 3 {
            _ if !is_huffman => None,
            0 => Some(CodeSource::Own(Box::new(lengths::read(input)?))),
            1 => Some(CodeSource::Earlier(input.byte()?)),
            2 => Some(CodeSource::English),
            _ => Some(CodeSource::Trained(input.word()?)),
        };
        Ok(Self { coding, source, pad_bits, extent })
    }
}
