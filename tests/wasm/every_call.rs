//! Makes every kind of call of the library, with threads asked for. In WebAssembly a panic is a trap.
#![allow(unsafe_code, reason = "node must find the function by its name")]

#[path = "../samples/mod.rs"]
mod samples;

use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::time::{Duration, UNIX_EPOCH};

use huff::{Base, Decoder, Encoder, FrameHeader, Mode, Options, RangeReader, Table};

fn through_streams(original: &[u8], options: &Options) -> std::io::Result<()> {
    let mut header = FrameHeader::default();
    (header.name, header.modified) =
        (Some(b"name".to_vec()), Some(UNIX_EPOCH + Duration::from_secs(9)));
    let mut encoder = Encoder::with_header(Vec::new(), &header, options)?;
    for line in original[..300].chunks(100) {
        encoder.write_all(line).and_then(|()| encoder.flush())?;
    }
    encoder.copy_from(&original[300..])?;
    let (packed, mut restored, mut tail) = (encoder.finish()?, Vec::new(), [0; 9]);

    let mut decoder = Decoder::seekable(Cursor::new(&packed), options)?;
    assert_eq!(decoder.header()?.modified, header.modified);
    decoder.copy_to(&mut restored)?;
    decoder.seek(SeekFrom::End(-9)).and_then(|_| decoder.read_exact(&mut tail))?;
    assert!(restored == original && original.ends_with(&tail));
    RangeReader::new(&packed, options).read_at(&mut tail, 0)?;
    assert!(original.starts_with(&tail) && huff::decompress(&packed, options)? == original);
    let salvaged =
        huff::salvage(Cursor::new(&packed[..packed.len() - 1]), std::io::sink(), options)?;
    assert_eq!(salvaged.size, original.len() as u64);
    Ok(())
}

/// Returns how many settings it has been through.
#[unsafe(no_mangle)]
extern "C" fn every_call() -> usize {
    assert_eq!(huff::backend().unwrap(), "simd128");
    let (large, small) = (samples::mixed(5 << 19).repeat(2), samples::text(50_000));
    let base =
        Base::from_slice(&huff::compress(&samples::edited(&large, 9), &Options::new()).unwrap())
            .unwrap();
    let cases = [
        (&large, Options::new().threads(0)),
        (&large, Options::new().long(true).threads(4)),
        (&large, Options::new().base(base).threads(2)),
        (&small, Options::new().extreme(true).threads(2)),
        (&small, Options::new().mode(Mode::Classic)),
        (&small, Options::new().mode(Mode::Adaptive).threads(2)),
        (&small, Options::new().table(Table::train([&small]).unwrap()).rsyncable(true)),
    ];
    cases.iter().filter(|(original, options)| through_streams(original, options).is_ok()).count()
}
