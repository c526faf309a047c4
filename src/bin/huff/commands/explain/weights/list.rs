//! The value of `--weights`.
//!
//! A label may hold nearly anything, since `=`, `;` and a space are symbols too. So the text is cut
//! at commas, and then wherever a sign and a number are followed by a space, a semicolon or a line
//! break. What is left before each sign is a label, and one that looks like a slip is questioned.

use anyhow::{Result, bail, ensure};

use super::marks::{self, Evidence, Unsure};
use super::number::Number;
use super::{Pair, Weights};

const SIGNS: [char; 2] = ['=', ':'];

impl Weights {
    pub fn parse(text: &str) -> Result<Self, String> {
        Self::from_list(text)
            .map_err(|error| crate::text::escape_for_terminal(format!("{error:#}")))
    }

    pub(super) fn from_list(text: &str) -> Result<Self> {
        let mut weights = Self::from_items(text)?;
        let words = text.split(|next| is_separator(next) || next == ',' || SIGNS.contains(&next));
        let numbers: Vec<_> = words.filter(|word| Number::parse(word).is_ok()).collect();
        if let Evidence::Unsure(Unsure { place, suggests_thousands: true, .. }) =
            marks::weigh(&numbers)
        {
            weights
                .doubts
                .push(format!("the point in '{}' is taken as a decimal one", numbers[place]));
        }
        Ok(weights)
    }

    fn from_items(text: &str) -> Result<Self> {
        // A list or a dictionary, pasted from a program.
        let enclosed = [('[', ']'), ('{', '}'), ('(', ')')]
            .into_iter()
            .find_map(|(open, close)| text.trim().strip_prefix(open)?.strip_suffix(close));
        let items = split_at_commas(enclosed.unwrap_or(text));
        if text.split(':').count() > 2 && text.split(':').all(|part| Number::parse(part).is_ok()) {
            // A ratio, such as 4:2:1.
            return Self::from_items(&text.replace(':', " "));
        }
        if !text.contains(SIGNS) {
            let pairs = alternating(&items).unwrap_or_else(|| bare_numbers(&items));
            return Self::new(pairs?, Vec::new());
        }
        let mut reader = Reader { drops_quotes: enclosed.is_some(), ..Reader::default() };
        let items = if has_decimal_commas(&items) { vec![items.join(".")] } else { items };
        for item in &items {
            reader.read_item(item)?;
        }
        for (_, next) in comma_neighbours(&items).filter(|(_, next)| starts_with_number(next)) {
            let label = next.split(SIGNS).next().unwrap_or(next);
            let advice = "write numbers with no commas, and a point for decimals";
            ensure!(
                !label.contains([';', '\n']),
                "'{label}' follows a comma in a number; {advice}"
            );
            reader.doubts.push(format!("'{label}' is taken as a label; {advice}"));
        }
        // A plain list, with a comma after each pair, has always been taken as it stands.
        if let Some(doubt) = reader.doubts.first() {
            ensure!(reader.pairs.len() > 1 && reader.pairs.len() <= items.len(), "{doubt}");
        }
        Self::new(reader.pairs, reader.doubts)
    }
}

#[derive(Default)]
struct Reader {
    drops_quotes: bool,
    pairs: Vec<Pair>,
    doubts: Vec<String>,
}

impl Reader {
    /// Reads what stands between two commas.
    fn read_item(&mut self, item: &str) -> Result<()> {
        let (mut rest, mut follows_space) = (item, false);
        while !rest.chars().all(is_separator) {
            let Some((label, weight, after)) = first_pair(rest) else {
                let Some((label, weight)) = rest.rsplit_once('=').or(rest.rsplit_once(':')) else {
                    bail!("'{rest}' has no weight; write LABEL=WEIGHT, with a point for decimals");
                };
                return Pair::new(label, weight).map(|pair| self.pairs.push(pair));
            };
            let label = if self.drops_quotes { unquoted(label) } else { label };
            let pair = Pair::new(label, weight)?;
            self.question(&pair.label, follows_space);
            self.pairs.push(pair);
            rest = after_separator(after);
            follows_space = !after[..after.len() - rest.len()].contains([';', '\n', '\r']);
        }
        Ok(())
    }

    fn question(&mut self, label: &str, follows_space: bool) {
        let mut characters = label.chars();
        characters.next();
        characters.next_back();
        let inside = characters.as_str();
        if inside.contains(['=', ';', '\n']) || follows_space && inside.contains(' ') {
            self.doubts.push(format!(
                "'{label}' could be one label, or a weight or separator may be missing; \
                 write pairs as a=4,b=2"
            ));
        }
    }
}

fn is_separator(character: char) -> bool {
    character == ';' || character.is_whitespace()
}

/// The label and weight that `text` starts with, and what follows them.
fn first_pair(text: &str) -> Option<(&str, &str, &str)> {
    text.match_indices(SIGNS).find_map(|(at, sign)| {
        let (label, value) = (&text[..at], &text[at + 1..]);
        let (weight, after) = first_word(value);
        let is_time = sign == ":" && label.trim().parse::<u32>().is_ok() && after.contains('=');
        let ends_label = weight.contains(SIGNS) || after.trim_start().starts_with('=');
        let is_pair = at > 0 && Number::is_attempted(weight) && !is_time && !ends_label;
        is_pair.then_some((label, weight, after))
    })
}

/// Splits after the first word. The spaces in `1 / 3` and `25 %` do not end one.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let ends_word = |&(at, _): &(usize, &str)| {
        let (before, after) = (text[..at].trim_end(), text[at..].trim_start());
        let is_symbol = after.get(1..).is_some_and(|next| next.trim_start().starts_with(SIGNS));
        !before.ends_with('/') && (is_symbol || !after.starts_with(['/', '%']))
    };
    text.split_at(text.match_indices(is_separator).find(ends_word).map_or(text.len(), |(at, _)| at))
}

/// A semicolon or a space just before a sign is the next label.
fn after_separator(text: &str) -> &str {
    let rest = text.trim_start_matches(is_separator);
    let gap = &text[..text.len() - rest.len()];
    match gap.trim_end_matches(' ').strip_suffix(';') {
        _ if !rest.starts_with(SIGNS) || first_pair(rest).is_some_and(is_sign_label) => rest,
        Some(before) if !before.is_empty() => &text[before.len()..],
        _ if gap.len() > 1 && gap.ends_with(' ') => &text[gap.len() - 1..],
        _ => rest,
    }
}

fn is_sign_label((label, ..): (&str, &str, &str)) -> bool {
    label.trim().len() == 1
}

fn unquoted(label: &str) -> &str {
    let inside = |quote| label.trim().strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or(inside('\'')).unwrap_or(label)
}

/// A backslash before a comma or a backslash makes it part of the label.
fn split_at_commas(text: &str) -> Vec<String> {
    let (mut items, mut item) = (Vec::new(), String::new());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            ',' => items.push(std::mem::take(&mut item)),
            '\\' => {
                item.push(characters.next_if(|next| matches!(next, ',' | '\\')).unwrap_or('\\'))
            }
            _ => item.push(character),
        }
    }
    items.push(item);
    items
}

/// What is on both sides of each comma that stands between two digits.
fn comma_neighbours(items: &[String]) -> impl Iterator<Item = (&str, &str)> {
    let is_digit = |character: char| character.is_ascii_digit();
    let neighbours = items.windows(2).map(|pair| (&*pair[0], &*pair[1]));
    neighbours
        .filter(move |(before, next)| before.ends_with(is_digit) && next.starts_with(is_digit))
}

/// Whether `item` starts with a number that is no label by itself.
fn starts_with_number(item: &str) -> bool {
    let (word, after) = first_word(item);
    Number::parse(word).is_ok() && !after.trim_start().starts_with(SIGNS)
}

fn ends_with_zero(item: &str) -> bool {
    item.rsplit(|character| is_separator(character) || SIGNS.contains(&character)).next()
        == Some("0")
}

/// Whether each comma can be a decimal one, and some comma can be nothing else.
fn has_decimal_commas(items: &[String]) -> bool {
    let is_certain = |(before, next): (&str, &str)| {
        let (word, after) = first_word(next);
        let could_be_thousands = word.trim_end_matches('%').len() == 3;
        let ends_pair = !after.trim_start_matches(' ').starts_with(|next| !is_separator(next));
        starts_with_number(next) && (ends_with_zero(before) || ends_pair && !could_be_thousands)
    };
    comma_neighbours(items).count() == items.len() - 1 && comma_neighbours(items).any(is_certain)
}

/// Labels and weights in turn, as in `a 4 b 2` and `a 4, b 2`.
fn alternating(items: &[String]) -> Option<Result<Vec<Pair>>> {
    let words = items.iter().flat_map(|item| item.split(is_separator));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let (pairs, rest) = words.as_chunks();
    let is_pair =
        |[label, weight]: &[&str; 2]| !Number::is_attempted(label) && Number::is_attempted(weight);
    (rest.is_empty() && pairs.iter().all(is_pair))
        .then(|| pairs.iter().map(|[label, weight]| Pair::new(label, weight)).collect())
}

/// Numbers with no labels get a, b, c and so on, as the columns of a spreadsheet do.
fn bare_numbers(items: &[String]) -> Result<Vec<Pair>> {
    let tight_commas = comma_neighbours(items).count();
    // No number has two decimal commas, so `4,0,2` is three weights.
    let has_two_in_a_word =
        items.iter().skip(1).rev().skip(1).any(|item| !item.contains(is_separator));
    let is_decimal = tight_commas == items.len() - 1
        && !has_two_in_a_word
        && comma_neighbours(items).any(|(before, _)| ends_with_zero(before));
    let could_be_fractions =
        items.len() > 2 && items.chunks(2).all(|pair| pair.len() == 2 && pair[0].trim() == "0");
    let text = items.join(if is_decimal { "." } else { " " });
    let (mut rest, mut pairs) = (text.trim_matches(is_separator), Vec::new());
    while !rest.is_empty() {
        let (word, after) = first_word(rest);
        ensure!(Number::is_attempted(word), "'{word}' has no weight; write LABEL=WEIGHT");
        pairs.push(Pair::new(&letters(pairs.len()), word)?);
        rest = after.trim_start_matches(is_separator);
    }
    ensure!(
        is_decimal || tight_commas == 0 || tight_commas + 1 == pairs.len() && !could_be_fractions,
        "a comma between digits could part two weights or belong to one; \
         use one separator throughout, and a point for decimals"
    );
    Ok(pairs)
}

pub fn letters(index: usize) -> String {
    let before = (index / 26).checked_sub(1).map(letters).unwrap_or_default();
    format!("{before}{}", char::from(b'a' + (index % 26) as u8))
}
