//! Decimal marks and marks of thousands, which countries use in opposite ways.

use super::number::Number;

const THOUSANDS_MARKS: [char; 7] = [',', '.', ' ', '\u{A0}', '\u{202F}', '\'', '’'];

/// What some weights show of their decimal mark.
pub enum Evidence {
    Decimal(char),
    /// Those with a mark are all like `1,250` or `1.250`, which prove nothing.
    Unsure(Unsure),
}

pub struct Unsure {
    /// The place of the weight to name, which has a comma if any has.
    pub place: usize,
    /// Some weight has no mark, so the two readings give different codes.
    pub is_mixed: bool,
    /// What writes 340 with no decimals would not give 1.25 three.
    pub suggests_thousands: bool,
}

pub fn weigh(weights: &[&str]) -> Evidence {
    let other = |mark| if mark == '.' { ',' } else { '.' };
    for weight in weights {
        let Some((at, mark)) = weight.char_indices().rfind(|(_, mark)| matches!(mark, '.' | ','))
        else {
            continue;
        };
        if weight[..at].contains(mark) {
            return Evidence::Decimal(other(mark));
        }
        if weight[..at].contains(other(mark)) || ungrouped(weight, mark).is_none() {
            return Evidence::Decimal(mark);
        }
    }
    let first_with = |mark| weights.iter().position(|weight| weight.contains(mark));
    let Some(place) = first_with(',').or(first_with('.')) else {
        return Evidence::Decimal('.');
    };
    let is_mixed = weights.iter().any(|&weight| weight != "0" && !weight.contains(['.', ',']));
    let is_padded = weights.iter().any(|weight| weight.contains('.') && weight.ends_with('0'));
    Evidence::Unsure(Unsure { place, is_mixed, suggests_thousands: is_mixed && is_padded })
}

/// Whether `cell` is a number, whichever marks it has.
pub fn is_figure(cell: &str) -> bool {
    let unsigned = cell.trim_start().trim_start_matches(['-', '−']);
    Number::is_attempted(cell)
        && !cell.ends_with(',')
        && ['.', ','].into_iter().any(|mark| Number::parse(&with_point(unsigned, mark)).is_ok())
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
pub fn with_point(weight: &str, decimal_mark: char) -> String {
    let weight = weight.trim();
    let (whole, fraction) = weight.split_at(weight.find(decimal_mark).unwrap_or(weight.len()));
    let digits = THOUSANDS_MARKS.into_iter().find_map(|mark| ungrouped(whole, mark));
    digits.unwrap_or(whole.to_owned()) + &fraction.replacen(decimal_mark, ".", 1)
}
