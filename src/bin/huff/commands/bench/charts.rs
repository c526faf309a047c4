//! The charts of `huff bench --html`.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use unicode_width::UnicodeWidthStr;

use super::measurement::Measurement;
use super::results::{Results, TypeRow};
use crate::render::page::{self, BLUE, CHART_WIDTH, FONT, ORANGE, decades, with_si_prefix};
use crate::report::MIN_SECONDS;
use crate::text::escape_for_terminal;

const BAR_HEIGHT: u32 = 26;
/// No character of the font is wider than its size, and lower case is about half of that.
const WIDEST_CHARACTER: u32 = FONT.1;
const USUAL_CHARACTER: i32 = 8;
const LINE_HEIGHT: i32 = 16;
const BARS_WIDTH: u32 = 420;
/// What the axis and margins add to the height of the bars.
const AXIS_HEIGHT: u32 = 70;
/// One file of zeros would flatten every other bar, so bars stop at this multiple of the median.
const MAX_OVER_MEDIAN: f64 = 10.0;
/// Leaves room for the figure after the longest bar.
const AXIS_OVER_LONGEST: f64 = 1.15;
const PLOT_HEIGHT: u32 = 400;

pub fn ratio_by_type(Results { types, .. }: &Results) -> Result<String> {
    let per_cent = |row: &TypeRow| 100.0 * row.measured[0].sizes.ratio();
    let longest =
        per_cent(&types[0]).min(MAX_OVER_MEDIAN * per_cent(&types[types.len() / 2])).max(100.0);
    let widest = types.iter().map(|row| escape_for_terminal(&row.name).width()).max().unwrap_or(0);
    let label_width = WIDEST_CHARACTER * (widest as u32 + 1);
    let size = (label_width + BARS_WIDTH, AXIS_HEIGHT + BAR_HEIGHT * types.len() as u32);
    page::chart(size, |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_left(label_width)
            .margin_right(30)
            .x_label_area_size(45)
            .build_cartesian_2d(0.0..longest * AXIS_OVER_LONGEST, types.len() as f64..0.0)?;
        page::mesh(&mut chart)
            .disable_y_mesh()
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
            for (text, at, gap, side) in [
                (escape_for_terminal(&row.name), 0.0, -8, HPos::Right),
                (format!("{:.1}", per_cent(row)), end, 6, HPos::Left),
            ] {
                let (x, y) = chart.backend_coord(&(at, middle));
                area.draw_text(&text, &anchored(side), (x + gap, y))?;
            }
        }
        Ok(())
    })
}

pub fn time_by_size(results: &Results) -> Result<String> {
    let points = |time: fn(Measurement) -> std::time::Duration| {
        results.by_file().map(move |(_, measured, _)| {
            (measured.sizes.original.max(1) as f64, time(measured).as_secs_f64().max(MIN_SECONDS))
        })
    };
    let series = [
        ("compress", BLUE, points(|row| row.compress)),
        ("decompress", ORANGE, points(|row| row.decompress)),
    ];
    let all = series.iter().flat_map(|(.., points)| points.clone());
    let (sizes, times) =
        (decades(all.clone().map(|(size, _)| size)), decades(all.map(|(_, time)| time)));
    page::chart((CHART_WIDTH, PLOT_HEIGHT), |area| {
        let mut chart =
            page::frame(area).build_cartesian_2d(sizes.log_scale(), times.log_scale())?;
        page::mesh(&mut chart)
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

/// A plot for each direction, with a named dot for each entry. Up and right is better.
pub fn ratio_by_speed(results: &Results) -> Result<String> {
    let plot = |direction: usize, title| {
        let dots = results.settings.iter().zip(results.totals()).map(|(settings, total)| Dot {
            name: escape_for_terminal(&settings.method),
            colour: if settings.backend.is_some() { BLUE } else { ORANGE },
            at: (total.speeds()[direction].max(MIN_SPEED), 100.0 * total.sizes.ratio()),
        });
        plot_dots(&dots.collect::<Vec<_>>(), title)
    };
    Ok(plot(0, "compress, MB/s")? + &plot(1, "decompress, MB/s")?)
}

/// An empty file has no speed, and zero has no logarithm.
const MIN_SPEED: f64 = 1e-3;

struct Dot {
    name: String,
    colour: RGBColor,
    at: (f64, f64),
}

fn plot_dots(dots: &[Dot], title: &str) -> Result<String> {
    let speeds = decades(dots.iter().map(|dot| dot.at.0));
    let ratios = dots.iter().map(|dot| dot.at.1);
    let (low, high) = (ratios.clone().fold(100.0, f64::min), ratios.fold(100.0, f64::max));
    page::chart((CHART_WIDTH, PLOT_HEIGHT), |area| {
        let ratios = low..high + (high - low).max(10.0) / 8.0;
        let mut chart = page::frame(area).build_cartesian_2d(speeds.log_scale(), ratios)?;
        page::mesh(&mut chart)
            .x_label_formatter(&|speed| {
                if *speed < 1.0 { format!("{speed:.0e}") } else { format!("{speed:.0}") }
            })
            .y_label_formatter(&|ratio| format!("{ratio:.0}"))
            .x_desc(title)
            .y_desc("original / compressed, in per cent")
            .draw()?;
        chart.draw_series(dots.iter().map(|dot| Circle::new(dot.at, 5, dot.colour.filled())))?;
        let centres: Vec<_> = dots.iter().map(|dot| chart.backend_coord(&dot.at)).collect();
        let mut taken: Vec<_> = centres.iter().map(|&(x, y)| (x - 5..x + 5, y)).collect();
        for (dot, centre) in dots.iter().zip(centres) {
            let (across, y) = free_place(centre, USUAL_CHARACTER * dot.name.width() as i32, &taken);
            let style = (FONT.0, FONT.1 - 1).into_font().color(&dot.colour);
            let style = style.pos(Pos::new(HPos::Center, VPos::Center));
            area.draw_text(&dot.name, &style, (across.start.midpoint(across.end), y))?;
            taken.push((across, y));
        }
        Ok(())
    })
}

/// A stretch of a line of text, and the height of its middle.
type Place = (std::ops::Range<i32>, i32);

/// The place nearest to a dot where its name covers nothing and stays in the picture.
fn free_place((x, y): (i32, i32), width: i32, taken: &[Place]) -> Place {
    let (right, left) = (x + USUAL_CHARACTER, x - USUAL_CHARACTER - width);
    let centred = (x - width / 2).min(CHART_WIDTH as i32 - width).max(0);
    let lines = (0..taken.len() as i32).flat_map(|step| [-step, step]);
    let places = lines.flat_map(|line| {
        [right, left, centred].map(|start| (start..start + width, y + line * LINE_HEIGHT))
    });
    let is_inside = |(across, y): &Place| {
        across.start >= 0 && across.end <= CHART_WIDTH as i32 && *y >= LINE_HEIGHT
    };
    let covers = |a: &Place, b: &Place| {
        a.0.start < b.0.end && b.0.start < a.0.end && (a.1 - b.1).abs() < LINE_HEIGHT - 2
    };
    let mut free =
        places.filter(is_inside).filter(|place| !taken.iter().any(|other| covers(place, other)));
    free.next().unwrap_or((centred..centred + width, y - LINE_HEIGHT))
}
