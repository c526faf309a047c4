//! Damage of any kind is an error, and the right one.

use huff::{Error, Options, Table};

use crate::samples::{self, BLOCK};
use crate::{plain, round_trip, settings, trained_table};

#[test]
fn every_prefix_and_every_flipped_bit_is_refused() {
    // Zeros are the hard case: many headers decode them alike.
    let originals = [
        vec![],
        vec![0; 40],
        samples::noise(9),
        samples::text(150),
        [vec![0; 70], vec![1]].concat(),
        samples::skewed(2100, 5),
    ];
    for options in settings() {
        originals.iter().for_each(|original| assert_any_damage_is_refused(original, &options));
    }
}

#[test]
fn the_same_holds_for_matches_and_records() {
    // Many offsets give the same bytes.
    let repeats = [samples::log(500), vec![0; 400], samples::log(300)].concat();
    for options in [1, 9].map(|level| Options::new().level(level)) {
        for (original, model) in [(&repeats, 0xC0), (&samples::prices(400), 0xC1)] {
            // The first byte of the body says which model the span has.
            assert_eq!(round_trip(original, &options)[12], model);
            assert_any_damage_is_refused(original, &options);
        }
    }
}

/// Tries every prefix and every flipped bit.
#[track_caller]
fn assert_any_damage_is_refused(original: &[u8], options: &Options) {
    let (table, mut packed) = (trained_table().to_bytes(), round_trip(original, options));
    let is_refused = |bytes: &[u8]| {
        huff::decompress(bytes, options).is_err()
            && plain::decode(bytes, Some(&table), 1 << 20).is_err()
    };
    for len in 0..packed.len() {
        let result = huff::decompress(&packed[..len], options);
        assert!(
            matches!(result, Err(Error::Truncated { offset, .. }) if offset == len as u64),
            "{len}: {result:?}"
        );
    }
    for bit in 0..8 * packed.len() {
        packed[bit / 8] ^= 1 << (bit % 8);
        assert!(is_refused(&packed), "bit {bit} of {packed:02x?}");
        packed[bit / 8] ^= 1 << (bit % 8);
    }
}

/// A frame of three stored blocks, as its header, the blocks, and its end record.
fn records(original: &[u8]) -> Vec<Vec<u8>> {
    let packed = huff::compress(original, &Options::new()).unwrap();
    let mut rest = &packed[..];
    let mut records: Vec<_> = [6, BLOCK + 9, BLOCK + 11, BLOCK + 11]
        .map(|len| rest.split_off(..len).unwrap().to_vec())
        .into();
    assert_eq!(rest[0], b'E');
    records.push(rest.to_vec());
    records
}

#[test]
fn lost_repeated_swapped_and_foreign_blocks_are_refused() {
    let mut all = records(&samples::noise(3 * BLOCK));
    all.push(records(&samples::noise(4 * BLOCK)[..3 * BLOCK]).swap_remove(2));
    let decode = |order: &[usize]| {
        huff::decompress(
            &order.iter().flat_map(|&index| all[index].clone()).collect::<Vec<_>>(),
            &Options::new(),
        )
    };
    assert!(decode(&[0, 1, 2, 3, 4]).is_ok());
    for order in [
        &[0, 1, 3, 4][..],
        &[0, 1, 2, 4],
        &[0, 4],
        &[0, 1, 2, 2, 3, 4],
        &[0, 1, 3, 2, 4],
        &[0, 1, 5, 3, 4],
    ] {
        assert!(matches!(decode(order), Err(Error::Damaged { .. })), "{order:?}");
    }
}

#[test]
fn no_unverified_block_reaches_the_output() {
    let original = samples::noise(3 * BLOCK);
    let mut packed = huff::compress(&original, &Options::new()).unwrap();
    packed[BLOCK + 1000] ^= 1;
    for threads in [1, 4] {
        let mut output = Vec::new();
        let result = huff::Decoder::new(&packed[..], &Options::new().threads(threads))
            .unwrap()
            .copy_to(&mut output);
        assert!(
            matches!(result, Err(Error::Damaged { offset, .. }) if offset == BLOCK as u64 + 15)
        );
        assert!(output == original[..BLOCK]);
    }
}

#[test]
fn bytes_after_the_end_are_refused_with_their_offset() {
    let packed = round_trip(b"end", &Options::new());
    for extra in [&b"\0"[..], b"\x89HU", b"more than a header"] {
        let result = huff::decompress(&[&packed, extra].concat(), &Options::new());
        assert!(
            matches!(result, Err(Error::TrailingBytes { offset, .. }) if offset == packed.len() as u64)
        );
    }
}

#[test]
fn the_output_limit_is_exact_and_spans_frames() {
    for options in crate::modes() {
        let packed = round_trip(&[0; 5000], &options).repeat(2);
        assert!(huff::decompress(&packed, &Options::new().max_output(10_000)).is_ok());
        let result = huff::decompress(&packed, &Options::new().max_output(9999));
        assert!(matches!(result, Err(Error::OutputLimit { limit: 9999, .. })));
    }
}

#[test]
fn a_missing_or_wrong_table_is_named() {
    let (right, wrong) = (trained_table(), Table::train([b"other"]).unwrap());
    let packed = round_trip(&samples::text(200), &Options::new().table(right.clone()));
    for (options, id) in
        [(Options::new(), None), (Options::new().table(wrong.clone()), Some(wrong.id()))]
    {
        let result = huff::decompress(&packed, &options);
        assert!(
            matches!(result, Err(Error::TableNeeded { needed, given, .. }) if (needed, given) == (right.id(), id))
        );
    }
}

#[test]
fn a_damaged_table_file_is_refused() {
    let bytes = trained_table().to_bytes();
    assert_eq!(Table::from_bytes(&bytes).unwrap(), trained_table());
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 0x10;
        for bad in [&bytes[..place], &changed] {
            assert!(matches!(Table::from_bytes(bad), Err(Error::BadTable { .. })), "byte {place}");
        }
    }
}

#[test]
fn an_error_carries_the_offending_values() {
    let packed = huff::compress(b"eleven byte", &Options::new()).unwrap();
    let changed = |at: usize, byte: u8| {
        let file = [&packed[..at], &[byte], &packed[at + 1..]].concat();
        huff::decompress(&file, &Options::new()).unwrap_err()
    };
    // The offset of the first block, and then the size in the end record.
    let error = changed(7, 5);
    assert!(matches!(
        &error,
        Error::Damaged { offset: 6, found: Some(5), allowed: Some(allowed), .. } if *allowed == (0..=0)
    ));
    assert!(error.to_string().ends_with("out of order (found 5, expected 0)"), "{error}");
    assert!(changed(packed.len() - 5, 12).to_string().ends_with("(found 11, expected 12)"));
    let too_long = huff::decompress(b"\x89HUF\x01\x02\x81\x08", &Options::new()).unwrap_err();
    assert!(too_long.to_string().ends_with("(found 1025, expected 1 to 1024)"), "{too_long}");
}
