//! Files of numbers: huff, which must find their layout, beside zstd and pcodec, which is told it.

use std::path::PathBuf;

use crate::Result;
use crate::coders::{Entrant, Layout, Pcodec};
use crate::figures::{Figures, geometric_means};
use crate::measure::Rounds;
use crate::table::{measure_files, print_header};

/// Each of `files` is `PATH:START:TYPES`.
pub fn run(files: &[PathBuf]) -> Result<()> {
    let (mut paths, mut layouts) = (Vec::new(), Vec::new());
    for file in files {
        let parts: Vec<&str> = file.to_str().unwrap_or_default().rsplitn(3, ':').collect();
        let [types, start, path] = parts[..] else {
            return Err(format!("'{}' is not PATH:START:TYPES", file.display()).into());
        };
        if std::fs::metadata(path).map_err(|error| format!("{path}: {error}"))?.len() > 0 {
            paths.push(PathBuf::from(path));
            layouts.push(Layout::parse(start, types)?);
        }
    }
    let mut entrants = [
        Entrant::zstd(1),
        Entrant::new("pcodec", Pcodec::new(layouts)),
        Entrant::huff(1),
        Entrant::huff(9),
    ];
    let means = geometric_means(&measure_files(&mut entrants, &paths, Rounds::AsTimeAllows)?);

    println!("\nGeometric means\n");
    let columns = [
        "size %",
        "encode MB/s",
        "decode MB/s",
        "encode / zstd -1",
        "decode / zstd -1",
        "encode / pcodec",
        "decode / pcodec",
    ];
    print_header("coder", &columns);
    for (entrant, &own) in entrants.iter().zip(&means) {
        let Figures { size, encode, decode } = own;
        let ratios = [own / means[0], own / means[1]]
            .map(|ratio| format!("{:.2} | {:.2}", ratio.encode, ratio.decode));
        println!(
            "| {} | {:.1} | {encode:.0} | {decode:.0} | {} |",
            entrant.name,
            100.0 * size,
            ratios.join(" | ")
        );
    }
    Ok(())
}
