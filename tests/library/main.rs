//! The library, through its public API. Set `HUFF_BACKEND` to test another back end.

mod columns;
mod crafted;
mod damage;
mod filters;
#[cfg(target_os = "linux")]
mod float_mode;
mod golden;
mod index;
mod levels;
#[path = "../plain/mod.rs"]
mod plain;
mod prefix_code;
mod ranges;
mod records;
mod round_trip;
mod salvage;
#[path = "../samples/mod.rs"]
mod samples;
mod sizes;
mod slices;
mod streams;

use std::sync::LazyLock;

use huff::{Filter, Mode, Options, Table};

const FILTERS: [Filter; 12] = {
    use Filter::*;
    [
        None, Planes2, Planes3, Planes4, Planes8, Delta8, Delta16, Delta32, Delta64, Rotate16,
        Rotate32, Rotate64,
    ]
};

fn modes() -> [Options; 3] {
    [Mode::Blocks, Mode::Classic, Mode::Adaptive].map(|mode| Options::new().mode(mode))
}

fn trained_table() -> Table {
    static TABLE: LazyLock<Table> = LazyLock::new(|| Table::train([samples::text(5000)]).unwrap());
    TABLE.clone()
}

/// Every mode, and every setting that changes what block mode writes.
fn settings() -> Vec<Options> {
    let tables = [Table::english(), trained_table()].map(|table| Options::new().table(table));
    let filters = FILTERS.map(|filter| Options::new().filter(filter));
    let levels = [0, 3, 6, 9].map(|level| Options::new().level(level));
    [&modes()[..], &levels, &tables, &filters].concat()
}

/// Compresses, and checks that both the real decoder and the plain one give `original` back.
#[track_caller]
fn round_trip(original: &[u8], options: &Options) -> Vec<u8> {
    let packed = huff::compress(original, options).unwrap();
    let size = original.len();
    assert!(huff::decompress(&packed, options).unwrap() == original, "{size} bytes, {options:?}");
    let table = trained_table().to_bytes();
    assert!(
        plain::decode(&packed, Some(&table), size).unwrap() == original,
        "plain: {size} bytes, {options:?}"
    );
    packed
}

/// The compressed size at `level`, of a file that comes back.
fn size_at(original: &[u8], level: u8) -> usize {
    round_trip(original, &Options::new().level(level)).len()
}

/// The bytes in the table under `heading` in the format page.
fn format_example(heading: &str) -> Vec<u8> {
    let lines = include_str!("../../docs/format.md").split(heading).nth(1).unwrap().lines();
    let table = lines.skip_while(|line| !line.starts_with('|')).take_while(|line| !line.is_empty());
    let cells = table.filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    cells.flat_map(str::split_whitespace).map(|hex| u8::from_str_radix(hex, 16).unwrap()).collect()
}
