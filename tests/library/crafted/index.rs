//! `I` end records.

use std::io::{Cursor, Read, Seek, SeekFrom};

use huff::{Decoder, Options};

use super::{
    Block, Entry, assert_decodes, assert_refused, block, frame, frame_ending_in, original_of,
    stored, varint,
};

/// The frame length, the mark and the second entries length.
const TRAILER_LENGTH: usize = 13;

const MISMATCH: &str = "the index does not match the blocks";

/// A frame whose index has the entries that `choose` makes of those of all the blocks.
fn indexed(blocks: &[Block], choose: impl Fn(&[Entry]) -> Vec<Entry>) -> Vec<u8> {
    let (mut bytes, all) = frame_ending_in(b'I', blocks);
    let (mut entries, mut before) = (Vec::new(), Entry::default());
    for entry in choose(&all) {
        entries.extend(varint(entry.position - before.position));
        entries.extend(varint(entry.offset - before.offset));
        entries.extend(entry.checksum_so_far.to_le_bytes());
        before = entry;
    }
    bytes.extend(varint(entries.len() as u64));
    bytes.extend(&entries);
    bytes.extend(crc32fast::hash(&entries).to_le_bytes());
    bytes.extend(((bytes.len() + TRAILER_LENGTH) as u64).to_le_bytes());
    bytes.push(0xFF);
    bytes.extend((entries.len() as u32).to_le_bytes());
    bytes
}

fn listing(blocks: &[Block], listed: &[usize]) -> Vec<u8> {
    indexed(blocks, |all| listed.iter().map(|&nth| all[nth]).collect())
}

fn noise_block(size: usize) -> Block {
    let mut random = fastrand::Rng::with_seed(size as u64);
    stored(&(0..size).map(|_| random.u8(..)).collect::<Vec<_>>())
}

/// Blocks 2 and 4 must be listed.
fn five_blocks() -> [Block; 5] {
    [5000, 5001, 5002, 5003, 5004].map(noise_block)
}

#[test]
fn an_index_with_the_wrong_entries_is_refused() {
    let blocks = five_blocks();
    assert_decodes("true index", &listing(&blocks, &[2, 4]), &original_of(&blocks));
    for (name, listed) in [
        ("no-entries", &[][..]),
        ("first-entry-missing", &[4]),
        ("last-entry-missing", &[2]),
        ("extra-entry", &[2, 3, 4]),
        ("first-block-listed", &[0, 2, 4]),
        ("entry-twice", &[2, 4, 4]),
        ("other-block-listed", &[3, 4]),
    ] {
        assert_refused(name, &listing(&blocks, listed), MISMATCH);
    }

    type Spoil = fn(&mut Entry);
    let lies: [(&str, Spoil); 3] = [
        ("wrong-position", |entry| entry.position += 1),
        ("wrong-offset", |entry| entry.offset += 1),
        ("wrong-checksum-so-far", |entry| entry.checksum_so_far ^= 1),
    ];
    for (name, spoil) in lies {
        for nth in 0..2 {
            let bytes = indexed(&blocks, |all| {
                let mut entries = vec![all[2], all[4]];
                spoil(&mut entries[nth]);
                entries
            });
            assert_refused(name, &bytes, MISMATCH);
        }
    }
}

#[test]
fn an_index_with_a_wrong_field_after_its_entries_is_refused() {
    for (name, from_end) in [
        ("wrong-entries-checksum", TRAILER_LENGTH + 4),
        ("wrong-frame-length", TRAILER_LENGTH),
        ("huge-frame-length", 6),
        ("wrong-mark", 5),
        ("wrong-second-length", 4),
    ] {
        let mut bytes = listing(&five_blocks(), &[2, 4]);
        let position = bytes.len() - from_end;
        bytes[position] ^= 1;
        assert_refused(name, &bytes, MISMATCH);
    }
}

#[test]
fn a_block_is_listed_from_exactly_8192_bytes_on() {
    for (position, right, wrong) in [(8191, &[][..], &[1][..]), (8192, &[1], &[])] {
        // The frame header takes 6 bytes, and the first block's header and checksum 8.
        let blocks = [noise_block(position - 14), stored(b"next")];
        assert_decodes("right", &listing(&blocks, right), &original_of(&blocks));
        assert_refused("wrong", &listing(&blocks, wrong), MISMATCH);
    }
}

#[test]
fn an_index_may_have_no_entries() {
    assert_decodes("no blocks", &listing(&[], &[]), b"");
    assert_decodes("one block", &listing(&[stored(b"x")], &[]), b"x");
}

#[track_caller]
fn assert_seeks(bytes: &[u8], original: &[u8], offsets: &[usize]) {
    let open = || Decoder::new(Cursor::new(bytes), &Options::new()).unwrap();
    let mut used = open();
    for &offset in offsets {
        // A decoder that has read nothing has only the index to go by.
        for decoder in [&mut open(), &mut used] {
            decoder.seek(SeekFrom::Start(offset as u64)).unwrap();
            let mut rest = Vec::new();
            decoder.read_to_end(&mut rest).unwrap();
            assert!(rest == original[offset..], "from {offset}");
        }
    }
    assert_eq!(open().seek(SeekFrom::End(0)).unwrap(), original.len() as u64);
}

#[test]
fn an_index_counts_from_its_own_frame() {
    let blocks = five_blocks();
    let with_index = listing(&blocks, &[2, 4]);
    let bytes = [&with_index[..], &frame(&blocks), &with_index].concat();
    let original = original_of(&blocks).repeat(3);
    assert_decodes("three frames", &bytes, &original);
    assert_seeks(&bytes, &original, &[74_000, 12_000, 40_000, 62_000, 0]);
}

#[test]
fn an_index_stops_at_an_adaptive_block() {
    let blocks = [
        noise_block(9000),
        noise_block(9001),
        block(b'A', b"a", &[], b"a"),
        noise_block(9002),
        noise_block(9003),
        // This needs the tree that the first `A` block left.
        block(b'A', b"a", &[], &[0x80]),
        stored(b"end"),
    ];
    let (bytes, original) = (listing(&blocks, &[1]), original_of(&blocks));
    assert_decodes("adaptive in the middle", &bytes, &original);
    assert_seeks(&bytes, &original, &[36_007, 36_008, 30_000, 18_002, 18_001, 9000, 8999, 0]);

    assert_refused("adaptive-block-listed", &listing(&blocks, &[1, 2]), MISMATCH);
    assert_refused("block-after-adaptive-listed", &listing(&blocks, &[1, 3, 4]), MISMATCH);
}
