//! A table, as text, Markdown, CSV or HTML.

use unicode_width::UnicodeWidthStr;

use super::page::escape;
use crate::text::escape_for_terminal;

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    /// Set to the left, and never trusted.
    Text(&'static str),
    /// Set to the right.
    Number(&'static str),
}

impl Column {
    fn title(self) -> &'static str {
        let (Self::Text(title) | Self::Number(title)) = self;
        title
    }

    fn is_text(self) -> bool {
        matches!(self, Self::Text(_))
    }
}

pub struct Grid {
    columns: Vec<Column>,
    /// The titles, then the rows. No cell has a control character.
    lines: Vec<Vec<String>>,
}

impl Grid {
    pub fn new<const N: usize>(
        columns: [Column; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        let titles = columns.map(|column| column.title().to_owned());
        let lines = [titles]
            .into_iter()
            .chain(rows)
            .map(|row| row.map(escape_for_terminal).to_vec())
            .collect();
        Self { columns: columns.to_vec(), lines }
    }

    /// Each line, made of what `cell` makes of its cells with `gap` between them.
    fn join(&self, gap: &str, cell: impl Fn(usize, Column, &str) -> String) -> Vec<String> {
        let line = |cells: &Vec<String>| {
            let cells = cells.iter().zip(&self.columns).enumerate();
            cells
                .map(|(index, (text, &column))| cell(index, column, text))
                .collect::<Vec<_>>()
                .join(gap)
        };
        self.lines.iter().map(line).collect()
    }

    pub fn text(&self) -> String {
        let widest =
            |column: usize| self.lines.iter().map(|cells| cells[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.columns.len()).map(widest).collect();
        let lines = self.join("  ", |index, column, text| {
            let padding = " ".repeat(widths[index] - text.width());
            if column.is_text() { format!("{text}{padding}") } else { format!("{padding}{text}") }
        });
        lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
    }

    pub fn markdown(&self) -> String {
        let literal = |character: char| match character {
            '<' | '>' | '&' => escape(&character.to_string()),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '!' | ':' | '@' => {
                format!("\\{character}")
            }
            _ => character.to_string(),
        };
        let mut lines = self.join(" | ", |_, _, text| text.chars().map(literal).collect());
        let rules = self.columns.iter().map(|column| if column.is_text() { "---" } else { "--:" });
        lines.insert(1, rules.collect::<Vec<_>>().join(" | "));
        format!("| {} |", lines.join(" |\n| "))
    }

    /// Titles become identifiers. A spreadsheet would run text that starts like a formula, so
    /// that gets an apostrophe in front.
    pub fn csv(&self) -> String {
        let mut lines = self.join(",", |_, column, text| {
            let guard = if column.is_text() && text.trim_start().starts_with(['=', '+', '-', '@']) {
                "'"
            } else {
                ""
            };
            match text.contains([',', ';', '"', ' ']) {
                true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
                false => format!("{guard}{text}"),
            }
        });
        lines[0] = self
            .columns
            .iter()
            .map(|column| column.title().replace(' ', "_"))
            .collect::<Vec<_>>()
            .join(",");
        lines.join("\n")
    }

    pub fn html(&self) -> String {
        let lines = self.join("", |_, column, text| {
            format!(
                "<td{}>{}</td>",
                if column.is_text() { "" } else { " class=\"number\"" },
                escape(text)
            )
        });
        let (titles, rows) = (lines[0].replace("<td", "<th").replace("</td", "</th"), &lines[1..]);
        let rows: String = rows.iter().map(|row| format!("<tr>{row}</tr>\n")).collect();
        format!("<table>\n<thead><tr>{titles}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>")
    }
}
