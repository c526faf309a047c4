//! "Frame", "Block" and their "Limits".

use super::adaptive::AdaptiveDecoder;
use super::code::TrainedTable;
use super::crc::{crc, extend_crc};
use super::index::{Entry, Index};
use super::read::{Bytes, bit_is_set};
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
}

struct BlockHeader<'a> {
    kind: Kind,
    offset: usize,
    size: usize,
    body_length: usize,
    as_written: &'a [u8],
}

/// Decodes one frame to at most `max_output` bytes.
pub fn read_frame(
    input: &mut Bytes,
    trained: Option<&TrainedTable>,
    max_output: usize,
) -> Result<Vec<u8>> {
    let start = input.rest();
    let mut checksum_so_far = crc(&[read_frame_header(input)?]);
    let mut original = Vec::new();
    let mut index = Index::default();
    let mut adaptive = AdaptiveDecoder::new();

    while !matches!(input.rest().first(), Some(b'E' | b'I')) {
        let position = input.since(start).len();
        let header = read_block_header(input)?;
        require(header.offset == original.len(), "a block's offset is wrong")?;
        require(header.size <= max_output - original.len(), "the output would pass its limit")?;
        check_limits(&header)?;
        let entry = Entry { position, offset: header.offset, checksum_so_far };
        index.add_block(entry, header.kind == Kind::Adaptive);

        let body = input.take(header.body_length)?;
        let (block, covered) = decode_body(&header, body, trained, &mut adaptive)?;
        let checksum = read_checksum(input, || crc(&[&block, &covered, header.as_written]))?;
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

/// Checks the frame header and returns its bytes. Nothing in it changes how blocks decode.
fn read_frame_header<'a>(input: &mut Bytes<'a>) -> Result<&'a [u8]> {
    let start = input.rest();
    require(input.take(4)? == b"\x89HUF", "not a .huf frame")?;
    require(input.byte()? == 1, "unknown version: made by a newer huff")?;
    let flags = input.byte()?;
    require(flags >> 2 == 0, "unknown frame flag: made by a newer huff")?;
    if bit_is_set(flags, 1) {
        let name_length = input.varint()?;
        require((1..=MAX_NAME_LENGTH).contains(&name_length), "the name is empty or too long")?;
        input.take(name_length)?;
    }
    Ok(input.since(start))
}

fn read_block_header<'a>(input: &mut Bytes<'a>) -> Result<BlockHeader<'a>> {
    let start = input.rest();
    let kind = match input.byte()? {
        b'S' => Kind::Stored,
        b'H' => Kind::Coded,
        b'L' => Kind::Long,
        b'C' => Kind::Classic,
        b'A' => Kind::Adaptive,
        _ => return Err("unknown block kind: made by a newer huff"),
    };
    let offset = input.varint()?;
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
    adaptive: &mut AdaptiveDecoder,
) -> Result<(Vec<u8>, Vec<u8>)> {
    let mut body = Body::new(bytes, trained);
    let original = match header.kind {
        Kind::Stored => bytes.to_vec(),
        Kind::Coded | Kind::Long => read_spans(&mut body, header.size, header.kind == Kind::Long)?,
        Kind::Classic => body.read_classic_section(header.size)?,
        Kind::Adaptive => adaptive.decode_block(bytes, header.offset, header.size)?,
    };
    Ok((original, body.covered))
}

fn read_checksum(input: &mut Bytes, expected: impl FnOnce() -> u32) -> Result<u32> {
    let checksum = input.u32()?;
    // A fuzzer cannot guess checksums, and would never get past the first.
    require(ignores_checksums() || checksum == expected(), "a checksum does not match")?;
    Ok(checksum)
}

#[allow(unexpected_cfgs, reason = "only the fuzzer's build declares `fuzzing`")]
fn ignores_checksums() -> bool {
    cfg!(fuzzing)
}
