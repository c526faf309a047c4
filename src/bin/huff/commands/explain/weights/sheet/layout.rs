//! Finding what parts the columns of a table.

use std::collections::BTreeSet;

use super::super::number::Number;
use super::row::{Row, count_data, is_rule, lines};
use super::spaced;

#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    Tab,
    Semicolon,
    Bar,
    Comma,
    Spaces,
}

/// The reading that finds numbers in the most rows. Nothing means that the text is no table.
pub fn read(text: &str, doubts: &mut Vec<String>) -> Option<(Gap, Vec<Row>)> {
    let barred = between_bars(text);
    if barred.iter().any(|row| row.is_header) && count_data(&barred) > 0 {
        return Some((Gap::Bar, barred));
    }
    // The first wins a tie, since `a;0,5` splits at a comma too.
    let readings = [
        (Gap::Tab, delimited(text, b'\t')),
        (Gap::Semicolon, delimited(text, b';')),
        (Gap::Bar, barred),
        (Gap::Comma, delimited(text, b',')),
    ];
    let (gap, rows) = readings.into_iter().rev().max_by_key(|(_, rows)| count_data(rows))?;
    if let [only] = &rows[..]
        && only.width() > 2
        && only.cells[1..only.width()].iter().all(|cell| Number::is_attempted(cell))
    {
        // Such as `4, 2, 1`.
        return None;
    }
    let found = count_data(&rows);
    let Some(by_spaces) = spaced::read(text) else {
        return (found > 0).then_some((gap, rows));
    };
    let at_an_end = spaced::count_with_number_at_an_end(&by_spaces);
    let prefers_spaces = found == 0
        || at_an_end > found
        || at_an_end == found && gap == Gap::Comma && are_commas_decimal(&rows, doubts);
    Some(if prefers_spaces { (Gap::Spaces, by_spaces) } else { (gap, rows) })
}

/// In `a 0,5` the comma is in the weight, and in `Room 1,25` it may follow the label.
fn are_commas_decimal(by_commas: &[Row], doubts: &mut Vec<String>) -> bool {
    let data = || by_commas.iter().filter(|row| row.is_data());
    let is_digits = |word: &&str| word.bytes().all(|digit| digit.is_ascii_digit());
    let labels = data().filter_map(|row| row.cell(0).rsplit_once(' '));
    let (starts, ends): (BTreeSet<_>, Vec<_>) = labels.unzip();
    if starts.len() < data().count() || !ends.iter().all(is_digits) {
        return false;
    }
    let is_certain = ends.contains(&"0");
    doubts.extend(data().next().filter(|_| !is_certain).map(|row| {
        let advice = "if the comma belongs to the weight, part the columns with tabs";
        format!("line {}: '{}' is taken as a label; {advice}", row.line, row.cell(0))
    }));
    is_certain
}

/// As in CSV. Leaves out empty rows, and the columns at the left that are empty throughout.
fn delimited(text: &str, delimiter: u8) -> Vec<Row> {
    let mut format = csv::ReaderBuilder::new();
    let reader = format.delimiter(delimiter).has_headers(false).flexible(true);
    // Flexible rows from valid text in memory cannot fail.
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    let row = |record: csv::StringRecord| {
        // A record starts at the empty lines before it.
        let (line, start) = record.position().map_or((0, 0), |at| (at.line(), at.byte() as usize));
        let empty_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n');
        Row::new(line + empty_lines.count() as u64, &record)
    };
    let mut rows: Vec<Row> = records.map(row).filter(|row| row.width() > 0).collect();
    let margins = rows.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty()));
    let margin = margins.min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin)));
    rows
}

/// As in Markdown, and as the shells of databases draw a table.
fn between_bars(text: &str) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    let mut has_header = false;
    for (number, line) in lines(text) {
        if !is_rule(line) {
            rows.push(Row::new(number, cells_between_bars(line)));
        } else if let Some(above) = rows.last_mut().filter(|row| !has_header && row.cells.len() > 1)
        {
            (above.is_header, has_header) = (true, true);
        }
    }
    rows.retain(|row| row.width() > 0);
    if has_header {
        // The prose around the table.
        rows.truncate(rows.iter().rposition(|row| row.cells.len() > 1).map_or(0, |last| last + 1));
        rows.drain(..rows.iter().position(|row| row.is_header).unwrap_or(0));
    }
    rows
}

fn cells_between_bars(line: &str) -> Vec<String> {
    let line = line.trim();
    let mut characters = line.strip_prefix('|').unwrap_or(line).chars().peekable();
    let (mut cells, mut cell) = (Vec::new(), String::new());
    while let Some(character) = characters.next() {
        match character {
            '|' => cells.push(without_emphasis(&std::mem::take(&mut cell))),
            '\\' => cell.push(characters.next_if(char::is_ascii_punctuation).unwrap_or('\\')),
            _ => cell.push(character),
        }
    }
    cells.extend((!cell.is_empty()).then(|| without_emphasis(&cell)));
    cells
}

fn without_emphasis(cell: &str) -> String {
    ["**", "`"].into_iter().fold(cell.trim(), inside).to_owned()
}

/// `cell` less the `mark` at both of its ends, if it has that and more.
pub fn inside<'a>(cell: &'a str, mark: &str) -> &'a str {
    let inner = cell.strip_prefix(mark).and_then(|rest| rest.strip_suffix(mark));
    inner.filter(|inner| !inner.is_empty()).unwrap_or(cell)
}
