//! What the search for matches gains and costs: huff at level 1 beside level 0.

use std::path::PathBuf;

use crate::Result;
use crate::coders::Entrant;
use crate::figures::{Figures, geometric_means};
use crate::measure::Rounds;
use crate::table::{measure_files, print_header};

pub fn run(paths: &[PathBuf]) -> Result<()> {
    let rows = measure_files(&mut [0, 1].map(Entrant::huff), paths, Rounds::AsTimeAllows)?;

    println!("\nhuff -1 / huff -0\n");
    print_header("file", &["size", "encode"]);
    let print_ratios = |name: &str, by_level: &[Figures]| {
        let Figures { size, encode, .. } = by_level[1] / by_level[0];
        println!("| {name:28} | {size:.3} | {encode:.2} |");
    };
    for row in &rows {
        print_ratios(&row.file, &row.figures);
    }
    print_ratios("geometric mean", &geometric_means(&rows));
    Ok(())
}
