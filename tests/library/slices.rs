//! Compressing and decompressing in memory that the caller has, and stopping early.

use std::io::Cursor;
use std::sync::atomic::{AtomicUsize, Ordering};

use huff::{Decoder, Encoder, Error, Mode, Options};

use crate::modes;
use crate::samples::{self, BLOCK, MIB};

#[test]
fn a_slice_of_exactly_the_size_is_enough_and_one_less_is_not() {
    for options in modes().into_iter().chain([Options::new().threads(3)]) {
        for original in [samples::text(900), samples::mixed(4 * MIB + 5)] {
            let expected = huff::compress(&original, &options).unwrap();
            let mut packed = vec![0; expected.len()];
            let outcome = huff::compress_to_slice(&original, &mut packed[1..], &options);
            assert!(matches!(outcome, Err(Error::SliceTooShort { .. })));
            let len = huff::compress_to_slice(&original, &mut packed, &options).unwrap();
            assert!(packed[..len] == expected, "{options:?}");

            assert_eq!(huff::original_size(&packed, &options).unwrap(), original.len() as u64);
            let mut restored = vec![0; original.len() + 1];
            let outcome = huff::decompress_to_slice(&packed, &mut restored[2..], &options);
            assert!(matches!(outcome, Err(Error::SliceTooShort { .. })));
            let len = huff::decompress_to_slice(&packed, &mut restored, &options).unwrap();
            assert!(restored[..len] == original, "{options:?}");
        }
    }
}

#[test]
fn nothing_grows_beyond_the_bound() {
    let rsyncable = Options::new().level(0).rsyncable(true);
    for options in modes().into_iter().chain([rsyncable]) {
        let cycle = (0..=255).cycle().take(70_000).collect();
        let noises = [0, 1, 300, BLOCK + 1, 5 * MIB].map(samples::noise);
        for original in noises.into_iter().chain([cycle, samples::fibonacci(24)]) {
            let len = huff::compress(&original, &options).unwrap().len();
            assert!(
                len <= huff::max_compressed_size(original.len(), &options),
                "{len} {options:?}"
            );
        }
        assert_eq!(huff::max_compressed_size(usize::MAX, &options), usize::MAX);
    }
}

#[test]
fn threads_report_the_first_damage_in_a_slice() {
    let mut packed = huff::compress(&samples::noise(5 * MIB), &Options::new()).unwrap();
    packed[MIB + 99] ^= 1;
    packed[2 * MIB + 99] ^= 1;
    for len in [packed.len(), packed.len() - 1] {
        let [one, three] = [1, 3].map(|threads| {
            huff::decompress(&packed[..len], &Options::new().threads(threads))
                .unwrap_err()
                .to_string()
        });
        assert_eq!(one, three);
    }
}

#[test]
fn a_single_frame_leaves_the_reader_just_after_it() {
    let original = samples::log(5 * MIB);
    for (options, len) in modes().into_iter().zip([5 * MIB, BLOCK, 900]) {
        let options = options.single_frame(true).threads(2);
        let frame = huff::compress(&original[..len], &options).unwrap();
        let stream = [&frame[..], &frame, b"anything"].concat();
        assert!(huff::decompress(&stream, &options).unwrap() == original[..len]);
        let mut rest = &stream[..];
        for _ in 0..2 {
            let size = Decoder::new(&mut rest, &options).unwrap().copy_to(std::io::sink());
            assert_eq!(size.unwrap(), len as u64);
        }
        assert_eq!(rest, b"anything");
    }
}

#[test]
fn a_call_stops_when_it_is_cancelled() {
    let original = samples::mixed(5 * MIB);
    for options in modes().into_iter().chain([Options::new().threads(3)]) {
        let impatient = || {
            let asked = AtomicUsize::new(0);
            options.clone().cancel_when(move || asked.fetch_add(1, Ordering::Relaxed) == 2)
        };
        let packed = huff::compress(&original, &options).unwrap();
        assert!(matches!(huff::compress(&original, &impatient()), Err(Error::Cancelled)));
        assert!(matches!(huff::decompress(&packed, &impatient()), Err(Error::Cancelled)));
    }
}

#[test]
fn an_encoder_ends_its_file_only_when_it_is_told_to() {
    let options = Options::new().mode(Mode::Classic);
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    encoder.copy_from(&b"held, "[..]).unwrap();
    assert_eq!(encoder.copy_from_seekable(Cursor::new(b"read twice")).unwrap(), 10);
    assert!(matches!(huff::decompress(encoder.get_ref(), &options), Err(Error::Truncated { .. })));
    encoder.try_finish().unwrap();
    assert_eq!(huff::decompress(&encoder.into_inner(), &options).unwrap(), b"held, read twice");
}

#[test]
fn a_reused_context_writes_the_same_bytes_whatever_it_did_before() {
    let (mut context, mut packed, mut restored) = (huff::Context::new(), Vec::new(), Vec::new());
    let originals = [samples::mixed(900_000), samples::log(999), samples::prices(9000), Vec::new()];
    for options in [9, 0, 3, 1, 6].map(|level| Options::new().level(level)) {
        for original in &originals {
            let mut fresh = vec![0; huff::max_compressed_size(original.len(), &options)];
            let len =
                huff::Context::new().compress_to_slice(original, &mut fresh, &options).unwrap();
            context.compress_into(original, &mut packed, &options).unwrap();
            assert!(packed == fresh[..len]);
            // Nor does a failure leave anything behind.
            let cut = context.decompress_to_slice(&packed[..len - 1], &mut fresh, &options);
            assert!(matches!(cut, Err(huff::Error::Truncated { .. })));
            context.decompress_into(&packed, &mut restored, &options).unwrap();
            assert!(restored == *original);
        }
    }
}
