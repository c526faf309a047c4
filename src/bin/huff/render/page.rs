//! A self-contained web page, and the charts on it.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use plotters::chart::MeshStyle;
use plotters::coord::Shift;
use plotters::coord::ranged1d::ValueFormatter;
use plotters::prelude::*;

use crate::args::Page;
use crate::files::output::{Durability, Origin, Output};
use crate::files::protected::Protected;

pub const BLUE: RGBColor = RGBColor(0x1F, 0x6F, 0xB2);
pub const ORANGE: RGBColor = RGBColor(0xD9, 0x73, 0x0D);
const GRID: RGBColor = RGBColor(0xE4, 0xE4, 0xE4);
pub const FONT: (&str, u32) = ("sans-serif", 16);
/// Narrow enough that its labels can still be read when a phone shrinks it.
pub const CHART_WIDTH: u32 = 540;

const STYLE: &str = include_str!("page.css");

/// Makes text safe inside an element or a quoted attribute.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub fn paragraph(text: &str) -> String {
    format!("<p>{}</p>", escape(text))
}

pub struct PageFile {
    pub output: Output,
    origin: Origin<'static>,
}

/// The file for `--html`, if that was given. Opening it first spares work that could not be saved.
pub fn create<'a>(
    args: &Page,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<Option<PageFile>> {
    let Some(path) = &args.html else {
        return Ok(None);
    };
    let inputs: Vec<_> = inputs.into_iter().collect();
    let output = Output::create(path, args.overwrite(), &Protected::of(inputs.iter().copied()))?;
    Ok(Some(PageFile { output, origin: Origin::derived_from(inputs) }))
}

/// `sections` are headings with their HTML.
pub fn write(page: PageFile, title: &str, sections: &[(&str, String)]) -> Result<()> {
    let PageFile { mut output, origin } = page;
    let title = escape(title);
    let body: String = sections
        .iter()
        .map(|(heading, html)| {
            format!("<section><h2>{heading}</h2><div>\n{html}\n</div></section>\n")
        })
        .collect();
    let page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    );
    output.write_all(page.as_bytes()).with_context(|| format!("{}: cannot write", output.label))?;
    output.commit(origin, Durability::Cached).map(drop)
}

/// The SVG that `draw` draws. Plotters escapes any text in it.
pub fn chart(
    size: (u32, u32),
    draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Result<()>,
) -> Result<String> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        draw(&area)?;
        area.present()?;
    }
    Ok(svg)
}

/// The whole powers of ten that enclose `values`, which are positive, for a logarithmic axis.
pub fn decades(values: impl Iterator<Item = f64>) -> std::ops::Range<f64> {
    let (low, high) = values.fold((f64::MAX, f64::MIN_POSITIVE), |(low, high), value| {
        (value.min(low), value.max(high))
    });
    10f64.powf(low.min(high).log10().floor())..10f64.powf(high.log10().floor() + 1.0)
}

/// A label for such an axis, as in `100 k` or `10 µ`.
pub fn with_si_prefix(value: f64, unit: &str) -> String {
    // The logarithm of an exact power can come out just under the whole number.
    const ROUNDING_SLACK: f64 = 1e-9;
    let thousands = ((value.log10() + ROUNDING_SLACK) / 3.0).floor();
    match ["n", "µ", "m", "", "k", "M", "G", "T"].get((thousands as i32 + 3) as usize) {
        Some(prefix) => format!("{:.0} {prefix}{unit}", value / 1000f64.powf(thousands)),
        None => format!("{value:.0e} {unit}"),
    }
}

/// The margins of a chart with two labelled axes.
pub fn frame<'a, 'b, 'c>(
    area: &'a DrawingArea<SVGBackend<'c>, Shift>,
) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(15).margin_right(35).x_label_area_size(45).y_label_area_size(75);
    builder
}

/// The grid and labels that every chart has.
pub fn mesh<'a, 'b, 'c, X, Y>(
    chart: &'b mut ChartContext<'a, SVGBackend<'c>, Cartesian2d<X, Y>>,
) -> MeshStyle<'a, 'b, X, Y, SVGBackend<'c>>
where
    X: Ranged<ValueType = f64> + ValueFormatter<f64>,
    Y: Ranged<ValueType = f64> + ValueFormatter<f64>,
{
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(GRID).label_style(FONT).x_labels(6);
    mesh
}
