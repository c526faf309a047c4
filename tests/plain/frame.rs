//! "Frame", "Block" and their "Limits".

use super::adaptive::AdaptiveDecoder;
use super::chain::Chain;
use super::code::TrainedTable;
use super::crc::{crc, extend_crc, read_checksum};
use super::index::{Entry, Index};
use super::read::{Bytes, bit_is_set};
use super::referring::Sources;
use super::section::Body;
use super::span::read_spans;
use super::{Result, require};

const MAX_NAME_LENGTH: usize = 1024;
const MAX_BLOCK_SIZE: usize = 524_288;
const MAX_LONG_BLOCK_SIZE: usize = 4_194_304;
const MAX_FRAME_SIZE: u64 = 1 << 62;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Stored,
    Coded,
    Long,
    Classic,
    Adaptive,
    Referring,
    ChainStart,
    Chained { has_tables: bool },
}

struct BlockHeader<'a> {
    kind: Kind,
    offset: usize,
    size: usize,
    body_length: usize,
    as_written: &'a [u8],
}

/// What a block may need of those before it.
struct Earlier<'a> {
    sources: Sources<'a>,
    adaptive: AdaptiveDecoder,
    /// Present if the last block was in a chain.
    chain: Option<Chain>,
}

/// Decodes one frame to at most `max_output` bytes.
pub fn read_frame(
    input: &mut Bytes,
    trained: Option<&TrainedTable>,
    base: Option<&[u8]>,
    max_output: usize,
) -> Result<Vec<u8>> {
    let start = input.rest();
    let mut earlier = Earlier {
        sources: read_frame_header(input, base)?,
        adaptive: AdaptiveDecoder::new(),
        chain: None,
    };
    let mut checksum_so_far = crc(&[input.since(start)]);
    let mut original = Vec::new();
    let mut index = Index::default();

    while !matches!(input.rest().first(), Some(b'E' | b'I')) {
        let position = input.since(start).len();
        let header = read_block_header(input, original.len())?;
        require(header.offset == original.len(), "a block's offset is wrong")?;
        require(header.size <= max_output - original.len(), "the output would pass its limit")?;
        check_limits(&header)?;
        let entry = Entry { position, offset: header.offset, checksum_so_far };
        let is_chained = matches!(header.kind, Kind::Chained { .. });
        if !is_chained {
            index.add_block(entry, header.kind == Kind::Adaptive);
        }

        let body = input.take(header.body_length)?;
        let (block, covered) = decode_body(&header, body, trained, &mut earlier)?;
        let offset = if is_chained { &(header.offset as u64).to_le_bytes()[..] } else { &[] };
        let checksum =
            read_checksum(input, || crc(&[&block, &covered, header.as_written, offset]))?;
        checksum_so_far = extend_crc(checksum_so_far, &checksum.to_le_bytes());
        original.extend(block);
    }

    let end_kind = input.byte()?;
    require(input.varint()? == original.len(), "the end record's size is wrong")?;
    read_checksum(input, || checksum_so_far)?;
    if end_kind == b'I' {
        index.check(input, start)?;
    }
    Ok(original)
}

fn read_frame_header<'a>(input: &mut Bytes, base: Option<&'a [u8]>) -> Result<Sources<'a>> {
    require(input.take(4)? == b"\x89HUF", "not a .huf frame")?;
    require(input.byte()? == 1, "unknown version: made by a newer huff")?;
    let flags = input.byte()?;
    require(flags & !0b1_1011 == 0, "unknown frame flag: made by a newer huff")?;
    if bit_is_set(flags, 1) {
        let name_length = input.varint()?;
        require((1..=MAX_NAME_LENGTH).contains(&name_length), "the name is empty or too long")?;
        input.take(name_length)?;
    }
    let mut sources = Sources::default();
    if bit_is_set(flags, 3) {
        let (_size, name_length) = (input.wide_varint()?, input.varint()?);
        require(name_length <= 255, "the base's name is too long")?;
        input.take(name_length)?;
        sources.base = base;
    }
    if bit_is_set(flags, 4) {
        sources.window = input.wide_varint()?;
        require((1..=1 << 34).contains(&sources.window), "the window is out of range")?;
    }
    Ok(sources)
}

fn read_block_header<'a>(input: &mut Bytes<'a>, size_so_far: usize) -> Result<BlockHeader<'a>> {
    let start = input.rest();
    let kind = match input.byte()? {
        b'S' => Kind::Stored,
        b'H' => Kind::Coded,
        b'L' => Kind::Long,
        b'C' => Kind::Classic,
        b'A' => Kind::Adaptive,
        b'R' => Kind::Referring,
        b'F' => Kind::ChainStart,
        b'P' => Kind::Chained { has_tables: false },
        b'Q' => Kind::Chained { has_tables: true },
        _ => return Err("unknown block kind: made by a newer huff"),
    };
    let offset = if let Kind::Chained { .. } = kind { size_so_far } else { input.varint()? };
    let size = input.varint()?;
    require(size >= 1, "a block is empty")?;
    let body_length = if kind == Kind::Stored { size } else { input.varint()? };
    Ok(BlockHeader { kind, offset, size, body_length, as_written: input.since(start) })
}

fn check_limits(header: &BlockHeader) -> Result<()> {
    let end = (header.offset as u64).saturating_add(header.size as u64);
    require(end <= MAX_FRAME_SIZE, "a frame is too big")?;
    if header.kind == Kind::Classic {
        require(header.body_length as u64 <= MAX_FRAME_SIZE, "a body is too long")?;
        require(header.size / 8 < header.body_length, "a classic body is too short for its size")
    } else {
        let (limit, room) = match header.kind {
            Kind::Long => (MAX_LONG_BLOCK_SIZE, MAX_LONG_BLOCK_SIZE),
            Kind::Referring => {
                (header.size.saturating_mul(2).saturating_add(1024), MAX_LONG_BLOCK_SIZE)
            }
            Kind::Chained { has_tables: true } => (header.size.saturating_add(800), 65_536),
            Kind::ChainStart | Kind::Chained { .. } => (header.size, 65_536),
            _ => (MAX_BLOCK_SIZE, MAX_BLOCK_SIZE - header.offset % MAX_BLOCK_SIZE),
        };
        require(header.size <= room, "a block is too big, or crosses a multiple of its limit")?;
        require(header.body_length <= limit, "a body is too long")
    }
}

/// Returns the block's original bytes and its covered bytes.
fn decode_body(
    header: &BlockHeader,
    bytes: &[u8],
    trained: Option<&TrainedTable>,
    earlier: &mut Earlier,
) -> Result<(Vec<u8>, Vec<u8>)> {
    let mut body = Body::new(bytes, trained);
    let chain = earlier.chain.take();
    let original = match header.kind {
        Kind::Referring => {
            return earlier.sources.decode_block(bytes, (header.offset, header.size), trained);
        }
        Kind::ChainStart => {
            let original =
                earlier.chain.insert(Chain::new()).decode_block(bytes, header.size, false)?;
            return Ok((original, bytes.to_vec()));
        }
        Kind::Chained { has_tables } => {
            let chain = earlier.chain.insert(chain.ok_or("a block is in no chain")?);
            return Ok((chain.decode_block(bytes, header.size, has_tables)?, bytes.to_vec()));
        }
        Kind::Stored => bytes.to_vec(),
        Kind::Coded | Kind::Long => read_spans(&mut body, header.size, header.kind == Kind::Long)?,
        Kind::Classic => body.read_classic_section(header.size)?,
        Kind::Adaptive => earlier.adaptive.decode_block(bytes, header.offset, header.size)?,
    };
    Ok((original, body.covered))
}
