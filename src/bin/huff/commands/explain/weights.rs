//! The value of `--weights`.

use std::collections::BTreeMap;

use huff::internal::explain::MAX_TOTAL;

use crate::text::escape_for_terminal;

/// Keeps the smallest weight well within the range of the floats that figures are worked in.
const MAX_DECIMAL_PLACES: usize = 100;

/// Labels in order, with their weights as whole numbers of the smallest decimal place among them.
/// Sums and comparisons are then exact: 0.1 + 0.2 ties with 0.3.
#[derive(Clone)]
pub struct Weights {
    pub by_label: BTreeMap<String, u128>,
    pub places: usize,
}

impl Weights {
    pub fn parse(text: &str) -> Result<Self, String> {
        let items = split_items(text);
        let mut written = BTreeMap::new();
        for item in items.iter().filter(|item| !item.trim().is_empty()) {
            let (label, weight) = item.rsplit_once('=').ok_or_else(|| {
                format!(
                    "'{}' has no weight; write LABEL=WEIGHT, with a point for decimals",
                    escape_for_terminal(item)
                )
            })?;
            // Spaces around a label are layout, unless they are all it has.
            let label = if label.trim().is_empty() { label } else { label.trim() };
            if label.is_empty() {
                return Err(format!("'{}' has no label", escape_for_terminal(item)));
            }
            let digits = split_number(weight.trim())
                .ok_or_else(|| format!("the weight of '{}' is '{}', but must be a number above zero, such as 4 or 0.25", escape_for_terminal(label), escape_for_terminal(weight)))?;
            if written.insert(label, digits).is_some() {
                return Err(format!("the label '{}' is repeated", escape_for_terminal(label)));
            }
        }
        let places = written
            .values()
            .map(|(_, fraction)| fraction.len())
            .max()
            .ok_or("no weights are given; write them as a=4,b=2")?;
        let too_long = "the weights have too many digits: their sum can have 30";
        let (mut by_label, mut total) = (BTreeMap::new(), 0u128);
        for (label, (whole, fraction)) in written {
            let digits = [whole, fraction, &"0".repeat(places - fraction.len())].concat();
            let weight: u128 = digits.parse().map_err(|_| too_long)?;
            total = total
                .checked_add(weight)
                .filter(|&total| total < MAX_TOTAL && places <= MAX_DECIMAL_PLACES)
                .ok_or(too_long)?;
            by_label.insert(label.to_owned(), weight);
        }
        Ok(Self { by_label, places })
    }
}

/// Splits at commas. A backslash before a comma or a backslash makes it part of the label.
fn split_items(text: &str) -> Vec<String> {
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

/// The digits before and after the point, if `text` is a plain number above zero.
fn split_number(text: &str) -> Option<(&str, &str)> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut digits = whole.bytes().chain(fraction.bytes());
    let is_valid =
        digits.clone().all(|digit| digit.is_ascii_digit()) && digits.any(|digit| digit != b'0');
    is_valid.then_some((whole, fraction.trim_end_matches('0')))
}
