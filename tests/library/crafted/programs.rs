//! Lists of programs.

use super::{Block, assert_block_decodes, assert_refused, block, frame, varint};

/// A block that has `list`, and stores the `converted` bytes.
fn listing(kind: u8, list: &[u8], converted: &[u8], original: &[u8]) -> Block {
    block(kind, original, &[&[0x7F], list, &[0x81, 0x80]], converted)
}

#[test]
fn branches_are_made_relative_again() {
    // A call, a load whose operand holds an opcode, an operand that is too wide, and one that is cut short.
    let converted = b"\xE8\0\0\0\x10\x8D\x05\0\0\xE8\x1B\xE8\x7F\x01\x02\x03\xE8\x01\x02";
    let original = b"\xE8\xFB\xFF\xFF\xFF\x8D\x05\0\xE8\0\0\xE8\x03\x02\x01\x7F\xE8\x01\x02";
    assert_block_decodes("program-x86", listing(b'L', &[1, 0, 0, 19, 16], converted, original));

    let words =
        |words: [u32; 3]| [&[7], words.map(u32::to_le_bytes).as_flattened(), &[0x94]].concat();
    let (converted, original) = (
        words([0x9400_0000, 0x9000_0021, 0x1400_0001]),
        words([0x97FF_FC00, 0xF000_0001, 0x1400_0001]),
    );
    let list = [&[1, 1, 1, 13][..], &varint(4095)].concat();
    assert_block_decodes("program-arm", listing(b'L', &list, &converted, &original));
}

#[test]
fn invalid_lists_are_refused_for_the_right_reason() {
    let wide = [&[1, 0, 0, 1][..], &varint(1 << 32)].concat();
    for (name, kind, list, reason) in [
        ("in-coded-block", b'H', &[1, 0, 0, 1, 0][..], "newer huff"),
        ("machine-255", b'L', &[1, 255, 0, 1, 0], "newer huff"),
        ("no-region", b'L', &[0], "no machine code"),
        ("empty-region", b'L', &[1, 0, 0, 0, 0], "outside"),
        ("past-block", b'L', &[2, 0, 0, 3, 0, 0, 0, 2, 0], "outside"),
        ("wide-origin", b'L', &wide, "over 32 bits"),
    ] {
        assert_refused(
            &format!("program-{name}"),
            &frame(&[listing(kind, list, b"code", b"code")]),
            reason,
        );
    }
}
