//! The start and end of a frame, and the running checksum that ties its blocks together.

use super::wire::{Fields, crc, put_varint, verify};
use crate::error::require;
use crate::{Error, Result};

pub const MAGIC: [u8; 4] = *b"\x89HUF";
pub const VERSION: u8 = 1;
/// The kind byte of the end record.
pub const END: u8 = b'E';

const FOLDER: u8 = 1;
const NAMED: u8 = 2;
const MAX_NAME: usize = 1024;

/// What a frame says of its content.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FrameHeader {
    /// The content is a tar stream, to be unpacked.
    pub is_folder: bool,
    /// The original's base name, of 1 to 1,024 bytes. Readers must not trust it to be one.
    pub name: Option<Vec<u8>>,
}

impl FrameHeader {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let flags = u8::from(self.is_folder) * FOLDER + u8::from(self.name.is_some()) * NAMED;
        let mut bytes = [&MAGIC[..], &[VERSION, flags]].concat();
        if let Some(name) = &self.name {
            put_varint(&mut bytes, name.len() as u64);
            bytes.extend(name);
        }
        bytes
    }

    /// Reads what follows the magic number.
    pub(crate) fn read(input: &mut impl Fields) -> Result<Self> {
        let version = input.byte()?;
        if version != VERSION {
            return Err(Error::unsupported("format version", version));
        }
        let flags = input.byte()?;
        if flags & !(FOLDER | NAMED) != 0 {
            return Err(Error::unsupported("frame flags", flags));
        }
        let mut name = None;
        if flags & NAMED != 0 {
            let len = input.size(1..=MAX_NAME, "the stored name is empty or too long")?;
            name = Some((0..len).map(|_| input.byte()).collect::<Result<_>>()?);
        }
        Ok(Self { is_folder: flags & FOLDER != 0, name })
    }
}

/// What the end record must say of a frame's records so far.
#[derive(Debug, Clone, Copy)]
pub struct Tally {
    /// The original bytes in the blocks.
    pub size: u64,
    checksum: u32,
}

impl Tally {
    pub fn new(header: &FrameHeader) -> Self {
        Self { size: 0, checksum: crc(0, &header.to_bytes()) }
    }

    pub fn add_block(&mut self, size: u64, checksum: u32) {
        self.size += size;
        self.checksum = crc(self.checksum, &checksum.to_le_bytes());
    }

    pub fn write_end(self, out: &mut Vec<u8>) {
        out.push(END);
        put_varint(out, self.size);
        out.extend(self.checksum.to_le_bytes());
    }

    /// Reads and checks what follows the end record's kind byte.
    pub fn read_end(self, input: &mut impl Fields) -> Result<()> {
        require(
            input.varint()? == self.size,
            "the blocks do not add up to the size in the end record",
        )?;
        Ok(verify(self.checksum, input.word()?, "the end record's checksum does not match")?)
    }
}

/// Names the format of a file that starts with `start`, if it is one often taken for ours.
pub fn other_format(start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 8] = [
        (b"\x1F\x8B", "gzip"),
        (b"\x28\xB5\x2F\xFD", "zstd"),
        (b"\xFD7zX", "xz"),
        (b"PK\x03\x04", "zip"),
        (b"PK\x05\x06", "zip"),
        (b"BZh", "bzip2"),
        (b"\x04\x22\x4D\x18", "lz4"),
        (&super::table::MAGIC, "huff table"),
    ];
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, name)| name)
}
