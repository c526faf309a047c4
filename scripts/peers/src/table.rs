//! Markdown tables, and the table of files that every suite begins with.

use std::path::PathBuf;

use crate::Result;
use crate::coders::Entrant;
use crate::figures::{Figures, Row};
use crate::measure::{Rounds, measure};

/// Begins a table whose first column holds names, and whose others hold numbers.
pub fn print_header(first: &str, others: &[&str]) {
    println!("| {first} | {} |\n|---|{}", others.join(" | "), "--:|".repeat(others.len()));
}

/// Measures the files that are not empty, printing each as it is done. Returns at least one row.
pub fn measure_files(
    entrants: &mut [Entrant],
    paths: &[PathBuf],
    rounds: Rounds,
) -> Result<Vec<Row>> {
    println!("Size in % of the original, encode MB/s, decode MB/s\n");
    print_header("file", &entrants.iter().map(|entrant| &*entrant.name).collect::<Vec<_>>());
    let mut rows = Vec::new();
    for path in paths {
        let original =
            std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
        if original.is_empty() {
            continue;
        }
        let file = path.file_name().unwrap_or_default().display().to_string();
        let figures = measure(entrants, &original, rounds);
        let cell = |Figures { size, encode, decode }: &Figures| {
            format!("{:6.2} {encode:5.0} {decode:5.0}", 100.0 * size)
        };
        println!("| {file:28} | {} |", figures.iter().map(cell).collect::<Vec<_>>().join(" | "));
        rows.push(Row { file, figures });
    }
    if rows.is_empty() {
        return Err("every file is empty".into());
    }
    Ok(rows)
}
