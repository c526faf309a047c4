//! Referring blocks.

use huff::{Base, Options};

use super::records::stream;
use super::{Block, assert_decodes, assert_refused, frame_between, original_of, stored, varint};
use crate::{format_example, plain};

const CITABLE: usize = 65_536;

#[derive(Default)]
struct Referring {
    offset: usize,
    original: Vec<u8>,
    /// They are one byte throughout.
    own: Vec<u8>,
    is_primed: bool,
    steps: Vec<usize>,
    references: Vec<u8>,
}

impl Referring {
    fn block(self) -> Block {
        let Self { offset, original, own, is_primed, steps, references } = self;
        let counts = [2 * own.len() + usize::from(is_primed), steps.len()];
        let fields = [&counts[..], &steps, &[references.len()]].concat();
        let head =
            [fields.iter().flat_map(|&field| varint(field as u64)).collect(), references].concat();
        let place = [offset, original.len()].map(|field| (field as u64).to_le_bytes()).concat();
        let head_checksum = crc32fast::hash(&[&head[..], &place].concat()).to_le_bytes();
        let (headers, payload) =
            if own.is_empty() { (&[][..], &[][..]) } else { (&[0x81, 0x81][..], &own[..1]) };
        let own_checksum = crc32fast::hash(&[&own, headers].concat()).to_le_bytes();
        let body = [&head[..], &head_checksum, headers, payload, &own_checksum].concat();
        Block { kind: b'R', original, body, covered: [head_checksum, own_checksum].concat() }
    }
}

fn all_own(offset: usize, size: usize) -> Block {
    Referring { offset, original: vec![7; size], own: vec![7; size], ..Referring::default() }
        .block()
}

fn row(integers: &[u8]) -> Vec<u8> {
    [stream(integers), stream(&[])].concat()
}

/// Copies, each a gap, a length, a source and a move, and the checksum of no base.
fn copies(copies: &[[u8; 4]]) -> Vec<u8> {
    let rows = (0..4).flat_map(|field| row(&Vec::from_iter(copies.iter().map(|copy| copy[field]))));
    [vec![copies.len() as u8], rows.collect(), vec![0; 4]].concat()
}

/// A block of 1,024 bytes after one that it can cite. Its first 16 are copied.
fn citing() -> Referring {
    let (original, own, references) = (vec![7; 1024], vec![7; 1008], copies(&[[0, 0, 1, 0]]));
    Referring { offset: CITABLE, original, own, is_primed: false, steps: vec![CITABLE], references }
}

fn windowed(window: u64, blocks: &[Block]) -> Vec<u8> {
    frame_between(&[b"\x89HUF\x01\x10", &varint(window)[..]].concat(), b'E', blocks).0
}

/// A patch with one run, of as many words as there are `classes`.
fn patched(header: [u8; 4], classes: &[u8], raw: &[u8]) -> Referring {
    let patch = [
        header.to_vec(),
        vec![1],
        row(&[]),
        row(&[classes.len() as u8 - 1]),
        stream(classes),
        stream(raw),
    ];
    Referring { references: [citing().references, patch.concat()].concat(), ..citing() }
}

#[test]
fn patches_of_every_width_change_copied_and_own_bytes_alike() {
    // The number 15 is the difference -8, which with a shift of 1 borrows from the second byte.
    for (header, classes, raw, changed) in [
        ([15, 1, 0, 0], &[2, 1][..], &[][..], &[8, 6][..]),
        ([14, 2, 1, 0], &[11], &[1], &[0xF7, 6]),
        ([14, 4, 0, 23], &[2 + 4 * 14], &[], &[8]),
        ([9, 8, 63, 0], &[2], &[], &[0xF9, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8, 0xF8]),
    ] {
        let mut block = patched(header, classes, raw);
        block.original[header[0].into()..][..changed.len()].copy_from_slice(changed);
        let blocks = [all_own(0, CITABLE), block.block()];
        assert_decodes(
            &format!("patch-width-{}", header[1]),
            &windowed(1, &blocks),
            &original_of(&blocks),
        );
    }
}

#[test]
fn invalid_references_are_refused_for_the_right_reason() {
    let after = |first: Block, second: Referring| windowed(1, &[first, second.block()]);
    let with = |second| after(all_own(0, CITABLE), second);
    let copying = |list: &[[u8; 4]]| with(Referring { references: copies(list), ..citing() });
    let distant = Referring { offset: CITABLE + 1, steps: vec![CITABLE + 1], ..citing() };
    let smaller = Referring { original: vec![7; 1023], own: vec![7; 1007], ..citing() };
    let cases = [
        ("window-too-large", windowed((1 << 34) + 1, &[]), "limit of 16 GiB"),
        ("window-empty", windowed(0, &[]), "window"),
        ("no-window", super::frame(&[all_own(0, CITABLE), citing().block()]), "may not"),
        (
            "beyond-window",
            windowed(1, &[all_own(0, CITABLE), stored(b"x"), distant.block()]),
            "may not",
        ),
        ("cites-stored-block", after(stored(&[7; CITABLE]), citing()), "may not"),
        ("cites-itself", with(Referring { steps: vec![0], ..citing() }), "not before it"),
        (
            "cites-before-frame",
            with(Referring { steps: vec![CITABLE + 1], ..citing() }),
            "not before it",
        ),
        ("cites-nine", with(Referring { steps: vec![CITABLE; 9], ..citing() }), "cites too many"),
        ("cites-too-much", with(smaller), "too much for its size"),
        ("no-references", with(Referring { references: vec![], ..citing() }), "do not agree"),
        ("no-copy", copying(&[]), "too many copies"),
        ("copy-past-block", copying(&[[255, 255, 1, 0]; 2]), "does not fit"),
        ("copy-before-source", copying(&[[0, 0, 1, 1]]), "past the block that it cites"),
        ("copy-of-no-source", copying(&[[0, 0, 2, 0]]), "not cited"),
        ("copy-without-base", copying(&[[0, 0, 0, 0]]), "its frame has none"),
        ("gaps-too-short", copying(&[[0, 1, 1, 0]]), "do not fill its gaps"),
        ("patch-width-3", with(patched([0, 3, 0, 0], &[0], &[])), "no known width"),
        ("patch-shift", with(patched([0, 2, 16, 0], &[0], &[])), "whole word"),
        ("patch-past-block", with(patched([0, 8, 0, 0], &[0; 129], &[])), "does not fit"),
        ("patch-class", with(patched([0, 2, 0, 0], &[60], &[0; 2])), "class is too large"),
        ("patch-raw-bits", with(patched([0, 1, 0, 0], &[0], &[0])), "raw bits"),
    ];
    cases.iter().for_each(|(name, bytes, reason)| {
        assert_refused(&format!("referring-{name}"), bytes, reason)
    });
}

#[test]
fn both_decoders_agree_on_the_example_and_every_change_to_its_references() {
    let base = b"one two three four five six seven eight nine ten";
    let original = b"one two three four FIVE six seven eight nine ten!".to_vec();
    let (options, example) = (
        Options::new().base(Base::from_slice(base).unwrap()),
        format_example("## Example of a base"),
    );
    let outcomes = |block| {
        let file = frame_between(b"\x89HUF\x01\x08\x30\0", b'E', &[block]).0;
        let real = huff::decompress(&file, &options).map_err(|error| error.to_string());
        (real, plain::decode_against(Some(base), &file, None, 99))
    };
    let references = &example[3..3 + usize::from(example[2])];
    let covered = [&example[3 + references.len()..][..4], &example[example.len() - 4..]].concat();
    let (real, plain) =
        outcomes(Block { kind: b'R', original: original.clone(), body: example.clone(), covered });
    assert!(real.unwrap() == original && plain.unwrap() == original);

    for (position, byte) in
        (0..references.len()).flat_map(|position| (0..=255).map(move |byte| (position, byte)))
    {
        let mut references = references.to_vec();
        references[position] = byte;
        let (original, own) = (original.clone(), b"!".to_vec());
        let (real, plain) =
            outcomes(Referring { original, own, references, ..Referring::default() }.block());
        assert_eq!(real.as_ref().ok(), plain.as_ref().ok(), "{byte} at {position}");
        // A rule that only the plain decoder checks would be hidden by the real one's checksum.
        if real.is_err_and(|error| error.contains("block's checksum")) {
            assert!(plain.is_err_and(|error| error.contains("checksum")), "{byte} at {position}");
        }
    }
}
