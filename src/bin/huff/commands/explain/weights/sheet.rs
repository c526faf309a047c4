//! The file of `--weights-file`: two columns, as a spreadsheet saves them.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::number::Number;
use super::{Pair, Weights};

const MAX_FILE_SIZE: u64 = 1 << 20;

/// The first wins a tie, since `a;0,5` splits at a comma too.
const DELIMITERS: [u8; 3] = *b"\t;,";

/// A row that is not empty.
struct Row {
    line: u64,
    cells: Vec<String>,
}

pub fn parse_encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let encoding = Encoding::for_label_no_replacement(name.as_bytes());
    encoding.ok_or("expected a name such as windows-1251, shift_jis or utf-16le")
}

impl Weights {
    pub fn from_sheet(input: impl Read, encoding: Option<&'static Encoding>) -> Result<Self> {
        let (mut bytes, mut doubts) = (Vec::new(), Vec::new());
        input.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes).context("cannot read")?;
        ensure!(bytes.len() as u64 <= MAX_FILE_SIZE, "a file of weights can have at most 1 MiB");
        let text = decode(&bytes, encoding, &mut doubts)?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");

        let readings = DELIMITERS.map(|delimiter| (delimiter, rows(&text, delimiter)));
        let best = readings.into_iter().rev().max_by_key(|(_, rows)| count_data(rows));
        let Some((delimiter, rows)) = best.filter(|(_, rows)| count_data(rows) > 0) else {
            let listed = Self::from_list(&text);
            let mut listed = listed.context("found no rows of a label and a weight")?;
            listed.doubts.extend(doubts);
            return Ok(listed);
        };
        let rows = without_heading(&rows);
        let decimal_mark = decimal_mark(rows, delimiter)?;
        let pair = |row: &Row| match &row.cells[..] {
            [label, weight] => Pair::new(label, &with_point(weight, decimal_mark)),
            cells => bail!("expected a label and a weight, but found {} columns", cells.len()),
        };
        let pairs = rows.iter().map(|row| pair(row).with_context(|| format!("line {}", row.line)));
        let mut weights = Self::new(pairs.collect::<Result<_>>()?, doubts)?;
        weights.drop_total(&rows[rows.len() - 1]);
        Ok(weights)
    }

    /// A last row that adds up the others is no symbol.
    fn drop_total(&mut self, last: &Row) {
        let label = last.cells[0].trim();
        let name = label.trim_end_matches(':').to_lowercase();
        let sum: u128 = self.by_label.values().sum();
        if ["", "total", "sum", "grand total"].contains(&&*name)
            && self.by_label.get(label).is_some_and(|&weight| 2 * weight == sum)
        {
            self.by_label.remove(label);
            self.doubts.push(format!("line {} is left out, as the total of the others", last.line));
        }
    }
}

fn decode(
    bytes: &[u8],
    given: Option<&'static Encoding>,
    doubts: &mut Vec<String>,
) -> Result<String> {
    // Digits and delimiters are ASCII, so in UTF-16 one byte of each is zero.
    let zeros_from = |first| {
        let zeros = bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        if zeros > bytes.len() / 16 { zeros } else { 0 }
    };
    let encoding = Encoding::for_bom(bytes).map(|(marked, _)| marked).or(given);
    let encoding = encoding.unwrap_or_else(|| match (zeros_from(0), zeros_from(1)) {
        (0, 0) if str::from_utf8(bytes).is_ok() => UTF_8,
        (0, 0) => {
            let doubt =
                "not UTF-8, so read as windows-1252; name another code page with --encoding";
            doubts.push(doubt.to_owned());
            WINDOWS_1252
        }
        (even, odd) if even > odd => UTF_16BE,
        _ => UTF_16LE,
    });
    let is_workbook =
        [&b"PK\x03\x04"[..], b"\xD0\xCF\x11\xE0"].iter().any(|magic| bytes.starts_with(magic));
    ensure!(!is_workbook, "this is a workbook; save the sheet as CSV");
    let (text, _, is_malformed) = encoding.decode(bytes);
    ensure!(!is_malformed, "not valid {}; name its code page with --encoding", encoding.name());
    Ok(text.into_owned())
}

/// Leaves out the columns that are empty throughout, and puts labels before weights.
fn rows(text: &str, delimiter: u8) -> Vec<Row> {
    let mut format = csv::ReaderBuilder::new();
    let reader = format.delimiter(delimiter).has_headers(false).flexible(true);
    // Flexible rows from valid text in memory cannot fail.
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    let is_blank = |cell: &str| cell.trim().is_empty();
    let records: Vec<_> = records.filter(|record| !record.iter().all(is_blank)).collect();
    let margin =
        records.iter().filter_map(|record| record.iter().position(|cell| !cell.is_empty()));
    let margin = margin.min().unwrap_or(0);
    let row = |record: &csv::StringRecord| {
        let mut cells: Vec<String> = record.iter().skip(margin).map(str::to_owned).collect();
        let used = cells.iter().rposition(|cell| !is_blank(cell)).unwrap_or(0) + 1;
        cells.resize(used.max(2), String::new());
        // A record starts at the empty lines before it.
        let (line, start) = record.position().map_or((0, 0), |at| (at.line(), at.byte() as usize));
        let empty_lines = text.bytes().skip(start).take_while(|&byte| byte == b'\n').count();
        Row { line: line + empty_lines as u64, cells }
    };
    let mut rows: Vec<Row> = records.iter().map(row).collect();
    let numbers_in =
        |column: usize| rows.iter().filter(|row| Number::is_attempted(&row.cells[column])).count();
    let has_labels_second = rows.iter().filter(|row| !is_blank(&row.cells[1])).count() > 1;
    let is_number = |row: &Row| Number::parse(&row.cells[0].replace(',', ".")).is_ok();
    if has_labels_second && rows.last().is_some_and(is_number) && numbers_in(0) > 2 * numbers_in(1)
    {
        rows.iter_mut().for_each(|row| row.cells.swap(0, 1));
    }
    rows
}

impl Row {
    fn is_data(&self) -> bool {
        self.cells[1..].iter().any(|cell| Number::is_attempted(cell))
    }
}

fn count_data(rows: &[Row]) -> usize {
    rows.iter().filter(|row| row.is_data()).count()
}

/// Skips titles and one header. Any other row with no weight is a slip, and stays to be refused.
fn without_heading(rows: &[Row]) -> &[Row] {
    let heading = &rows[..rows.iter().position(Row::is_data).unwrap_or(0)];
    let header = heading.iter().position(|row| !row.cells[1].trim().is_empty());
    if let Some(place) = header.filter(|&place| !is_column_title(&rows[place].cells[1])) {
        return &rows[place..];
    }
    let is_symbol = |row: &Row| row.cells[0].trim().chars().count() == 1;
    let first = header.map(|header| header + 1).or(heading.iter().position(is_symbol));
    &rows[first.unwrap_or(heading.len())..]
}

/// As opposed to what a spreadsheet shows for a value that is missing or wrong.
fn is_column_title(cell: &str) -> bool {
    let cell = cell.trim().to_lowercase();
    let is_error = cell.len() > 1 && cell.starts_with('#') && !cell.contains(' ');
    let is_missing =
        ["-", "?", "na", "n/a", "nan", "inf", "infinity", "none", "null"].contains(&&*cell);
    !is_error && !is_missing && !cell.starts_with(char::is_numeric)
}

/// The mark that some weight proves to be the decimal one. `1,250` and `1.250` prove nothing.
fn decimal_mark(rows: &[Row], delimiter: u8) -> Result<char> {
    let other = |mark| if mark == '.' { ',' } else { '.' };
    let mut unsure = None;
    for row in rows {
        let weight = row.cells[1].trim();
        let Some((at, mark)) = weight.char_indices().rfind(|(_, mark)| matches!(mark, '.' | ','))
        else {
            continue;
        };
        if weight[..at].contains(mark) {
            return Ok(other(mark));
        }
        if weight[..at].contains(other(mark)) || ungrouped(weight, mark).is_none() {
            return Ok(mark);
        }
        // Semicolons are what spreadsheets use where a point marks thousands.
        if mark == ',' || delimiter == b';' {
            unsure.get_or_insert((row.line, weight));
        }
    }
    let Some((line, weight)) = unsure else {
        return Ok('.');
    };
    bail!(
        "line {line}: '{weight}' could have decimals or thousands; \
         save it without the thousands mark, or as '{weight}0'"
    )
}

/// `whole` without `mark`, if that parts its digits in thousands.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let (first, rest) = whole.split_once(mark)?;
    let is_digits = |group: &str| group.bytes().all(|digit| digit.is_ascii_digit());
    let is_first = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
    let are_thousands = rest.split(mark).all(|group| group.len() == 3 && is_digits(group));
    (is_first && are_thousands).then(|| whole.replace(mark, ""))
}

/// `weight` with a point for decimals, and no marks of thousands.
fn with_point(weight: &str, decimal_mark: char) -> String {
    let weight = weight.trim();
    let (whole, fraction) = weight.split_at(weight.find(decimal_mark).unwrap_or(weight.len()));
    let marks = [',', '.', ' ', '\u{A0}', '\u{202F}', '\'', '’'];
    let digits = marks.into_iter().find_map(|mark| ungrouped(whole, mark));
    digits.unwrap_or(whole.to_owned()) + &fraction.replacen(decimal_mark, ".", 1)
}
