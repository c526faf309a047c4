//! `huff bench`

mod charts;
mod in_memory;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use in_memory::measure;
use serde_json::{Value, json};

use crate::args::Bench;
use crate::files::input::{Access, Input};
use crate::files::walk::Walk;
use crate::messages::{self, print};
use crate::render::grid::Column::{Number, Text};
use crate::render::grid::Grid;
use crate::render::page;
use crate::report::Sizes;
use crate::text::{escape_for_terminal, escape_invalid_utf8, json_line};

const BY_TYPE: &str = "Compression by file type";
const BY_SIZE: &str = "Time by file size";

struct Row {
    path: PathBuf,
    sizes: Sizes,
    compress: Duration,
    decompress: Duration,
}

/// The files of one type, added up.
struct TypeRow {
    name: String,
    files: usize,
    sizes: Sizes,
}

pub fn run(args: &Bench) -> Result<()> {
    let options = args.coding.apply(args.shared.options()?);
    let paths: Vec<_> = args.paths.iter().flat_map(|path| Walk::default().files(path)).collect();
    ensure!(
        !paths.is_empty(),
        "{}: holds no files to measure",
        escape_for_terminal(&args.paths[0])
    );
    let inputs = paths.iter().flatten().chain(&args.shared.table);
    let page = page::create(&args.page, inputs.map(PathBuf::as_path))?;

    let mut rows = Vec::new();
    messages::for_each(paths, |path| {
        let mut input = Input::open(&path, Access::Read)?;
        input.make_rereadable()?;
        let measured = measure(&mut input, &options);
        let measured = measured.context(input.label)?;
        let sizes = Sizes::of_file(measured.original_bytes, measured.compressed_bytes);
        rows.push(Row {
            path,
            sizes,
            compress: measured.compress_time,
            decompress: measured.decompress_time,
        });
        Ok(())
    });
    if rows.is_empty() {
        return Ok(());
    }
    rows.sort_by_key(|row| row.sizes.original);
    let types = by_type(&rows);
    let (type_grid, size_grid) = (type_grid(&types), size_grid(&rows));

    let is_page_on_stdout = page.as_ref().is_some_and(|page| page.is_stdout);
    if let Some(page) = page {
        let sections = [
            (BY_TYPE, charts::ratio_by_type(&types)? + &type_grid.html()),
            (BY_SIZE, charts::time_by_size(&rows)? + &size_grid.html()),
        ];
        page::write(page, "huff bench", &sections)?;
    }
    let text = if args.json {
        rows.iter().map(|row| json_line(&row.to_json())).collect::<Vec<_>>().join("\n")
    } else if args.csv {
        csv_grid(&rows).csv()
    } else if args.markdown {
        format!(
            "## {BY_TYPE}\n\n{}\n\n## {BY_SIZE}\n\n{}",
            type_grid.markdown(),
            size_grid.markdown()
        )
    } else {
        format!("{BY_TYPE}\n\n{}\n\n{BY_SIZE}\n\n{}", type_grid.text(), size_grid.text())
    };
    if !is_page_on_stdout {
        print(&text)?;
    }
    Ok(())
}

impl Row {
    fn file_type(&self) -> String {
        let extension = self.path.extension().filter(|extension| !extension.is_empty());
        extension.map_or("(none)".to_owned(), |extension| {
            escape_invalid_utf8(extension.to_ascii_uppercase())
        })
    }

    fn to_json(&self) -> Value {
        let mut object = self.sizes.to_json(&self.path, self.compress);
        object["type"] = json!(self.file_type());
        object["decompress_seconds"] = json!(self.decompress.as_secs_f64());
        object["compress_mb_s"] = json!(self.sizes.speed(self.compress));
        object["decompress_mb_s"] = json!(self.sizes.speed(self.decompress));
        object
    }

    fn seconds_and_speed(&self, time: Duration, places: usize) -> [String; 2] {
        [format!("{:.places$}", time.as_secs_f64()), format!("{:.1}", self.sizes.speed(time))]
    }
}

/// Best ratio first.
fn by_type(rows: &[Row]) -> Vec<TypeRow> {
    let mut totals: BTreeMap<String, (usize, Sizes)> = BTreeMap::new();
    for row in rows {
        let (files, sizes) = totals.entry(row.file_type()).or_default();
        *files += 1;
        *sizes += row.sizes;
    }
    let mut types: Vec<_> =
        totals.into_iter().map(|(name, (files, sizes))| TypeRow { name, files, sizes }).collect();
    types.sort_by(|a, b| b.sizes.ratio().total_cmp(&a.sizes.ratio()));
    types
}

fn per_cent(sizes: Sizes) -> String {
    format!("{:.1}", 100.0 * sizes.ratio())
}

fn type_grid(types: &[TypeRow]) -> Grid {
    let cells = |TypeRow { name, files, sizes }: &TypeRow| {
        [
            name.clone(),
            files.to_string(),
            sizes.original.to_string(),
            sizes.compressed.to_string(),
            per_cent(*sizes),
        ]
    };
    Grid::new(
        [
            Text("type"),
            Number("files"),
            Number("original"),
            Number("compressed"),
            Number("ratio %"),
        ],
        types.iter().map(cells),
    )
}

fn size_grid(rows: &[Row]) -> Grid {
    let cells = |row: &Row| {
        let [[time_in, speed_in], [time_out, speed_out]] =
            [row.compress, row.decompress].map(|time| row.seconds_and_speed(time, 7));
        [
            row.sizes.original.to_string(),
            per_cent(row.sizes),
            time_in,
            speed_in,
            time_out,
            speed_out,
            escape_invalid_utf8(&row.path),
        ]
    };
    let columns = [
        Number("bytes"),
        Number("ratio %"),
        Number("compress s"),
        Number("MB/s"),
        Number("decompress s"),
        Number("MB/s"),
        Text("file"),
    ];
    Grid::new(columns, rows.iter().map(cells))
}

/// The same names and units as the JSON.
fn csv_grid(rows: &[Row]) -> Grid {
    let cells = |row: &Row| {
        let [[time_in, speed_in], [time_out, speed_out]] =
            [row.compress, row.decompress].map(|time| row.seconds_and_speed(time, 9));
        let Sizes { original, compressed, .. } = row.sizes;
        let ratio = format!("{:.4}", row.sizes.ratio());
        [
            escape_invalid_utf8(&row.path),
            original.to_string(),
            compressed.to_string(),
            ratio,
            time_in,
            row.file_type(),
            time_out,
            speed_in,
            speed_out,
        ]
    };
    let columns = [
        Text("file"),
        Number("original_bytes"),
        Number("compressed_bytes"),
        Number("ratio"),
        Number("seconds"),
        Text("type"),
        Number("decompress_seconds"),
        Number("compress_mb_s"),
        Number("decompress_mb_s"),
    ];
    Grid::new(columns, rows.iter().map(cells))
}
