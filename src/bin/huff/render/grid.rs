//! A table, as text, Markdown, CSV or HTML.

use unicode_width::UnicodeWidthStr;

use super::page::escape;
use crate::text::escape_for_terminal;

/// A table of more columns than this is laid out anew on a narrow screen.
const MAX_NARROW_COLUMNS: usize = 4;

/// A spreadsheet runs a cell that starts with one of these.
pub const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

#[derive(Clone, Copy)]
pub enum Column<Title> {
    /// Set to the left, and never trusted.
    Text(Title),
    /// Set to the right.
    Number(Title),
}

impl<Title> Column<Title> {
    fn is_text(&self) -> bool {
        matches!(self, Self::Text(_))
    }
}

#[derive(Default)]
pub struct Grid {
    columns: Vec<Column<()>>,
    /// The titles, then the rows. No cell has a control character.
    lines: Vec<Vec<String>>,
}

impl Grid {
    pub fn new<const N: usize>(
        columns: [Column<&str>; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        let mut grid = Self::default();
        grid.add_columns(columns, rows);
        grid
    }

    /// Extends each row to the right.
    pub fn add_columns<const N: usize>(
        &mut self,
        columns: [Column<&str>; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        let kind = |column: &Column<_>| {
            if column.is_text() { Column::Text(()) } else { Column::Number(()) }
        };
        self.columns.extend(columns.iter().map(kind));
        let titles = columns.map(|(Column::Text(title) | Column::Number(title))| title.to_owned());
        for (index, cells) in [titles].into_iter().chain(rows).enumerate() {
            self.lines.resize(self.lines.len().max(index + 1), Vec::new());
            self.lines[index].extend(cells.map(escape_for_terminal));
        }
    }

    /// Each line, made of what `cell` makes of its cells with `gap` between them.
    fn join(&self, gap: &str, cell: impl Fn(usize, Column<()>, &str) -> String) -> Vec<String> {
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
            let guard = if column.is_text() && text.trim_start().starts_with(FORMULA_STARTS) {
                "'"
            } else {
                ""
            };
            match text.contains([',', ';', '"', ' ']) {
                true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
                false => format!("{guard}{text}"),
            }
        });
        lines[0] = self.lines[0].join(",").replace(' ', "_");
        lines.join("\n")
    }

    pub fn html(&self) -> String {
        let class = |column: Column<()>| if column.is_text() { "" } else { " class=\"number\"" };
        let titles = self.columns.iter().zip(&self.lines[0]);
        let titles: String = titles
            .map(|(&column, title)| format!("<th{}>{}</th>", class(column), escape(title)))
            .collect();
        let rows = self.join("", |index, column, text| {
            let title = escape(&self.lines[0][index]);
            format!("<td{} data-title=\"{title}\">{}</td>", class(column), escape(text))
        });
        let rows: String = rows[1..].iter().map(|row| format!("<tr>{row}</tr>\n")).collect();
        let wide = if self.columns.len() > MAX_NARROW_COLUMNS { " class=\"wide\"" } else { "" };
        format!(
            "<table{wide}>\n<thead><tr>{titles}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>"
        )
    }
}
