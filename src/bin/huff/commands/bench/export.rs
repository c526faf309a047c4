//! The results for programs: CSV and JSON, with the same names and units. Each has a row for each
//! entry on each file or type, so that a row carries its settings.

use serde_json::{Value, json};

use super::contender::Settings;
use super::measurement::Measurement;
use super::results::Results;
use crate::args::Bench;
use crate::render::grid::Column::{Number, Text};
use crate::render::grid::Grid;
use crate::text::{escape_invalid_utf8, json_line};

pub fn json(args: &Bench, results: &Results) -> String {
    let line = |mut object: Value, measured: Measurement, settings: &Settings| {
        let [speed_in, speed_out] = measured.speeds();
        object["decompress_seconds"] = json!(measured.decompress.as_secs_f64());
        object["compress_mb_s"] = json!(speed_in);
        object["decompress_mb_s"] = json!(speed_out);
        object["method"] = json!(settings.method);
        object["threads"] = json!(settings.threads);
        object["backend"] = json!(settings.backend);
        object["version"] = json!(settings.version);
        object["timing"] = json!(settings.timing);
        json_line(&object)
    };
    let of_types = results.by_type().map(|(row, measured, settings)| {
        let object = json!({
            "type": row.name,
            "files": row.files,
            "original_bytes": measured.sizes.original,
            "compressed_bytes": measured.sizes.compressed,
            "ratio": measured.sizes.ratio(),
            "seconds": measured.compress.as_secs_f64(),
        });
        line(object, measured, settings)
    });
    let of_files = results.by_file().map(|(row, measured, settings)| {
        let mut object = measured.sizes.to_json(&row.path, measured.compress);
        object["type"] = json!(row.file_type());
        line(object, measured, settings)
    });
    let lines: Vec<_> = if args.by_type { of_types.collect() } else { of_files.collect() };
    lines.join("\n")
}

pub fn csv(args: &Bench, results: &Results) -> String {
    let (mut grid, rows): (_, Vec<_>) = if args.by_type {
        let names = results.by_type().map(|(row, ..)| [row.name.clone(), row.files.to_string()]);
        let rows = results.by_type().map(|(_, measured, settings)| (measured, settings));
        (Grid::new([Text("type"), Number("files")], names), rows.collect())
    } else {
        let names = results.by_file().map(|(row, ..)| [escape_invalid_utf8(&row.path)]);
        let rows = results.by_file().map(|(_, measured, settings)| (measured, settings));
        (Grid::new([Text("file")], names), rows.collect())
    };
    let seconds = |time: std::time::Duration| format!("{:.9}", time.as_secs_f64());
    grid.add_columns(
        ["original_bytes", "compressed_bytes", "ratio", "seconds"].map(Number),
        rows.iter().map(|(Measurement { sizes, compress, .. }, _)| {
            [
                sizes.original.to_string(),
                sizes.compressed.to_string(),
                format!("{:.4}", sizes.ratio()),
                seconds(*compress),
            ]
        }),
    );
    if !args.by_type {
        grid.add_columns([Text("type")], results.by_file().map(|(row, ..)| [row.file_type()]));
    }
    grid.add_columns(
        ["decompress_seconds", "compress_mb_s", "decompress_mb_s"].map(Number),
        rows.iter().map(|(measured, _)| {
            let [speed_in, speed_out] = measured.speed_cells();
            [seconds(measured.decompress), speed_in, speed_out]
        }),
    );
    let titles = ["method", "threads", "backend", "version", "timing"];
    grid.add_columns(titles.map(Text), rows.iter().map(|(_, settings)| settings.cells()));
    grid.csv()
}
