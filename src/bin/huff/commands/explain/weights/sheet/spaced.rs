//! Tables with nothing but spaces between their columns.

use super::super::list::letters;
use super::super::marks::is_figure;
use super::columns::is_weight_title;
use super::layout::inside;
use super::row::{Row, is_rule, lines};

/// The widths to which `uniq -c` pads its counts.
const GNU_COUNT_WIDTH: usize = 7;
const BSD_COUNT_WIDTH: usize = 4;

/// What `uniq -c` counted as an empty line is called this.
const EMPTY_LABEL: &str = "<empty>";

/// The output of `uniq -c`, as rows of a label and a count. Its labels may hold anything.
pub fn counted_lines(text: &str, doubts: &mut Vec<String>) -> Option<Vec<Row>> {
    let read = |width: usize| -> Option<Vec<Row>> {
        let row = |(number, line): (u64, &str)| {
            let (count, label) =
                line.trim_start_matches(' ').split_once(' ').unwrap_or((line.trim_start(), ""));
            let padding = line.len() - line.trim_start_matches(' ').len();
            let is_count = count.bytes().all(|digit| digit.is_ascii_digit())
                && padding == width.saturating_sub(count.len());
            is_count.then(|| {
                Row::new(number, [if label.is_empty() { EMPTY_LABEL } else { label }, count])
            })
        };
        lines(text).map(row).collect()
    };
    let (by_gnu, by_bsd) = (read(GNU_COUNT_WIDTH), read(BSD_COUNT_WIDTH));
    let is_certain = by_gnu.is_some();
    let rows = by_gnu.or(by_bsd).filter(|rows| {
        // Otherwise it is a column of numbers that is set to the right.
        let is_plain_label = |label: &str| label != EMPTY_LABEL && !label.starts_with(' ');
        lines(text).any(|(_, line)| line.starts_with(' '))
            && rows.iter().any(|row| is_plain_label(&row.cells[0]))
    })?;
    if !is_certain && rows.iter().all(|row| is_figure(row.cell(0))) {
        doubts.push("read as from `uniq -c`, with the counts first".to_owned());
    }
    Some(rows)
}

/// Nothing means that the text has no numbers, or is a list such as `a: 4` or `4 2 1`.
pub fn read(text: &str) -> Option<Vec<Row>> {
    let lines: Vec<_> = lines(text).filter(|(_, line)| !is_rule(line)).collect();
    let with_digits =
        lines.iter().filter(|(_, line)| line.contains(|any: char| any.is_ascii_digit()));
    let (listed, others): (Vec<&(u64, &str)>, Vec<_>) =
        with_digits.partition(|(_, line)| has_other_separator(line));
    if listed.len() >= others.len() {
        return None;
    }
    let has_figure = |line: &str| line.split(' ').any(is_figure);
    // A title above a header may hold a number.
    let is_header = |line: &str| !has_figure(line) && line.contains(' ') && is_weight_title(line);
    let header = usize::from(lines.get(1).is_some_and(|(_, line)| is_header(line)));
    let start = header + lines[header..].iter().position(|(_, line)| has_figure(line))?;
    let body = &lines[start..];
    if body.iter().all(|(_, line)| is_figure(line) && !line.trim().contains([' ', ','])) {
        let row = |(place, &(number, line))| Row::new(number, [&*letters(place), line]);
        return Some(body.iter().enumerate().map(row).collect());
    }

    let is_aligned = body.iter().all(|(_, line)| line.trim().contains("  "));
    let split = |line: &str| if is_aligned { at_wide_gaps(line) } else { around_figures(line) };
    let mut rows: Vec<_> =
        body.iter().map(|&(number, line)| Row::new(number, split(line))).collect();
    if start == 0 && is_list(&rows) {
        return None;
    }
    if let Some(&(number, above)) = lines[..start].last() {
        let by_words = above.split_whitespace().map(|word| inside(word, "\"").to_owned()).collect();
        let fitting = [at_wide_gaps(above), by_words]
            .into_iter()
            .find(|titles| titles.len() == rows[0].width());
        rows.insert(0, Row::new(number, fitting.unwrap_or(vec![above.to_owned()])));
    }
    Some(rows)
}

pub fn count_with_number_at_an_end(rows: &[Row]) -> usize {
    let has_one = |row: &&Row| is_figure(row.cell(0)) || is_figure(row.cell(row.cells.len() - 1));
    rows.iter().filter(has_one).count()
}

/// Whether a sign or a delimiter parts a label from its number, as in `a=4`, `a: 4` and `4 , a`.
fn has_other_separator(line: &str) -> bool {
    const SEPARATORS: [char; 4] = ['=', ':', ',', ';'];
    let line = line.trim_end().trim_end_matches(['%', ' ']);
    let (before, last) = line.rsplit_once(' ').unwrap_or(("", line));
    if is_figure(last) {
        // Alone at the start of its line, a sign is the label.
        return before.trim_end().strip_suffix(SEPARATORS).is_some_and(|label| !label.is_empty());
    }
    let ends_in_number = last.split_once(SEPARATORS).is_some_and(|(_, end)| is_figure(end));
    let after_first = line.trim_start().split_once(' ').map_or("", |(_, rest)| rest);
    ends_in_number || after_first.starts_with(", ") || after_first.starts_with("; ")
}

/// One line of several numbers, or lines of numbers that are not two each.
fn is_list(rows: &[Row]) -> bool {
    let is_numbers =
        |row: &Row| row.cells.iter().all(|cell| is_figure(cell) || cell.trim().is_empty());
    let is_pair = |row: &Row| row.cells.len() == 2 && !row.cell(0).is_empty();
    match rows {
        [row] => row.cells.len() > 2 || is_numbers(row),
        _ => rows.iter().all(is_numbers) && !rows.iter().all(is_pair),
    }
}

fn at_wide_gaps(line: &str) -> Vec<String> {
    let cells = line.split("  ").map(str::trim).filter(|cell| !cell.is_empty());
    cells.map(|cell| inside(cell, "\"").to_owned()).collect()
}

/// Each number is a cell, and so are the words between two.
fn around_figures(line: &str) -> Vec<String> {
    let (mut cells, mut follows_figure) = (Vec::<String>::new(), false);
    for word in line.split(' ').filter(|word| !word.is_empty()) {
        let is_unit = word == "%" && follows_figure && cells.len() > 1;
        let continues = is_unit || !follows_figure && !is_figure(word);
        match cells.last_mut().filter(|_| continues) {
            Some(cell) => cell.extend([" ", word]),
            None => cells.push(word.to_owned()),
        }
        follows_figure = is_unit || is_figure(word);
    }
    if follows_figure && cells.len() == 1 {
        // The label is a space, or is missing.
        cells.insert(0, if line.starts_with(' ') { " " } else { "" }.to_owned());
    }
    cells.iter().map(|cell| inside(cell, "\"").to_owned()).collect()
}
