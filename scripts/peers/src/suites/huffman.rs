//! Huffman coding alone: huff at level 0 beside huff0 and PivCo.

use std::path::PathBuf;

use huff::{Filter, Options};

use crate::Result;
use crate::coders::{Entrant, Huff, Huff0, PivCo};
use crate::figures::geometric_means;
use crate::measure::Rounds;
use crate::table::{measure_files, print_header};

/// Files that huff0 cannot take below this share are left out of the means: all just copy them.
const COMPRESSIBLE: f64 = 0.95;

pub fn run(paths: &[PathBuf]) -> Result<()> {
    let backend = std::env::var("HUFF_BACKEND").unwrap_or_default();
    let unfiltered = Options::new().level(0).filter(Filter::None);
    let mut entrants = [
        Entrant::new("huff0", Huff0::default()),
        Entrant::new("PivCo", PivCo::new(&backend)),
        Entrant::new("huff -0 --filter none", Huff::new(unfiltered)),
        Entrant::huff(0),
    ];
    let mut rows = measure_files(&mut entrants, paths, Rounds::AsTimeAllows)?;
    rows.retain(|row| row.figures[0].size < COMPRESSIBLE);
    if rows.is_empty() {
        return Err("huff0 takes no file below 95 %, so there are no means".into());
    }

    println!("\nGeometric means over the {} files that huff0 takes below 95 %\n", rows.len());
    print_header(
        "coder",
        &[
            "encode MB/s",
            "decode MB/s",
            "size / huff0",
            "encode / huff0",
            "decode / huff0",
            "encode / PivCo",
            "decode / PivCo",
        ],
    );
    let means = geometric_means(&rows);
    for (Entrant { name, .. }, &mean) in entrants.iter().zip(&means) {
        let (to_huff0, to_pivco) = (mean / means[0], mean / means[1]);
        let speeds = [to_huff0.encode, to_huff0.decode, to_pivco.encode, to_pivco.decode];
        let speeds = speeds.map(|ratio| format!("{ratio:.2}")).join(" | ");
        println!(
            "| {name} | {:.0} | {:.0} | {:.3} | {speeds} |",
            mean.encode, mean.decode, to_huff0.size
        );
    }
    Ok(())
}
