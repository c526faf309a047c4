//! Turning sizes and names into text and back.

use std::ffi::OsStr;
use std::fmt::Write;
use std::ops::Range;

/// Whether a terminal would act on `character`, or let it reorder or break a line.
pub fn needs_escape(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// A name as it is safe to show, with control characters and stray bytes escaped.
pub fn escape_for_terminal(name: impl AsRef<OsStr>) -> String {
    let escape = |character: char| match character {
        _ if !needs_escape(character) => character.to_string(),
        '\n' | '\r' | '\t' | '\u{80}'.. => character.escape_default().to_string(),
        _ => format!("\\x{:02x}", u32::from(character)),
    };
    escape_invalid_utf8(name).chars().map(escape).collect()
}

/// A name with only its stray bytes escaped, for formats that can quote any character.
pub fn escape_invalid_utf8(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_encoded_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// One line of JSON that is safe on a terminal. JSON itself leaves some control characters bare.
pub fn json_line(value: &serde_json::Value) -> String {
    let escape = |character: char| match needs_escape(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.to_string(),
    };
    value.to_string().chars().map(escape).collect()
}

/// Reads `4096`, `64K` or `64KiB` (times 1024), or `64KB` (times 1000), and so on up to `T`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text
        .split_at(text.find(|character: char| !character.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.trim_start().to_ascii_uppercase();
    let power = unit
        .chars()
        .next()
        .and_then(|letter| "KMGT".find(letter))
        .map_or(0, |index| index as u32 + 1);
    let base: Option<u64> = match &unit[power.min(1) as usize..] {
        "" | "IB" => Some(1024),
        "B" => Some(1000),
        _ => None,
    };
    let size = base.and_then(|base| digits.parse::<u64>().ok()?.checked_mul(base.pow(power)));
    size.ok_or_else(|| "expected a whole number of bytes, such as 4096, 64K, 10M or 2G".to_owned())
}

pub fn parse_range(text: &str) -> Result<Range<u64>, String> {
    let (start, length) = text.split_once(':').ok_or("expected START:LENGTH, such as 1M:4096")?;
    let start = parse_size(start)?;
    Ok(start..start.checked_add(parse_size(length)?).ok_or("the range ends beyond any file")?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        let good =
            [("0", 0), ("7B", 7), ("2k", 2048), ("2KiB", 2048), ("2 kB", 2000), ("1T", 1 << 40)];
        for (text, size) in good {
            assert_eq!(parse_size(text), Ok(size));
        }
        for text in ["", "K", "-1", "1.5M", "1X", "1é", "99999999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
