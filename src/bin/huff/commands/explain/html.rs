//! An explanation as the sections of a web page.

use anyhow::Result;
use plotters::prelude::*;

use super::decoding::Decoding;
use super::encoding::{self, CODEWORDS_HEADING, Output};
use super::matches::Matches;
use super::sorting::{self, Sorting};
use super::{Lesson, drawing, picture, tables};
use crate::render::page::{
    self, BLUE, CHART_WIDTH, FONT, ORANGE, decades, escape, paragraph, with_si_prefix,
};
use crate::text::{escape_for_terminal, needs_escape};

const CHART_HEIGHT: u32 = 380;
const MAX_Y_LABELS: usize = 12;
const CHARACTERS_SHOWN: usize = 400;
const BYTES_SHOWN: usize = 128;

pub fn sections(lesson: &Lesson) -> Result<Vec<(&'static str, String)>> {
    let mut sections = vec![("Input", input(lesson)), ("Size", tables::figures(lesson).html())];
    let Some(root) = lesson.code.root() else {
        return Ok(sections);
    };
    sections.extend(lesson.notes().map(|note| ("Note", paragraph(note))));
    sections.push(("Tree", picture::tree(lesson, root)));
    if lesson.args.table.is_none() && root > 0 {
        let open = if lesson.args.steps { " open" } else { "" };
        let table = tables::merges(lesson).html();
        sections.push((
            "Merges",
            format!("<details{open}><summary>Each in turn</summary>{table}</details>"),
        ));
    }
    sections.push(("Tree in preorder", verbatim(&drawing::preorder(lesson))));
    sections.push(("Symbols", tables::symbols(lesson).html()));
    sections.push(("Weights against code lengths", weights_chart(lesson)?));
    if lesson.args.nodes {
        sections.push(("Nodes", tables::nodes(lesson).html()));
    }
    if let Some(codewords) = encoding::codewords(lesson) {
        let stacked =
            |[name, bits]: &[String; 2]| format!("<span><b>{}</b>{bits}</span>", escape(name));
        let codewords: String = codewords.iter().map(stacked).collect();
        sections.push((CODEWORDS_HEADING, format!("<div class=\"codewords\">{codewords}</div>")));
    }
    let output = Output::of(lesson);
    sections.extend(
        output.iter().flat_map(Output::parts).map(|(heading, text)| (heading, verbatim(&text))),
    );
    if let Some(matches) = Matches::of(&lesson.subject)? {
        let table = matches.table().map(|table| table.html()).unwrap_or_default();
        let html = paragraph(matches.introduction()) + &table + &paragraph(&matches.verdict());
        sections.push(("What matches would add", html));
    }
    if let Some(sorted) = Sorting::of(&lesson.subject) {
        let parts =
            [paragraph(sorting::INTRODUCTION), sorted.table().html(), paragraph(&sorted.verdict())];
        sections.push((sorting::HEADING, parts.concat()));
    }
    for decoding in Decoding::all(lesson) {
        sections.push((
            decoding.heading(),
            decoding.steps().html() + &verbatim(&format!("\n{}", decoding.outcome())),
        ));
    }
    Ok(sections)
}

fn verbatim(text: &str) -> String {
    // A browser drops the first line break.
    format!("<pre>\n{}</pre>", escape(text))
}

/// The weights, or the start of the input: as text if it is that, and otherwise in hex.
fn input(Lesson { subject, code, .. }: &Lesson) -> String {
    if subject.start.is_none() {
        let pairs = code.rows.iter().map(|row| {
            format!("{}={}", subject.display_name(row.symbol), subject.unit.exact(row.weight))
        });
        return verbatim(&pairs.collect::<Vec<_>>().join(", "));
    }
    let (text, shown) = match subject.sample_text() {
        Some(text) => {
            let start: String = text.chars().take(CHARACTERS_SHOWN).collect();
            let visible =
                |character: char| match needs_escape(character) && !"\n\r\t".contains(character) {
                    true => escape_for_terminal(character.to_string()),
                    false => character.to_string(),
                };
            (start.chars().map(visible).collect::<String>(), start.len())
        }
        None => {
            let start = subject.sample.iter().take(BYTES_SHOWN);
            (start.clone().map(|byte| format!("{byte:02X} ")).collect(), start.len())
        }
    };
    let size = subject.original_bits / 8;
    let extent = match shown as u128 == size {
        true => format!("{size} bytes."),
        false => format!("The first {shown} of {size} bytes."),
    };
    verbatim(&text) + &paragraph(&extent)
}

/// A dot for each symbol, and the line that ideal lengths would lie on.
fn weights_chart(Lesson { subject, code, .. }: &Lesson) -> Result<String> {
    let points = code
        .rows
        .iter()
        .map(|row| (subject.unit.approximate(row.weight), row.canonical_code.len() as f64));
    let total = subject.unit.approximate(code.total_weight());
    let counts = decades(points.clone().map(|(count, _)| count));
    let longest = points.clone().fold(0.0, |longest, (_, length)| length.max(longest)) + 1.0;
    let ideal_ends = [counts.start.max(total / longest.exp2()), counts.end.min(total)];
    page::chart((CHART_WIDTH, CHART_HEIGHT), |area| {
        let mut chart = page::frame(area).build_cartesian_2d(counts.log_scale(), 0.0..longest)?;
        page::mesh(&mut chart)
            .y_labels((longest as usize + 1).min(MAX_Y_LABELS))
            .x_label_formatter(&|&count| {
                if count < 1.0 { format!("{count:.0e}") } else { with_si_prefix(count, "") }
            })
            .y_label_formatter(&|length| format!("{length:.0}"))
            .x_desc(if subject.has_counts() { "count" } else { "weight" })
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
