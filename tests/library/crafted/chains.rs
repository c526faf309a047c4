//! Chains.

use super::{Block, assert_decodes, assert_refused, block, frame, original_of, stored, table};

fn chained(kind: u8, original: &[u8], body: &[u8]) -> Block {
    block(kind, original, &[body], &[])
}

/// Ones and zeros, high bit first, padded to a whole byte. Spaces are left out.
fn bits(text: &str) -> Vec<u8> {
    let bits = text.replace(' ', "").into_bytes();
    let byte =
        |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, place)| (bit & 1) << place).sum();
    bits.chunks(8).map(byte).collect()
}

fn start() -> Block {
    chained(b'F', b"abcd", b"abcd")
}

/// No literals, and a match of 3 + 5 from the number 11, which is 4 bytes back.
const MATCH: &str = "000000 000101 001001 1";

#[test]
fn blocks_share_their_matches_repeats_and_codes() {
    // In each new code, the symbols 0 and 1 have one bit. The number 1 repeats the offset before last.
    let recoded = [table(&[1, 1]).repeat(4), bits("1 1 0 0  0 1 1")].concat();
    let blocks = [
        start(),
        chained(b'P', b"abcdabcd", &bits(MATCH)),
        chained(b'P', b"xy", b"xy"),
        chained(b'Q', b"\x01dxy\x01dxy", &recoded),
        chained(b'P', b"\0dxy", &bits("1 0 0 0")),
    ];
    assert_decodes("chain", &frame(&blocks), &original_of(&blocks));
}

#[test]
fn invalid_chains_are_refused_for_the_right_reason() {
    let next = |original: &[u8], text| frame(&[start(), chained(b'P', original, &bits(text))]);
    let many = |count, bytes: &[u8]| {
        let rest = std::iter::repeat_with(|| chained(b'P', bytes, bytes)).take(count);
        frame(&Vec::from_iter([start()].into_iter().chain(rest)))
    };
    let high_class =
        [table(&[vec![7; 64], vec![6; 31], vec![7; 2]].concat()).repeat(4), vec![0xFE]].concat();
    let cases = [
        ("without-start", frame(&[chained(b'P', b"a", b"a")]), "continues no chain"),
        (
            "after-other-block",
            frame(&[start(), stored(b"x"), chained(b'P', b"a", b"a")]),
            "continues no chain",
        ),
        (
            "across-frames",
            [frame(&[start()]), frame(&[stored(b"abcd"), chained(b'P', b"a", b"a")])].concat(),
            "continues no chain",
        ),
        ("match-past-block", next(b"abcdabc", MATCH), "past the end"),
        ("match-before-chain", next(b"abcdabcd", "000000 000101 001010 00"), "before its chain"),
        ("literals-past-block", next(b"abc", "000100"), "past the end"),
        ("pad-bit-set", next(b"abcdabcd", "000000 000101 001001 1 1"), "pad bit"),
        ("bits-left-over", next(b"abcdabcd", "000000 000101 001001 1 00000 0"), "do not end"),
        ("class-96", frame(&[start(), chained(b'Q', b"a", &high_class)]), "class is too large"),
        ("body-too-long", frame(&[chained(b'F', b"a", b"ab")]), "longer than its bytes"),
        ("block-too-long", frame(&[chained(b'F', &[0; 65_537], b"a")]), "limit of 64 KiB"),
        ("too-many-blocks", many(16_384, b"a"), "chain is too long"),
        ("too-many-bytes", many(16, &[0; 65_536]), "chain is too long"),
    ];
    cases
        .iter()
        .for_each(|(name, bytes, reason)| assert_refused(&format!("chain-{name}"), bytes, reason));
}
