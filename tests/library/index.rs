//! The index at the end of a large frame: it makes ranges cheap, and nothing depends on it.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

use huff::{Decoder, Error, Options};

use crate::samples::{self, MIB};

static ORIGINAL: LazyLock<Vec<u8>> =
    LazyLock::new(|| [samples::noise(30_000), vec![0; 4 * MIB / 9]].concat().repeat(100));
static PACKED: LazyLock<Vec<u8>> =
    LazyLock::new(|| huff::compress(&ORIGINAL, &Options::new().level(1)).unwrap());

/// Counts its reads.
struct Counting<'a>(Cursor<&'a [u8]>, &'a Cell<usize>);

impl Read for Counting<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1.set(self.1.get() + 1);
        self.0.read(out)
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.0.seek(from)
    }
}

/// Checks the bytes from `start` on of some copies of the original, and returns the reads taken.
fn reads_for_a_range(packed: &[u8], start: usize) -> usize {
    let reads = Cell::new(0);
    let mut decoder = Decoder::new(Counting(Cursor::new(packed), &reads), &Options::new()).unwrap();
    decoder.seek(SeekFrom::Start(start as u64)).unwrap();
    let mut range = [0; 100];
    decoder.read_exact(&mut range).unwrap();
    assert_eq!(range, ORIGINAL[start % ORIGINAL.len()..][..100]);
    reads.get()
}

/// The last stretch of noise.
fn far() -> usize {
    ORIGINAL.len() / 100 * 99 + 5
}

fn index_len(packed: &[u8]) -> usize {
    u32::from_le_bytes(*packed.last_chunk().unwrap()) as usize + 17
}

#[test]
fn a_range_takes_a_few_reads_wherever_it_lies() {
    let without = huff::compress(&ORIGINAL, &Options::new().level(0)).unwrap();
    assert!(reads_for_a_range(&without, far()) > 80);
    for start in (0..far()).step_by(ORIGINAL.len() / 25).chain([far()]) {
        assert!(reads_for_a_range(&PACKED, start) <= 8, "{start}");
    }
}

#[test]
fn joined_files_use_the_indexes_that_they_can_reach() {
    let empty = huff::compress(b"", &Options::new()).unwrap();
    let start = ORIGINAL.len() + far();
    assert!(reads_for_a_range(&PACKED.repeat(3), start) < 25);
    assert!(reads_for_a_range(&[&PACKED[..], &PACKED, &empty].concat(), start) > 80);
}

#[test]
fn reading_on_from_a_jump_checks_the_end_of_the_frame() {
    let mut packed = PACKED.clone();
    let read_on = |packed: &[u8]| {
        let mut decoder = Decoder::new(Cursor::new(packed), &Options::new()).unwrap();
        decoder.seek(SeekFrom::Start(far() as u64)).unwrap();
        decoder.copy_to(io::sink())
    };
    assert_eq!(read_on(&packed).unwrap() as usize, ORIGINAL.len() - far());
    // The last byte of the frame's checksum lies before the two bytes of the entries' length.
    let place = packed.len() - index_len(&packed) - 3;
    packed[place] ^= 1;
    assert!(matches!(read_on(&packed), Err(Error::Damaged { .. })));
}

#[test]
fn a_range_survives_a_damaged_or_missing_index() {
    let mut packed = PACKED.clone();
    let end = packed.len();
    for place in (end - index_len(&packed)..end).step_by(23).chain(end - 17..end) {
        packed[place] ^= 0x10;
        reads_for_a_range(&packed, far());
        packed[place] ^= 0x10;
        reads_for_a_range(&packed[..place], far());
    }
}

#[test]
fn every_prefix_and_every_flipped_bit_of_an_index_is_refused() {
    let original = [samples::noise(9000), vec![0; MIB - 9000]].concat().repeat(5);
    let mut packed = crate::round_trip(&original, &Options::new().level(1));
    // Seeking to the end reads the same headers and end record as decoding, in far less time.
    let size = |bytes: &[u8]| {
        Decoder::new(Cursor::new(bytes), &Options::new()).unwrap().seek(SeekFrom::End(0))
    };
    assert_eq!(size(&packed).unwrap() as usize, original.len());
    let record_len = index_len(&packed) + 10;
    assert_eq!(packed[packed.len() - record_len], b'I');
    for place in packed.len() - record_len..packed.len() {
        let result = huff::decompress(&packed[..place], &Options::new());
        assert!(matches!(result, Err(Error::Truncated { offset, .. }) if offset == place as u64));
        for bit in 0..8 {
            packed[place] ^= 1 << bit;
            assert!(size(&packed).is_err(), "bit {bit} of byte {place}");
            packed[place] ^= 1 << bit;
        }
    }
}
