//! Timing a round trip in memory.

use std::io::{self, Read, Seek, SeekFrom, Write};

use anyhow::{Result, ensure};
use huff::{Encoder, Error, Options, compress_into, decompress_into};

use super::measurement::{MISMATCH, Measurement, fastest, timed};

/// A larger file is measured in pieces of this size, so that it need not fit in memory.
const PIECE: u64 = 16 << 20;

/// Measures the rest of `input`, and checks that it comes back.
pub fn measure(input: &mut (impl Read + Seek + Send), options: &Options) -> Result<Measurement> {
    let start = input.stream_position().map_err(Error::Read)?;
    let (mut original, mut packed, mut restored) = (Vec::new(), Vec::new(), Vec::new());
    let (mut total, mut pieces) = (Measurement::default(), 0);
    loop {
        original.clear();
        input.take(PIECE).read_to_end(&mut original).map_err(Error::Read)?;
        if original.is_empty() && pieces > 0 {
            break;
        }
        // Later pieces of a large file find everything warm, and run once.
        let time = |run: &mut dyn FnMut() -> Result<()>| match pieces {
            0 => fastest(|| timed(&mut *run)),
            _ => timed(run),
        };
        total.compress += time(&mut || Ok(compress_into(&original, &mut packed, options)?))?;
        total.decompress += time(&mut || Ok(decompress_into(&packed, &mut restored, options)?))?;
        ensure!(restored == original, MISMATCH);
        total.sizes.original += original.len() as u64;
        pieces += 1;
    }
    total.sizes.compressed = packed.len() as u64;
    if pieces > 1 {
        // The pieces would add up to a different size than the one file that `compress` writes.
        input.seek(SeekFrom::Start(start)).map_err(Error::Read)?;
        total.sizes.compressed = compressed_size(input, options)?;
    }
    Ok(total)
}

fn compressed_size(input: &mut (impl Read + Seek + Send), options: &Options) -> Result<u64> {
    let mut encoder = Encoder::new(Counter(0), options)?;
    encoder.copy_from_seekable(input)?;
    Ok(encoder.finish()?.0)
}

struct Counter(u64);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
