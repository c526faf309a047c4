//! Measures huff beside huff0 and OpenZL's PivCo-Huffman: one thread, in memory, in one run.
//!
//! Usage: `peers [--best] FILE...`. `HUFF_BACKEND` chooses the kernels of both huff and PivCo.

mod c_coders;

use std::error::Error;
use std::time::{Duration, Instant};

use c_coders::{Huff0, PivCo};
use huff::{Filter, Options};

/// Coders take turns, so that a slow spell of the machine falls on all alike.
const ROUNDS: usize = 40;
/// A small file is coded repeatedly, so that each timing covers this many bytes.
const BYTES_PER_TIMING: usize = 2 << 20;
/// Files that huff0 cannot take below this share are left out of the means: all just copy them.
const COMPRESSIBLE: f64 = 0.95;

trait Coder {
    /// Codes `original` into the coder's own buffer, and returns the size.
    fn encode(&mut self, original: &[u8]) -> usize;
    /// Decodes that buffer into `out`, which has the original's length.
    fn decode(&mut self, out: &mut Vec<u8>);
}

struct Huff(Options, Vec<u8>);

impl Coder for Huff {
    fn encode(&mut self, original: &[u8]) -> usize {
        huff::compress_into(original, &mut self.1, &self.0).expect("huff compresses");
        self.1.len()
    }

    fn decode(&mut self, out: &mut Vec<u8>) {
        huff::decompress_into(&self.1, out, &self.0).expect("huff decompresses");
    }
}

/// Size as a share of the original, then encoding and decoding speed in MB/s.
type Figures = [f64; 3];

fn measure(coders: &mut [(&str, Box<dyn Coder>)], original: &[u8]) -> Vec<Figures> {
    let repeats = BYTES_PER_TIMING.div_ceil(original.len());
    let speed = |time: Duration| (repeats * original.len()) as f64 / time.as_secs_f64() / 1e6;
    let mut best = vec![[0.0; 3]; coders.len()];
    let mut out = vec![0; original.len()];
    for _ in 0..ROUNDS {
        for ((name, coder), [size, encode, decode]) in coders.iter_mut().zip(&mut best) {
            let start = Instant::now();
            for _ in 0..repeats {
                *size = coder.encode(original) as f64 / original.len() as f64;
            }
            *encode = speed(start.elapsed()).max(*encode);
            out.fill(0xA5);
            let start = Instant::now();
            for _ in 0..repeats {
                coder.decode(&mut out);
            }
            *decode = speed(start.elapsed()).max(*decode);
            assert!(out == original, "{name} did not give the original back");
        }
    }
    best
}

fn main() -> Result<(), Box<dyn Error>> {
    let huff = |options| Box::new(Huff(options, Vec::new()));
    let backend = std::env::var("HUFF_BACKEND").unwrap_or_default();
    huff::compress(b"", &Options::new())?;
    let mut coders: Vec<(&str, Box<dyn Coder>)> = vec![
        ("huff0", Box::new(Huff0::default())),
        ("PivCo", Box::new(PivCo::new(&backend))),
        ("huff --filter none", huff(Options::new().filter(Filter::None))),
        ("huff", huff(Options::new())),
    ];
    let mut args = std::env::args_os().skip(1).peekable();
    if args.next_if(|arg| arg == "--best").is_some() {
        coders.push(("huff --best", huff(Options::new().best(true))));
    }
    let names: Vec<&str> = coders.iter().map(|(name, _)| *name).collect();

    println!("Size in % of the original, encode MB/s, decode MB/s\n");
    println!("| file | {} |\n|---|{}", names.join(" | "), "--:|".repeat(names.len()));
    let mut compressible = Vec::new();
    for path in args.map(std::path::PathBuf::from) {
        let original =
            std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        if original.is_empty() {
            continue;
        }
        let row = measure(&mut coders, &original);
        let cell = |[size, encode, decode]: &Figures| {
            format!("{:6.2} {encode:5.0} {decode:5.0}", 100.0 * size)
        };
        let cells: Vec<String> = row.iter().map(cell).collect();
        println!(
            "| {:28} | {} |",
            path.file_name().unwrap_or_default().display(),
            cells.join(" | ")
        );
        if row[0][0] < COMPRESSIBLE {
            compressible.push(row);
        }
    }
    if compressible.is_empty() {
        return Err("usage: peers [--best] FILE... (at least one that huff0 can compress)".into());
    }

    let mean = |coder: usize| -> Figures {
        let log_sum =
            |figure: usize| compressible.iter().map(|row| row[coder][figure].ln()).sum::<f64>();
        std::array::from_fn(|figure| (log_sum(figure) / compressible.len() as f64).exp())
    };
    println!(
        "\nGeometric means over the {} files that huff0 takes below 95 %\n",
        compressible.len()
    );
    println!(
        "| coder | encode MB/s | decode MB/s | size / huff0 | encode / huff0 | decode / huff0 | encode / PivCo | decode / PivCo |"
    );
    println!("|---|{}", "--:|".repeat(7));
    let (huff0, pivco) = (mean(0), mean(1));
    for (coder, name) in names.iter().enumerate() {
        let [size, encode, decode] = mean(coder);
        let ratios = [encode / huff0[1], decode / huff0[2], encode / pivco[1], decode / pivco[2]];
        let ratios = ratios.map(|ratio| format!("{ratio:.2}")).join(" | ");
        println!("| {name} | {encode:.0} | {decode:.0} | {:.3} | {ratios} |", size / huff0[0]);
    }
    Ok(())
}
