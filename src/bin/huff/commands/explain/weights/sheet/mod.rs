//! The file of `--weights-file`: a table, as a spreadsheet, a program or a person wrote it.

mod code_page;
mod columns;
mod layout;
mod own_csv;
mod row;
mod spaced;

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
pub use code_page::parse_encoding;
use encoding_rs::Encoding;
use layout::Gap;
use row::Row;

use super::marks::{self, Evidence, Unsure, is_figure};
use super::{Pair, Weights};

const MAX_FILE_SIZE: u64 = 1 << 20;

impl Weights {
    pub fn from_sheet(input: impl Read, encoding: Option<&'static Encoding>) -> Result<Self> {
        let (mut bytes, mut doubts) = (Vec::new(), Vec::new());
        input.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes).context("cannot read")?;
        ensure!(bytes.len() as u64 <= MAX_FILE_SIZE, "a file of weights can have at most 1 MiB");
        let text = code_page::decode(&bytes, encoding, &mut doubts)?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        // Markdown's fences become empty lines, so that the others keep their numbers.
        let is_fence = |line: &str| {
            line.strip_prefix("```")
                .is_some_and(|kind| kind.trim().chars().all(char::is_alphabetic))
        };
        let lines = text.split_inclusive('\n').map(|line| if is_fence(line) { "\n" } else { line });
        let text: String = lines.collect();

        if let Some(rows) = spaced::counted_lines(&text, &mut doubts) {
            return Self::from_rows(&rows, Gap::Spaces, doubts);
        }
        let Some((gap, mut rows)) = layout::read(&text, &mut doubts) else {
            let listed = Self::from_list(&text);
            let mut listed = listed.context("found no rows of a label and a weight")?;
            listed.doubts.extend(doubts);
            return Ok(listed);
        };
        let is_own_csv = own_csv::restore_labels(&mut rows);
        let rows = columns::labels_and_weights(rows, &mut doubts)?;
        if gap == Gap::Spaces {
            doubts.extend(doubt_of_spaces(&rows));
        }
        let mut weights = Self::from_rows(&rows, gap, doubts)?;
        if is_own_csv {
            weights.by_label.sort_by_cached_key(|(label, _)| own_csv::bytes_of(label));
        }
        Ok(weights)
    }

    /// Each row has a label and a weight.
    fn from_rows(rows: &[Row], gap: Gap, mut doubts: Vec<String>) -> Result<Self> {
        let decimal_mark = decimal_mark(rows, gap, &mut doubts)?;
        let pair = |row: &Row| {
            let weight = marks::with_point(row.cell(1), decimal_mark);
            Pair::new(&row.cells[0], &weight).with_context(|| format!("line {}", row.line))
        };
        let mut weights = Self::new(rows.iter().map(pair).collect::<Result<_>>()?, doubts)?;
        weights.drop_total(&rows[rows.len() - 1]);
        Ok(weights)
    }

    /// A last row that adds up the others is no symbol.
    fn drop_total(&mut self, last: &Row) {
        let name = last.cell(0).trim_end_matches(':').to_lowercase();
        let sum: u128 = self.by_label.iter().map(|(_, weight)| weight).sum();
        let is_total =
            |(label, weight): &(String, u128)| label == last.cell(0) && 2 * weight == sum;
        if ["total", "sum", "grand total"].contains(&&*name)
            && let Some(place) = self.by_label.iter().position(is_total)
        {
            self.by_label.remove(place);
            self.doubts.push(format!("line {} is left out, as the total of the others", last.line));
        }
    }
}

/// With only spaces to go by, two numbers might both be weights, and a title might end in its year.
fn doubt_of_spaces(rows: &[Row]) -> Option<String> {
    let first = rows.first().filter(|first| first.line == 1)?;
    let is_year = first.cell(1).parse().is_ok_and(|year: u32| (1900..2100).contains(&year));
    (rows.iter().all(|row| is_figure(row.cell(0))) || is_year && first.cell(0).contains(' ')).then(
        || {
            format!(
                "line 1: '{}' is taken as a label, with the weight {}",
                first.cell(0),
                first.cell(1)
            )
        },
    )
}

fn decimal_mark(rows: &[Row], gap: Gap, doubts: &mut Vec<String>) -> Result<char> {
    let weights: Vec<_> = rows.iter().map(|row| row.cell(1)).collect();
    let Unsure { place, is_mixed, suggests_thousands } = match marks::weigh(&weights) {
        Evidence::Decimal(mark) => return Ok(mark),
        Evidence::Unsure(unsure) => unsure,
    };
    let (line, weight) = (rows[place].line, weights[place]);
    // Spreadsheets part columns with commas where a point marks decimals, and else with semicolons.
    match gap {
        _ if weight.contains(',') || suggests_thousands => {}
        Gap::Comma => return Ok('.'),
        Gap::Tab | Gap::Bar | Gap::Spaces if !is_mixed => {
            doubts.push(format!("line {line}: the point in '{weight}' is taken as a decimal one"));
            return Ok('.');
        }
        _ => {}
    }
    bail!(
        "line {line}: '{weight}' could have decimals or thousands; \
         save it without the thousands mark, or as '{weight}0'"
    )
}
