//! A line of a table, cut into cells.

use super::super::marks::is_figure;
use super::super::number::Number;

pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
    /// The layout marks it as the titles of the columns, whatever it holds.
    pub is_header: bool,
}

impl Row {
    pub fn new(line: u64, cells: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { line, cells: cells.into_iter().map(Into::into).collect(), is_header: false }
    }

    /// Less the spaces around it. A row is empty beyond its end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell.trim())
    }

    /// How far its cells are filled.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether it has a number beside something else, in either order.
    pub fn is_data(&self) -> bool {
        let has_number_after = self.cells.iter().skip(1).any(|cell| Number::is_attempted(cell));
        !self.is_header && (has_number_after || is_figure(self.cell(0)) && self.width() > 1)
    }
}

pub fn count_data(rows: &[Row]) -> usize {
    rows.iter().filter(|row| row.is_data()).count()
}

/// The lines that are not blank, with their numbers.
pub fn lines(text: &str) -> impl Iterator<Item = (u64, &str)> + Clone {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

/// Whether `line` is only drawn, as `|---|--:|` and `+====+` are.
pub fn is_rule(line: &str) -> bool {
    line.chars().all(|character| "-=+|: \t".contains(character))
        && line.contains(['-', '='])
        && line.trim().len() > 2
}
