//! The two charts of `huff bench --html`.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Row, TypeRow};
use crate::render::page::{self, BLUE, FONT, GRID, ORANGE, decades, with_si_prefix};
use crate::report::MIN_SECONDS;
use crate::text::escape_for_terminal;

const BAR_HEIGHT: u32 = 26;
const MAX_LABEL_CHARS: usize = 12;
const LABEL_WIDTH: u32 = 130;
/// What the axis and margins add to the height of the bars.
const AXIS_HEIGHT: u32 = 70;
/// One file of zeros would flatten every other bar, so bars stop at this multiple of the median.
const MAX_OVER_MEDIAN: f64 = 10.0;
/// Leaves room for the figure after the longest bar.
const AXIS_OVER_LONGEST: f64 = 1.15;
const TIME_CHART_HEIGHT: u32 = 440;

pub fn ratio_by_type(types: &[TypeRow]) -> Result<String> {
    let per_cent = |row: &TypeRow| 100.0 * row.sizes.ratio();
    let longest =
        per_cent(&types[0]).min(MAX_OVER_MEDIAN * per_cent(&types[types.len() / 2])).max(100.0);
    page::chart((page::CHART_WIDTH, AXIS_HEIGHT + BAR_HEIGHT * types.len() as u32), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_left(LABEL_WIDTH)
            .x_label_area_size(45)
            .build_cartesian_2d(0.0..longest * AXIS_OVER_LONGEST, types.len() as f64..0.0)?;
        chart
            .configure_mesh()
            .disable_y_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(FONT)
            .x_label_formatter(&|value| format!("{value:.0}"))
            .x_desc("original / compressed, in per cent")
            .draw()?;
        let anchored = |side| TextStyle::from(FONT).pos(Pos::new(side, VPos::Center));
        for (top, row) in (0..).map(f64::from).zip(types) {
            let (end, middle) = (per_cent(row).min(longest), top + 0.5);
            chart.draw_series([Rectangle::new(
                [(0.0, top + 0.15), (end, top + 0.85)],
                BLUE.filled(),
            )])?;
            let name: String =
                escape_for_terminal(&row.name).chars().take(MAX_LABEL_CHARS).collect();
            for (text, at, gap, side) in [
                (name, 0.0, -8, HPos::Right),
                (format!("{:.1}", per_cent(row)), end, 6, HPos::Left),
            ] {
                let (x, y) = chart.backend_coord(&(at, middle));
                area.draw_text(&text, &anchored(side), (x + gap, y))?;
            }
        }
        Ok(())
    })
}

pub fn time_by_size(rows: &[Row]) -> Result<String> {
    let points = |time: fn(&Row) -> std::time::Duration| {
        rows.iter().map(move |row| {
            (row.sizes.original.max(1) as f64, time(row).as_secs_f64().max(MIN_SECONDS))
        })
    };
    let series = [
        ("compress", BLUE, points(|row| row.compress)),
        ("decompress", ORANGE, points(|row| row.decompress)),
    ];
    let all = series.iter().flat_map(|(.., points)| points.clone());
    let (sizes, times) =
        (decades(all.clone().map(|(size, _)| size)), decades(all.map(|(_, time)| time)));
    page::chart((page::CHART_WIDTH, TIME_CHART_HEIGHT), |area| {
        let mut chart =
            page::frame(area).build_cartesian_2d(sizes.log_scale(), times.log_scale())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(FONT)
            .x_label_formatter(&|&size| with_si_prefix(size, "B"))
            .y_label_formatter(&|&time| with_si_prefix(time, "s"))
            .x_desc("file size")
            .y_desc("time")
            .draw()?;
        for (name, colour, points) in series {
            let dot = move |point| Circle::new(point, 4, colour.filled());
            chart
                .draw_series(points.map(dot))?
                .label(name)
                .legend(move |(x, y)| Circle::new((x + 10, y), 4, colour.filled()));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(FONT)
            .draw()?;
        Ok(())
    })
}
