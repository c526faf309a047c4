//! Reading back what `explain --csv` wrote, whose symbols are spelled to be seen.

use super::row::Row;
use crate::render::grid::FORMULA_STARTS;

/// Gives each symbol its own character again, and returns whether the table is such a one.
pub fn restore_labels(rows: &mut [Row]) -> bool {
    let Some((place, [symbol, value], last_character)) =
        rows.iter().enumerate().find_map(|(place, row)| {
            let column = |title| {
                row.cells
                    .iter()
                    .position(|cell| cell.trim().replace(' ', "_").eq_ignore_ascii_case(title))
            };
            column("canonical_code")?;
            let values = [("byte", '\x7F'), ("code_point", char::MAX)];
            let (value, last) =
                values.into_iter().find_map(|(title, last)| Some((column(title)?, last)))?;
            Some((place, [column("symbol")?, value], last))
        })
    else {
        return false;
    };
    for row in &mut rows[place + 1..] {
        let character = row.cell(value).parse().ok().and_then(char::from_u32);
        let character = character.filter(|&character| character <= last_character);
        if let Some(label) = row.cells.get_mut(symbol) {
            *label = character.map_or_else(|| as_given(label), String::from);
        }
    }
    true
}

fn as_given(shown: &str) -> String {
    let formula = shown.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS));
    formula.unwrap_or(shown).replace("<sp>", " ")
}

/// A byte beyond ASCII stays `\xNN`, and must sort as that byte for ties to break as they did.
pub fn bytes_of(label: &str) -> Vec<u8> {
    let byte = label.strip_prefix("\\x").and_then(|digits| u8::from_str_radix(digits, 16).ok());
    byte.map_or_else(|| label.into(), |byte| vec![byte])
}
