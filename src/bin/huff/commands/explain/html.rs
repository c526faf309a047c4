//! An explanation as the sections of a web page.

use anyhow::Result;
use plotters::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::{Lesson, drawing, tables};
use crate::render::page::{self, BLUE, FONT, GRID, ORANGE, decades, escape, with_si_prefix};

const CHART_HEIGHT: u32 = 380;
const MAX_Y_LABELS: usize = 12;

pub fn sections(lesson: &Lesson) -> Result<Vec<(&'static str, String)>> {
    let mut sections = vec![("Size", tables::figures(lesson).html())];
    let Some(root) = lesson.code.root() else {
        return Ok(sections);
    };
    let verbatim = |text: &str| format!("<pre>{}</pre>", escape(text));
    sections.push(("Counts against code lengths", counts_chart(lesson)?));
    sections.push(("Tree", TreePicture::draw(lesson, root)));
    sections.push(("Tree in preorder", verbatim(&drawing::preorder(lesson))));
    sections.push(("Symbols", tables::symbols(lesson).html()));
    if lesson.args.steps {
        sections.push(("Merges", tables::merges(lesson).html()));
    }
    if lesson.args.nodes {
        sections.push(("Nodes", tables::nodes(lesson).html()));
    }
    sections.extend(lesson.output_parts().iter().map(|(heading, text)| (*heading, verbatim(text))));
    Ok(sections)
}

/// A dot for each symbol, and the line that ideal lengths would lie on.
fn counts_chart(Lesson { subject, code, .. }: &Lesson) -> Result<String> {
    let points = code
        .rows
        .iter()
        .map(|row| (subject.approximate(row.weight), row.canonical_code.len() as f64));
    let total = subject.approximate(code.total_weight());
    let counts = decades(points.clone().map(|(count, _)| count));
    let longest = points.clone().fold(0.0, |longest, (_, length)| length.max(longest)) + 1.0;
    let ideal_ends = [counts.start.max(total / longest.exp2()), counts.end.min(total)];
    page::chart(CHART_HEIGHT, |area| {
        let mut chart = page::frame(area).build_cartesian_2d(counts.log_scale(), 0.0..longest)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(FONT)
            .y_labels((longest as usize + 1).min(MAX_Y_LABELS))
            .x_label_formatter(&|&count| {
                if count < 1.0 { format!("{count:.0e}") } else { with_si_prefix(count, "") }
            })
            .y_label_formatter(&|length| format!("{length:.0}"))
            .x_desc("count")
            .y_desc("code length in bits")
            .draw()?;
        chart
            .draw_series(LineSeries::new(
                ideal_ends.map(|count| (count, (total / count).log2())),
                ORANGE.stroke_width(2),
            ))?
            .label("ideal: -log2 of the probability")
            .legend(|(x, y)| PathElement::new([(x, y), (x + 20, y)], ORANGE.stroke_width(2)));
        chart
            .draw_series(points.map(|point| Circle::new(point, 4, BLUE.mix(0.6).filled())))?
            .label("a symbol")
            .legend(|(x, y)| Circle::new((x + 10, y), 4, BLUE.filled()));
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerLeft)
            .label_font(FONT)
            .draw()?;
        Ok(())
    })
}

/// The tree on its side, with a row for each leaf, so that it stays legible with any number.
struct TreePicture<'a> {
    lesson: &'a Lesson<'a>,
    /// From one depth to the next: room for the longest weight.
    step: usize,
    lines: String,
    labels: String,
    rows: usize,
    width: usize,
}

const ROW_HEIGHT: usize = 22;
/// The width of a character in the picture's fixed-width font.
const CHARACTER_WIDTH: usize = 8;
const WEIGHT_PADDING: usize = 12;
const MIN_STEP: usize = 56;
/// In characters: the gaps around a leaf's name and code.
const LEAF_PADDING: usize = 4;

impl<'a> TreePicture<'a> {
    fn draw(lesson: &'a Lesson<'a>, root: usize) -> String {
        let longest = (0..=root).map(|node| lesson.weight(node).len()).max().unwrap_or(0);
        let step = (longest * CHARACTER_WIDTH + WEIGHT_PADDING).max(MIN_STEP);
        let mut picture =
            Self { lesson, step, lines: String::new(), labels: String::new(), rows: 0, width: 0 };
        picture.node(root, step, "");
        let Self { lines, labels, rows, width, .. } = picture;
        let height = (rows + 1) * ROW_HEIGHT;
        format!(
            "<p>The root is on the left. Up is 0, and down is 1.</p>\n\
             <svg width=\"{width}\" height=\"{height}\" font-family=\"monospace\" font-size=\"13\" role=\"img\" aria-label=\"The code tree\">\n\
             <path fill=\"none\" stroke=\"#999\" d=\"{lines}\"/>\n{labels}</svg>"
        )
    }

    /// Draws the subtree whose root is at `x` and is reached by `path`. Returns its `y`.
    fn node(&mut self, node: usize, x: usize, path: &str) -> usize {
        let weight = self.lesson.weight(node);
        let y = if let Some([left, right]) = self.lesson.code.nodes[node].children() {
            let [top, bottom] = [(left, 0), (right, 1)]
                .map(|(child, bit)| self.node(child, x + self.step, &format!("{path}{bit}")));
            self.lines += &format!("M{x} {top}V{bottom}");
            top.midpoint(bottom)
        } else {
            self.rows += 1;
            let name = self.lesson.leaf_name(node).unwrap_or_default();
            self.width =
                self.width.max(x + (name.width() + path.len() + LEAF_PADDING) * CHARACTER_WIDTH);
            let (left, baseline, name) = (x + 6, self.rows * ROW_HEIGHT + 4, escape(&name));
            self.labels += &format!(
                "<text x=\"{left}\" y=\"{baseline}\"><tspan font-weight=\"bold\">{name}</tspan> <tspan fill=\"#1f6fb2\">{path}</tspan></text>\n"
            );
            self.rows * ROW_HEIGHT
        };
        self.lines += &format!("M{x} {y}h-{}", self.step);
        self.labels += &format!(
            "<text x=\"{}\" y=\"{}\" text-anchor=\"end\" font-size=\"11\" fill=\"#555\">{weight}</text>\n",
            x - 4,
            y - 3
        );
        y
    }
}
