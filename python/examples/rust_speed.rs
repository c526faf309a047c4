//! The yardstick of `scripts/bench-python`: the library's own calls, built as the package is.
//!
//! It reads the file that it is given. For each level on standard input, it prints the seconds that
//! one compression and one decompression take.

use std::error::Error;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let original = std::fs::read(std::env::args_os().nth(1).ok_or("usage: rust_speed FILE")?)?;
    let mut packed = vec![0; huff::max_compressed_size(original.len(), &huff::Options::new())];
    let mut restored = vec![0; original.len()];
    for line in std::io::stdin().lines() {
        let (options, start) = (huff::Options::new().level(line?.parse()?), Instant::now());
        let len = huff::compress_to_slice(&original, &mut packed, &options)?;
        let compressed = start.elapsed();
        huff::decompress_to_slice(&packed[..len], &mut restored, &options)?;
        let decompressed = start.elapsed() - compressed;
        assert!(restored == original);
        println!("{} {} {len}", compressed.as_secs_f64(), decompressed.as_secs_f64());
    }
    Ok(())
}
