//! Streams built by hand, under valid checksums: some that must be refused, and some that are
//! valid though the encoder never writes them.

mod chains;
mod columns;
mod index;
mod matches;
mod programs;
mod random_records;
mod records;
mod referring;
mod sorting;

use huff::Options;

use crate::plain;

fn varint(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 128 {
        bytes.push(number as u8 | 128);
        number >>= 7;
    }
    [bytes, vec![number as u8]].concat()
}

/// Ones and zeros, low bit first, padded to a whole byte.
fn pack(bits: &str) -> Vec<u8> {
    bits.as_bytes()
        .chunks(8)
        .map(|bits| bits.iter().rev().fold(0, |byte, bit| 2 * byte + (bit & 1)))
        .collect()
}

fn field(value: usize, width: u32) -> String {
    (0..width).map(|place| if value >> place & 1 == 1 { '1' } else { '0' }).collect()
}

/// A code table in the five-bit form that gives `lengths` to the bytes from 0 up.
fn table(lengths: &[usize]) -> Vec<u8> {
    let run = |len: usize| "0".repeat(len.ilog2() as usize) + "1" + &field(len, len.ilog2());
    let runs: String =
        [lengths.len(), 256 - lengths.len()].into_iter().filter(|&len| len > 0).map(run).collect();
    let fields: String = lengths.iter().map(|length| field(length - 1, 5)).collect();
    [pack(&format!("110{}{runs}", u8::from(!lengths.is_empty()))), pack(&fields)].concat()
}

struct Block {
    kind: u8,
    original: Vec<u8>,
    body: Vec<u8>,
    /// The bytes of the body that its checksum covers.
    covered: Vec<u8>,
}

/// A block whose body is its inner headers and then one payload.
fn block(kind: u8, original: &[u8], headers: &[&[u8]], payload: &[u8]) -> Block {
    let body = [&headers.concat(), payload].concat();
    Block { kind, original: original.to_vec(), body, covered: headers.concat() }
}

/// A span as it is written, and the part of that which a checksum covers.
#[derive(Clone)]
struct Written {
    bytes: Vec<u8>,
    covered: Vec<u8>,
}

/// A span of planes, from pairs of a header and the bytes after it.
fn planes(parts: &[[&[u8]; 2]]) -> Written {
    let covered = parts.iter().flat_map(|[header, _]| header.to_vec()).collect();
    Written { bytes: parts.concat().concat(), covered }
}

/// A span of any other model.
fn covered_whole(bytes: Vec<u8>) -> Written {
    Written { covered: bytes.clone(), bytes }
}

fn long(original: &[u8], spans: &[Written]) -> Block {
    let body = spans.iter().flat_map(|span| span.bytes.clone()).collect();
    let covered = spans.iter().flat_map(|span| span.covered.clone()).collect();
    Block { kind: b'L', original: original.to_vec(), body, covered }
}

fn stored(original: &[u8]) -> Block {
    block(b'S', original, &[], original)
}

fn original_of(blocks: &[Block]) -> Vec<u8> {
    blocks.iter().map(|block| &block.original[..]).collect::<Vec<_>>().concat()
}

const FRAME_HEADER: &[u8] = b"\x89HUF\x01\x00";

/// What an index would say of a block.
#[derive(Clone, Copy, Default)]
struct Entry {
    position: u64,
    offset: u64,
    checksum_so_far: u32,
}

/// A frame up to its checksum, and an entry for every block.
fn frame_ending_in(end_kind: u8, blocks: &[Block]) -> (Vec<u8>, Vec<Entry>) {
    frame_between(FRAME_HEADER, end_kind, blocks)
}

fn frame_between(frame_header: &[u8], end_kind: u8, blocks: &[Block]) -> (Vec<u8>, Vec<Entry>) {
    let (mut bytes, mut summed, mut offset) = (frame_header.to_vec(), frame_header.to_vec(), 0);
    let mut entries = Vec::new();
    for Block { kind, original, body, covered } in blocks {
        let checksum_so_far = crc32fast::hash(&summed);
        entries.push(Entry { position: bytes.len() as u64, offset, checksum_so_far });
        let body_len = if *kind == b'S' { vec![] } else { varint(body.len() as u64) };
        let (written, implied) = match kind {
            b'P' | b'Q' => (vec![], offset.to_le_bytes().to_vec()),
            _ => (varint(offset), vec![]),
        };
        let header = [vec![*kind], written, varint(original.len() as u64), body_len].concat();
        let checksum =
            crc32fast::hash(&[&original[..], covered, &header, &implied].concat()).to_le_bytes();
        bytes.extend([&header[..], body, &checksum].concat());
        summed.extend(checksum);
        offset += original.len() as u64;
    }
    let checksum = crc32fast::hash(&summed).to_le_bytes();
    ([&bytes[..], &[end_kind], &varint(offset), &checksum].concat(), entries)
}

fn frame(blocks: &[Block]) -> Vec<u8> {
    frame_ending_in(b'E', blocks).0
}

/// More than any stream here holds, so that the limit is never the reason for a refusal.
const MAX_OUTPUT: usize = 16 << 20;

/// Both decoders must refuse `bytes`, the real one with `reason` in its error.
#[track_caller]
fn assert_refused(name: &str, bytes: &[u8], reason: &str) {
    let Err(error) = huff::decompress(bytes, &Options::new()) else { panic!("{name} decodes") };
    assert!(error.to_string().contains(reason), "{name}: {error}");
    assert!(plain::decode(bytes, None, MAX_OUTPUT).is_err(), "plain: {name} decodes");
}

#[track_caller]
fn assert_decodes(name: &str, bytes: &[u8], original: &[u8]) {
    assert!(huff::decompress(bytes, &Options::new()).expect(name) == original, "{name}");
    assert!(plain::decode(bytes, None, original.len()).expect(name) == original, "plain: {name}");
}

#[track_caller]
fn assert_block_decodes(name: &str, block: Block) {
    let original = block.original.clone();
    assert_decodes(name, &frame(&[block]), &original);
}

/// Tries every value in every byte of an `L` block's body, which has no span of planes.
///
/// The checksum would hide a rule that only one decoder checks, so this compares who gets that far.
#[track_caller]
fn assert_decoders_agree_on_changes(original: &[u8], body: &[u8]) {
    assert_block_decodes("unchanged", long(original, &[covered_whole(body.to_vec())]));
    for position in 0..body.len() {
        for byte in 0..=255 {
            let mut body = body.to_vec();
            body[position] = byte;
            let bytes = frame(&[long(original, &[covered_whole(body)])]);
            let real = huff::decompress(&bytes, &Options::new()).map_err(|error| error.to_string());
            let plain = plain::decode(&bytes, None, original.len());
            assert_eq!(real.as_ref().ok(), plain.as_ref().ok(), "{byte} at {position}");
            assert_eq!(
                real.is_err_and(|error| error.contains("checksum")),
                plain.is_err_and(|error| error.contains("checksum")),
                "{byte} at {position}"
            );
        }
    }
}

/// The last span of a block, with no filter.
const SPAN: &[u8] = &[0x81];

/// The header of a last section with its own table.
fn symbol_order(pad_bits: u8, lengths: &[usize]) -> Vec<u8> {
    [vec![0x82 | pad_bits << 4], table(lengths)].concat()
}

fn node_order(pad_bits: u8, lengths: &[usize]) -> Vec<u8> {
    [vec![0x83 | (pad_bits % 8) << 4, pad_bits / 8], table(lengths)].concat()
}

/// Names, streams, and words that the error must contain.
fn invalid() -> Vec<(&'static str, Vec<u8>, &'static str)> {
    let spans =
        |section: &[u8], payload: &[u8]| frame(&[block(b'H', &[0, 1], &[SPAN, section], payload)]);
    let classic =
        |section: &[u8], payload: &[u8]| frame(&[block(b'C', &[0, 1], &[section], payload)]);
    let headed = |fields: &[&[u8]]| [&[FRAME_HEADER], fields].concat().concat();
    vec![
        ("over-full-code", spans(&symbol_order(6, &[1, 1, 1]), &[0x40]), "over-full"),
        ("incomplete-code", spans(&node_order(6, &[1, 2]), &[2]), "incomplete"),
        ("empty-code", spans(&symbol_order(6, &[]), &[0x40]), "empty"),
        ("classic-over-full-code", classic(&symbol_order(6, &[1, 1, 2]), &[0x40]), "over-full"),
        ("classic-incomplete-code", classic(&symbol_order(5, &[1, 2]), &[0x40]), "incomplete"),
        ("classic-empty-code", classic(&symbol_order(6, &[]), &[0x40]), "empty"),
        ("lone-symbol-given-a-one", classic(&symbol_order(6, &[1]), &[0x40]), "no codeword"),
        ("lone-symbol-in-node-order", spans(&node_order(6, &[1]), &[0]), "one symbol"),
        ("identity-code-in-node-order", spans(&node_order(0, &[8; 256]), &[0, 1]), "saves nothing"),
        ("pad-bit-set", spans(&symbol_order(6, &[1, 1]), &[0x41]), "pad bit"),
        ("node-pad-bit-set", spans(&node_order(6, &[1, 1]), &[0x82]), "pad bit"),
        ("wrong-pad-count", spans(&node_order(5, &[1, 1]), &[2]), "do not end where"),
        ("bits-left-over", classic(&symbol_order(6, &[1, 1]), &[0x40, 0]), "do not end where"),
        ("bits-run-out", spans(&node_order(6, &[1, 2, 2]), &[2]), "run out"),
        ("no-earlier-code", spans(&[0xE6, 0], &[0x40]), "code that its block lacks"),
        ("new-byte-twice", frame(&[block(b'A', b"aa", &[], &[0x61, 0x30, 0x80])]), "second time"),
        ("huge-block", headed(&[b"H\0", &varint(1 << 40), &[9]]), "over the limit"),
        ("huge-body", headed(&[b"H\0\x01", &varint(1 << 40)]), "over the limit"),
        (
            "huge-classic-block",
            headed(&[b"C\0", &varint(1 << 60), &[9]]),
            "more bytes than it has bits",
        ),
        ("long-varint", headed(&[b"S\x80\0\x01x"]), "shortest form"),
        ("newer-version", b"\x89HUF\x02\x00".to_vec(), "made by a newer huff"),
        ("newer-flag", b"\x89HUF\x01\x04".to_vec(), "made by a newer huff"),
        ("newer-block-kind", frame(&[block(b'M', b"x", &[], b"x")]), "made by a newer huff"),
        (
            "newer-filter",
            frame(&[block(b'H', b"x", &[&[0xB1, 0x80]], b"x")]),
            "made by a newer huff",
        ),
    ]
}

#[test]
fn invalid_streams_are_refused_for_the_right_reason() {
    for (name, bytes, reason) in invalid() {
        assert_refused(name, &bytes, reason);
    }
}

#[test]
fn unusual_streams_decode() {
    let deepest: Vec<usize> = (1..=32).chain([32]).collect();
    let blocks = [
        // Every kind in one frame. The adaptive tree lives on across the others.
        block(b'A', b"a", &[], b"a"),
        stored(b"stored"),
        block(b'C', &[0, 1], &[&symbol_order(6, &[1, 1])], &[0x40]),
        block(b'A', b"a", &[], &[0x80]),
        // Node order on two bytes, and the longest codeword in both orders.
        block(b'H', &[0, 1], &[SPAN, &node_order(6, &[1, 1])], &[2]),
        block(b'H', &[32], &[SPAN, &symbol_order(0, &deepest)], &[0xFF; 4]),
        block(b'H', &[32], &[SPAN, &node_order(32 * 7, &deepest)], &[1; 32]),
    ];
    assert_decodes("every kind", &frame(&blocks), &original_of(&blocks));
}
