//! huff's levels beside the LZ compressors that each is meant to rival.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::Result;
use crate::coders::{Entrant, Lz4, OpenZlLz};
use crate::figures::{Figures, Row, geometric_means};
use crate::measure::Rounds;
use crate::table::{measure_files, print_header};

const DEFAULT_LEVELS: [u8; 4] = [1, 3, 6, 9];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Peer {
    Lz4,
    OpenZlLz(u8),
    Zstd(u8),
    Gzip(u8),
}

impl Peer {
    /// The rivals of a level of huff. A level between the default ones has those of the one below.
    fn rivals_of(level: u8) -> &'static [Self] {
        match level {
            0..=2 => &[Self::Zstd(1), Self::OpenZlLz(1)],
            3..=5 => &[Self::Zstd(3)],
            6..=8 => &[Self::Gzip(6), Self::Zstd(3)],
            _ => &[Self::Zstd(9)],
        }
    }

    fn entrant(self) -> Entrant {
        match self {
            Self::Lz4 => Entrant::new("lz4", Lz4::default()),
            Self::OpenZlLz(level) => {
                Entrant::new(format!("OpenZL LZ -{level}"), OpenZlLz::new(level))
            }
            Self::Zstd(level) => Entrant::zstd(level),
            Self::Gzip(level) => Entrant::gzip(level),
        }
    }
}

/// Runs the levels in `only` with just their rivals, or else the default levels and every peer.
pub fn run(only: Option<BTreeSet<u8>>, rounds: Rounds, paths: &[PathBuf]) -> Result<()> {
    let mut peers = BTreeSet::new();
    if only.is_none() {
        // It is no level's rival, but shows what matches do without entropy coding.
        peers.insert(Peer::Lz4);
    }
    let levels = only.unwrap_or(DEFAULT_LEVELS.into());
    peers.extend(levels.iter().flat_map(|&level| Peer::rivals_of(level)));

    let mut entrants: Vec<Entrant> = levels.iter().copied().map(Entrant::huff).collect();
    entrants.extend(peers.iter().copied().map(Peer::entrant));
    let rows = measure_files(&mut entrants, paths, rounds)?;
    let means = geometric_means(&rows);

    println!("\nGeometric means over {} files\n", rows.len());
    print_header("coder", &["size %", "encode MB/s", "decode MB/s"]);
    for (Entrant { name, .. }, Figures { size, encode, decode }) in entrants.iter().zip(&means) {
        println!("| {name} | {:.2} | {encode:.0} | {decode:.0} |", 100.0 * size);
    }

    println!("\nRatios of those means, and the largest ratio of sizes on any one file\n");
    print_header("huff / peer", &["size", "encode", "decode", "worst size"]);
    for (ours, &level) in levels.iter().enumerate() {
        for rival in Peer::rivals_of(level) {
            let theirs = levels.len() + peers.range(..rival).count();
            let Figures { size, encode, decode } = means[ours] / means[theirs];
            let (worst, file) = worst_size(&rows, ours, theirs);
            println!(
                "| {} / {} | {size:.3} | {encode:.2} | {decode:.2} | {worst:.3} ({file}) |",
                entrants[ours].name, entrants[theirs].name
            );
        }
    }
    Ok(())
}

/// The largest ratio of one entrant's size to another's, and the file that has it.
fn worst_size(rows: &[Row], ours: usize, theirs: usize) -> (f64, &str) {
    rows.iter()
        .map(|row| (row.figures[ours].size / row.figures[theirs].size, &*row.file))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there is at least one row")
}
