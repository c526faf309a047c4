//! The results for people: as text, Markdown or a page.

use anyhow::Result;

use super::measurement::Measurement;
use super::results::Results;
use super::{charts, start_up};
use crate::args::Bench;
use crate::render::grid::Column::{Number, Text};
use crate::render::grid::Grid;
use crate::render::page::paragraph;
use crate::text::escape_invalid_utf8;

const IN_MEMORY: &str = "Timed in memory. Every round trip was verified.";
const AS_PROCESSES: &str = "Every entry, huff too, was timed as a process, from file to file.\n\
                            Those that have the choice got the same number of threads.\n\
                            Every round trip was verified.";

pub struct Section {
    heading: &'static str,
    grid: Grid,
    remark: Option<String>,
    chart: Option<fn(&Results) -> Result<String>>,
}

pub fn sections(args: &Bench, results: &Results) -> Vec<Section> {
    let section = |heading, grid, chart| Section { heading, grid, remark: None, chart };
    let is_comparison = !args.compare.is_empty();
    let (by_type, by_size) = ("Compression by file type", "Time by file size");
    let mut sections = Vec::new();
    if is_comparison {
        let overall = section(
            "Ratio and speed over all files",
            totals(results),
            Some(charts::ratio_by_speed),
        );
        sections.push(Section { remark: start_up::caution(results), ..overall });
        sections.push(section(
            "Compression by file type: ratio in per cent",
            ratios_by_type(results),
            None,
        ));
    } else {
        sections.push(section(by_type, sizes_by_type(results), Some(charts::ratio_by_type)));
    }
    if is_comparison && !args.by_type {
        let mut grid = times_by_size(results);
        grid.add_columns(
            [Text("method")],
            results.by_file().map(|(.., settings)| [settings.method.clone()]),
        );
        sections.push(section(by_size, grid, None));
    } else if !args.by_type {
        sections.push(section(by_size, times_by_size(results), Some(charts::time_by_size)));
    }
    let remark = if results.settings[0].timing == "process" { AS_PROCESSES } else { IN_MEMORY };
    sections.push(Section {
        remark: Some(remark.to_owned()),
        ..section("Settings", settings(results), None)
    });
    sections
}

impl Section {
    pub fn text(&self) -> String {
        self.followed_by_remark(format!("{}\n\n{}", self.heading, self.grid.text()))
    }

    pub fn markdown(&self) -> String {
        self.followed_by_remark(format!("## {}\n\n{}", self.heading, self.grid.markdown()))
    }

    fn followed_by_remark(&self, text: String) -> String {
        self.remark.iter().fold(text, |text, remark| text + "\n\n" + remark)
    }

    pub fn html(&self, results: &Results) -> Result<(&'static str, String)> {
        let chart = self.chart.map(|draw| draw(results)).transpose()?.unwrap_or_default();
        let remark = self.remark.as_deref().map(paragraph).unwrap_or_default();
        Ok((self.heading, chart + &self.grid.html() + &remark))
    }
}

fn per_cent(measured: Measurement) -> String {
    format!("{:.1}", 100.0 * measured.sizes.ratio())
}

fn types(results: &Results) -> Grid {
    let rows = results.types.iter().map(|row| {
        [row.name.clone(), row.files.to_string(), row.measured[0].sizes.original.to_string()]
    });
    Grid::new([Text("type"), Number("files"), Number("original")], rows)
}

fn sizes_by_type(results: &Results) -> Grid {
    let mut grid = types(results);
    let rows = results
        .by_type()
        .map(|(_, measured, _)| [measured.sizes.compressed.to_string(), per_cent(measured)]);
    grid.add_columns([Number("compressed"), Number("ratio %")], rows);
    grid
}

fn ratios_by_type(results: &Results) -> Grid {
    let mut grid = types(results);
    for (entry, settings) in results.settings.iter().enumerate() {
        let cells = results.types.iter().map(|row| [per_cent(row.measured[entry])]);
        grid.add_columns([Number(&settings.method)], cells);
    }
    grid
}

fn totals(results: &Results) -> Grid {
    let rows = results.settings.iter().zip(results.totals()).map(|(settings, total)| {
        let [speed_in, speed_out] = total.speed_cells();
        [
            settings.method.clone(),
            total.sizes.compressed.to_string(),
            per_cent(total),
            speed_in,
            speed_out,
        ]
    });
    let columns = [
        Text("method"),
        Number("compressed"),
        Number("ratio %"),
        Number("compress MB/s"),
        Number("decompress MB/s"),
    ];
    Grid::new(columns, rows)
}

fn times_by_size(results: &Results) -> Grid {
    let rows = results.by_file().map(|(file, measured, _)| {
        let [time_in, time_out] = [measured.compress, measured.decompress]
            .map(|time| format!("{:.7}", time.as_secs_f64()));
        let [speed_in, speed_out] = measured.speed_cells();
        [
            measured.sizes.original.to_string(),
            per_cent(measured),
            time_in,
            speed_in,
            time_out,
            speed_out,
            escape_invalid_utf8(&file.path),
        ]
    });
    let columns = [
        Number("bytes"),
        Number("ratio %"),
        Number("compress s"),
        Number("MB/s"),
        Number("decompress s"),
        Number("MB/s"),
        Text("file"),
    ];
    Grid::new(columns, rows)
}

fn settings(results: &Results) -> Grid {
    let rows = results.settings.iter().map(|settings| {
        let [method, threads, backend, version, _] = settings.cells();
        [method, threads, backend, version]
    });
    Grid::new([Text("method"), Number("threads"), Text("back end"), Text("version")], rows)
}
