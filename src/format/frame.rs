//! The start and end of a frame, and the running checksum that ties its blocks together.

use std::time::SystemTime;

use super::block::{BlockHeader, BlockKind, WrittenBlock};
use super::crc::crc;
use super::index::{Digest, Entry, Trailer};
use super::referring::MAX_WINDOW;
use super::stamp;
use super::wire::{Fields, put_varint, verify};
use crate::error::{Damage, require, require_eq, require_in};
use crate::{Error, Result};

pub const MAGIC: [u8; 4] = *b"\x89HUF";
pub const VERSION: u8 = 1;
/// The kind byte of an end record, and of one that holds an index.
const END: u8 = b'E';
const INDEXED_END: u8 = b'I';

const FOLDER: u8 = 1;
const NAMED: u8 = 2;
const BASED: u8 = 8;
const WINDOWED: u8 = 16;
const MAX_NAME: usize = 1024;
pub const MAX_BASE_NAME: usize = 255;

/// The most bytes in a frame header: the fixed fields, two names and four varints.
pub const MAX_FRAME_HEADER: usize = 6 + MAX_NAME + MAX_BASE_NAME + 4 * 10;

/// What a .huf file says of its content. Start from the default, which says nothing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameHeader {
    /// The content is the tar stream of one folder, which the program `huff` extracts.
    pub is_folder: bool,
    /// The original's base name, of 1 to 1,024 bytes. Readers must not trust it to be one.
    pub name: Option<Vec<u8>>,
    /// When the original was last changed. It needs a name, and takes up to 40 of its 1,024 bytes.
    pub modified: Option<SystemTime>,
    /// An encoder sets these from its options. The name is empty if none is stored.
    pub(crate) reach: Reach,
    pub(crate) base_name: Vec<u8>,
}

/// What the blocks of a frame may copy from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Reach {
    /// The size of the base, if there is one.
    pub base_size: Option<u64>,
    /// A block may cite those that end less than this many bytes before it. Zero allows none.
    pub window: u64,
}

impl FrameHeader {
    pub(crate) fn check(&self) -> Result<()> {
        let is_empty = self.name.as_ref().is_some_and(Vec::is_empty);
        let found = self.name_field().map(|field| field.len() as u64);
        if self.reach.window > MAX_WINDOW {
            let cause = "the window for far repeats is over the limit of 16 GiB";
            return Err(Error::InvalidArgument { cause, found: Some(self.reach.window) });
        }
        let cause = if is_empty || found > Some(MAX_NAME as u64) {
            "a stored name must have 1 to 1,024 bytes"
        } else if self.modified.is_some() && self.name.is_none() {
            "a time can be stored only with a name"
        } else {
            return Ok(());
        };
        Err(Error::InvalidArgument { cause, found })
    }

    pub(crate) fn base_name(&self) -> Option<String> {
        (!self.base_name.is_empty()).then(|| String::from_utf8_lossy(&self.base_name).into_owned())
    }

    fn name_field(&self) -> Option<Vec<u8>> {
        let time = self.modified.map(stamp::print).unwrap_or_default();
        Some([time.as_bytes(), self.name.as_ref()?].concat())
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let Reach { base_size, window } = self.reach;
        let flags = u8::from(self.is_folder) * FOLDER
            + u8::from(self.name.is_some()) * NAMED
            + u8::from(base_size.is_some()) * BASED
            + u8::from(window > 0) * WINDOWED;
        let mut bytes = [&MAGIC[..], &[VERSION, flags]].concat();
        if let Some(name) = self.name_field() {
            put_varint(&mut bytes, name.len() as u64);
            bytes.extend(name);
        }
        if let Some(size) = base_size {
            put_varint(&mut bytes, size);
            put_varint(&mut bytes, self.base_name.len() as u64);
            bytes.extend(&self.base_name);
        }
        if window > 0 {
            put_varint(&mut bytes, window);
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
        if flags & !(FOLDER | NAMED | BASED | WINDOWED) != 0 {
            return Err(Error::unsupported("frame flags", flags));
        }
        let mut header = Self { is_folder: flags & FOLDER != 0, ..Self::default() };
        if flags & NAMED != 0 {
            let len = input.size(1..=MAX_NAME, "the stored name is empty or too long")?;
            let field: Vec<u8> = (0..len).map(|_| input.byte()).collect::<Result<_>>()?;
            let (modified, name) = stamp::split(&field);
            (header.modified, header.name) = (modified, Some(name.to_vec()));
        }
        if flags & BASED != 0 {
            header.reach.base_size = Some(input.varint()?);
            let len = input.size(0..=MAX_BASE_NAME, "the base's name is too long")?;
            header.base_name = (0..len).map(|_| input.byte()).collect::<Result<_>>()?;
        }
        if flags & WINDOWED != 0 {
            header.reach.window = input.varint()?;
            let cause = "the window for far repeats is empty, or over the limit of 16 GiB";
            require_in(header.reach.window, 1..=MAX_WINDOW, cause)?;
        }
        Ok(header)
    }
}

/// One of the headers that a file is a row of.
#[derive(Debug, Clone)]
pub enum Record {
    Frame(FrameHeader),
    /// The body and checksum follow it.
    Block(BlockHeader),
    End(EndRecord),
}

#[derive(Debug, Clone, Copy)]
pub struct EndRecord {
    pub size: u64,
    pub checksum: u32,
    /// Present if an index follows, with entries of this many bytes and then a trailer.
    pub entries_len: Option<u64>,
}

impl Record {
    /// Reads a block's header or the end record.
    pub fn read_in_frame(input: &mut impl Fields) -> Result<Self> {
        match input.byte()? {
            kind @ (END | INDEXED_END) => {
                let (size, checksum) = (input.varint()?, input.word()?);
                let entries_len = (kind == INDEXED_END).then(|| input.varint()).transpose()?;
                Ok(Self::End(EndRecord { size, checksum, entries_len }))
            }
            kind => BlockHeader::read(kind, input).map(Self::Block),
        }
    }

    /// Reads any record that says where it belongs, where it is not known what may come.
    pub fn read_any(bytes: &mut &[u8]) -> Result<Self> {
        let Some(rest) = bytes.strip_prefix(&MAGIC) else {
            let record = Self::read_in_frame(bytes)?;
            require(!record.continues_chain(), "a block has lost its chain")?;
            return Ok(record);
        };
        *bytes = rest;
        FrameHeader::read(bytes).map(Self::Frame)
    }

    pub fn may_start_with(byte: u8) -> bool {
        [MAGIC[0], END, INDEXED_END].contains(&byte)
            || BlockKind::from_byte(byte).is_some_and(|kind| !kind.continues_chain())
    }

    pub fn continues_chain(&self) -> bool {
        matches!(self, Self::Block(header) if header.kind.continues_chain())
    }

    /// How many of its frame's original bytes come before it.
    pub fn offset(&self) -> Option<u64> {
        match self {
            Self::Frame(_) => None,
            Self::Block(header) => Some(header.offset),
            Self::End(end) => Some(end.size),
        }
    }
}

/// What the end record must say of a frame's records so far.
#[derive(Debug, Clone, Copy)]
pub struct FrameTotals {
    pub so_far: Entry,
    pub reach: Reach,
    index: Digest,
    /// Decoding cannot start at an adaptive block or after one, so none of those is listed.
    has_adaptive: bool,
}

impl FrameTotals {
    pub fn new(header: &FrameHeader) -> Self {
        let bytes = header.to_bytes();
        let so_far = Entry { position: bytes.len() as u64, offset: 0, checksum: crc(0, &bytes) };
        Self { so_far, reach: header.reach, index: Digest::default(), has_adaptive: false }
    }

    /// The totals of the same frame just before the last block that `index` lists.
    pub fn at(self, index: Digest) -> Self {
        Self { so_far: index.last, index, has_adaptive: false, ..self }
    }

    /// The original bytes in the blocks.
    pub fn size(self) -> u64 {
        self.so_far.offset
    }

    /// Returns the block's entry in the index, if it gets one.
    pub fn add_block(
        &mut self,
        WrittenBlock { header, checksum }: WrittenBlock,
    ) -> Option<Vec<u8>> {
        self.has_adaptive |= header.kind == BlockKind::Adaptive;
        let is_no_start = self.has_adaptive || header.kind.continues_chain();
        let entry = if is_no_start { None } else { self.index.offer(self.so_far) };
        let checksum = checksum.to_le_bytes();
        self.so_far = Entry {
            position: self.so_far.position
                + header.body_len
                + (header.to_bytes().len() + checksum.len()) as u64,
            offset: self.so_far.offset + header.size,
            checksum: crc(self.so_far.checksum, &checksum),
        };
        entry
    }

    /// Appends the end record, with an index if its `entries` are given.
    pub fn write_end(self, entries: Option<&[u8]>, out: &mut Vec<u8>) {
        let start = out.len();
        out.push(if entries.is_some() { INDEXED_END } else { END });
        put_varint(out, self.size());
        out.extend(self.so_far.checksum.to_le_bytes());
        if let Some(entries) = entries {
            put_varint(out, entries.len() as u64);
            out.extend(entries);
            out.extend(self.trailer((out.len() - start) as u64).to_bytes());
        }
    }

    pub fn check_end(self, end: EndRecord) -> Result<(), Damage> {
        require_eq(
            self.size(),
            end.size,
            "the blocks do not add up to the size in the end record",
        )?;
        verify(self.so_far.checksum, end.checksum, "the end record's checksum does not match")
    }

    /// The trailer that an index must have, where the end record has `before` bytes before it.
    pub fn trailer(self, before: u64) -> Trailer {
        let frame_len = self.so_far.position + before + Trailer::LEN as u64;
        Trailer { entries_crc: self.index.crc, frame_len, entries_len: self.index.len as u32 }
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
