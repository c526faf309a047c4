//! Timing a round trip in memory.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use huff::{Encoder, Error, Options, compress_into, decompress_into};

/// A larger file is measured in pieces of this size, so that it need not fit in memory.
const PIECE: u64 = 16 << 20;

/// How long a file is repeated for, in each direction.
const BUDGET: Duration = Duration::from_millis(150);

#[derive(Default)]
pub struct Measurement {
    pub original_bytes: u64,
    pub compressed_bytes: u64,
    /// Of the fastest run, since anything else on the machine can only add time.
    pub compress_time: Duration,
    pub decompress_time: Duration,
}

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
        let is_first = pieces == 0;
        total.compress_time +=
            fastest(is_first, || compress_into(&original, &mut packed, options))?;
        total.decompress_time +=
            fastest(is_first, || decompress_into(&packed, &mut restored, options))?;
        ensure!(restored == original, "the round trip did not give the original back");
        total.original_bytes += original.len() as u64;
        pieces += 1;
    }
    total.compressed_bytes = packed.len() as u64;
    if pieces > 1 {
        // The pieces would add up to a different size than the one file that `compress` writes.
        input.seek(SeekFrom::Start(start)).map_err(Error::Read)?;
        total.compressed_bytes = compressed_size(input, options)?;
    }
    Ok(total)
}

/// With `repeat`, it first warms up, and then runs until the budget is spent. Later pieces of a
/// large file find everything warm, and run once.
fn fastest(repeat: bool, mut run: impl FnMut() -> huff::Result<()>) -> Result<Duration> {
    let (began, mut best) = (Instant::now(), Duration::MAX);
    if repeat {
        run()?;
    }
    loop {
        let start = Instant::now();
        run()?;
        best = best.min(start.elapsed());
        if !repeat || began.elapsed() >= BUDGET {
            return Ok(best);
        }
    }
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
