//! Any bytes as a .huf file. Checksums always match under the fuzzer, so it reaches the kernels.
#![no_main]

#[allow(dead_code, reason = "every file is given the base")]
#[path = "../../plain/mod.rs"]
mod plain;

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use huff::internal::listing;
use huff::{Base, Decoder, Options, Table};

/// Enough for several blocks of level 0, and for several stretches of any.
const LIMIT: usize = 1_200_000;
const TABLE: &[u8] = include_bytes!("../../../testdata/golden/readings.table");
const BASE: &[u8] = include_bytes!("../../../testdata/samples/story.txt");

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let _ = Table::from_bytes(file);
    let options = Options::new().max_output(LIMIT as u64).table(Table::from_bytes(TABLE).unwrap());
    let options = options.base(Base::from_slice(BASE).unwrap());
    let decoded = huff::decompress(file, &options).ok();
    let plain = plain::decode_against(Some(BASE), file, Some(TABLE), LIMIT);
    assert!(decoded == plain.ok(), "the two decoders disagree");

    let listed = listing::list(Cursor::new(file), Some(&mut |_| Ok(())));
    let salvaged = huff::salvage(Cursor::new(file), io::sink(), &options);
    let mut decoder = Decoder::new(Cursor::new(file), &options).unwrap();
    let mut tail = Vec::new();
    let sought = decoder.seek(SeekFrom::End(-9)).and_then(|_| decoder.read_to_end(&mut tail));

    if let Some(original) = decoded {
        assert_eq!(listed.unwrap().original_bytes, original.len() as u64);
        assert_eq!(huff::original_size(file, &options).unwrap(), original.len() as u64);
        assert!(salvaged.unwrap().damage.is_none());
        assert_eq!(
            sought.ok().map(|_| &tail[..]),
            original.last_chunk::<9>().map(|last| &last[..])
        );
    }
});
