//! Choosing the column of labels and that of weights, and the rows that have them.

use anyhow::{Result, bail};

use super::super::marks::is_figure;
use super::super::number::Number;
use super::row::Row;

/// The words that title a column of weights, the surest first.
const COUNT_TITLES: [&str; 5] = ["weight", "count", "occurrence", "frequency", "freq"];
/// These are often rounded, so counts that are under another title go before them.
const SHARE_TITLES: [&str; 6] = ["probability", "prob", "p", "share", "percent", "percentage"];
const LABEL_TITLES: [&str; 9] =
    ["symbol", "label", "letter", "character", "char", "word", "token", "name", "byte"];

/// Rounded shares add up to a little more or less than the whole.
const ROUNDING_OF_SUM: f64 = 0.03;

/// Gives rows of a label and a weight, with no titles.
pub fn labels_and_weights(mut rows: Vec<Row>, doubts: &mut Vec<String>) -> Result<Vec<Row>> {
    let start = rows.iter().position(Row::is_data).unwrap_or(0);
    let names_weights =
        |row: &&mut Row| row.width() > 1 && row.cells.iter().any(|cell| is_count_title(cell));
    if let Some(header) = rows[..start].iter_mut().rfind(names_weights) {
        header.is_header = true;
    }
    let (heading, body) = rows.split_at(start);
    let marked = heading.iter().find(|row| row.is_header);
    let header = marked.or(heading.iter().rfind(|row| row.width() > 1));
    let table = Table { header, data: body.iter().filter(|row| row.is_data()).collect() };
    let is_wide = table.width() > 2
        || (2..header.map_or(0, Row::width)).any(|at| is_count_title(table.title(at)));
    let columns = if is_wide { table.choose(doubts)? } else { table.order(&rows) };
    let narrow = |row: Row| {
        let cell = |column| row.cells.get(column).cloned().unwrap_or_default();
        Row { cells: columns.map(cell).into(), ..row }
    };
    let mut rows: Vec<Row> = rows.into_iter().map(narrow).collect();
    rows.drain(..heading_len(&rows));
    Ok(rows)
}

struct Table<'a> {
    header: Option<&'a Row>,
    data: Vec<&'a Row>,
}

impl Table<'_> {
    fn width(&self) -> usize {
        self.data.iter().map(|row| row.width()).max().unwrap_or(0)
    }

    fn title(&self, column: usize) -> &str {
        self.header.map_or("", |header| header.cell(column))
    }

    /// The one of `columns` whose title has the first of `words` that any has.
    fn titled(&self, words: &[&str], columns: &[usize]) -> Option<usize> {
        let with =
            |word| columns.iter().copied().find(|&column| has_word(self.title(column), word));
        words.iter().copied().find_map(with)
    }

    fn figures_in(&self, column: usize) -> usize {
        self.data.iter().filter(|row| is_figure(row.cell(column))).count()
    }

    /// Of two columns, the labels are first unless the titles or the numbers say otherwise.
    fn order(&self, rows: &[Row]) -> [usize; 2] {
        let numbers_in =
            |column| rows.iter().filter(|row| Number::is_attempted(row.cell(column))).count();
        let has_labels_second =
            rows.iter().filter(|row| row.width() > 1).count() > 1 || self.figures_in(1) == 0;
        let ends_with_number = rows.last().is_some_and(|row| is_figure(row.cell(0)));
        let by_numbers = has_labels_second && ends_with_number && numbers_in(0) > 2 * numbers_in(1);
        let by_titles = is_weight_title(self.title(0))
            && !is_weight_title(self.title(1))
            && self.titled(&LABEL_TITLES, &[1]).is_some();
        if by_numbers || by_titles { [1, 0] } else { [0, 1] }
    }

    fn choose(&self, doubts: &mut Vec<String>) -> Result<[usize; 2]> {
        let all = Vec::from_iter(0..self.width().max(self.header.map_or(0, Row::width)));
        let is_text = |&column: &usize| {
            let is_word = |cell: &str| !cell.is_empty() && !is_figure(cell);
            2 * self.data.iter().filter(|row| is_word(row.cell(column))).count() >= self.data.len()
        };
        let others =
            Vec::from_iter(all.iter().copied().filter(|&at| !is_weight_title(self.title(at))));
        let (named, worded) =
            (self.titled(&LABEL_TITLES, &others), all.iter().copied().find(is_text));
        let label = named.or(worded).unwrap_or(0);
        let may_weigh = |column| self.figures_in(column) > 0 || is_count_title(self.title(column));
        let mut numeric =
            Vec::from_iter(all.into_iter().filter(|&at| at != label && may_weigh(at)));
        if label == 1 && numeric.len() > 1 && self.numbers_its_rows() {
            numeric.remove(0);
        }
        if let [only] = numeric[..] {
            return Ok([label, only]);
        }

        // A number beyond the header may be the end of one that a comma has cut.
        let is_titled = |&column: &usize| column < label || !self.title(column).is_empty();
        let by_title =
            |words| self.titled(words, &numeric).filter(|_| numeric.iter().all(is_titled));
        let weight = by_title(&COUNT_TITLES).or_else(|| self.counts_beside_shares(&numeric));
        let Some(weight) = weight.or_else(|| by_title(&SHARE_TITLES)) else {
            let widest = self.data.iter().find(|row| row.width() == self.width());
            bail!(
                "line {}: found {} columns, and cannot tell which has the weights; \
                 title that one 'weight', or quote any label or number that holds a separator",
                widest.map_or(0, |row| row.line),
                self.width()
            );
        };
        if !is_count_title(self.title(weight)) {
            doubts.push(format!("the weights are taken from column {}", weight + 1));
        }
        Ok([label, weight])
    }

    /// Whether the first column counts up from 0 or 1.
    fn numbers_its_rows(&self) -> bool {
        let counts_from = |first: usize| {
            (first..).zip(&self.data).all(|(number, row)| row.cell(0) == number.to_string())
        };
        counts_from(0) || counts_from(1)
    }

    /// Of two columns, the one that the other restates as shares of 1 or of 100.
    fn counts_beside_shares(&self, columns: &[usize]) -> Option<usize> {
        let &[first, second] = columns else {
            return None;
        };
        let read = |column| -> Option<Vec<_>> {
            self.data.iter().map(|row| value_and_last_place(row.cell(column))).collect()
        };
        let sum = |values: &[(f64, f64)]| values.iter().map(|(value, _)| value).sum::<f64>();
        let restates = |counts: &[(f64, f64)], shares: &[(f64, f64)]| {
            let (total, parts) = (sum(counts), sum(shares));
            [1.0, 100.0].into_iter().any(|whole| {
                (parts / whole - 1.0).abs() <= ROUNDING_OF_SUM
                    && counts.iter().zip(shares).all(|(&(count, _), &(share, last_place))| {
                        (whole * count / total - share).abs() < last_place.max(1e-9)
                    })
            })
        };
        let (left, right) = (read(first)?, read(second)?);
        restates(&left, &right).then_some(first).or(restates(&right, &left).then_some(second))
    }
}

/// `12.5%` gives 12.5 and 0.1.
fn value_and_last_place(cell: &str) -> Option<(f64, f64)> {
    let digits = cell.trim_end_matches('%').trim_end().replace(',', ".");
    let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    Some((digits.parse().ok()?, 0.1f64.powi(places as i32)))
}

/// In either case of letters, and in the plural too.
fn has_word(title: &str, word: &str) -> bool {
    let title = title.to_lowercase();
    let mut words = title.split(|character: char| !character.is_alphabetic());
    words.any(|own| own == word || own.strip_suffix('s') == Some(word))
}

/// As opposed to a title that only has such a word in it.
fn is_count_title(title: &str) -> bool {
    COUNT_TITLES.iter().any(|word| title.trim().eq_ignore_ascii_case(word))
}

pub fn is_weight_title(title: &str) -> bool {
    COUNT_TITLES.iter().chain(&SHARE_TITLES).any(|word| has_word(title, word))
}

/// Titles and one header. Any other row with no weight is a slip, and stays to be refused.
fn heading_len(rows: &[Row]) -> usize {
    if let Some(marked) = rows.iter().position(|row| row.is_header) {
        return marked + 1;
    }
    let first_weight = rows.iter().position(|row| Number::is_attempted(row.cell(1)));
    let heading = &rows[..first_weight.unwrap_or(0)];
    let is_symbol = |cell: &str| cell.chars().count() == 1;
    let Some(place) = heading.iter().position(|row| !row.cell(1).is_empty()) else {
        return heading.iter().position(|row| is_symbol(row.cell(0))).unwrap_or(heading.len());
    };
    let (label, weight) = (heading[place].cell(0), heading[place].cell(1));
    let is_reversed_pair = is_figure(label) && is_symbol(weight);
    place + usize::from(is_column_title(weight) && !is_reversed_pair)
}

/// As opposed to what a spreadsheet shows for a value that is missing or wrong.
fn is_column_title(cell: &str) -> bool {
    let cell = cell.trim().to_lowercase();
    let is_error = cell.len() > 1 && cell.starts_with('#') && !cell.contains(' ');
    let is_missing =
        ["-", "?", "na", "n/a", "nan", "inf", "infinity", "none", "null"].contains(&&*cell);
    !is_error && !is_missing && !cell.starts_with(char::is_numeric)
}
