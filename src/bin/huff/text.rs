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
    escape_each(escape_invalid_utf8(name), |character| match character {
        '\n' | '\r' | '\t' | '\u{80}'.. => character.escape_default().to_string(),
        _ => format!("\\x{:02x}", u32::from(character)),
    })
}

fn escape_each(text: String, escape: impl Fn(char) -> String) -> String {
    if !text.contains(needs_escape) {
        return text;
    }
    let spell =
        |character| if needs_escape(character) { escape(character) } else { character.into() };
    text.chars().map(spell).collect()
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
    escape_each(value.to_string(), |character| format!("\\u{:04x}", u32::from(character)))
}

pub fn json_string(name: impl AsRef<OsStr>) -> String {
    json_line(&escape_invalid_utf8(name).into())
}

/// More names than this would bury the message that they are in.
pub const MOST_NAMED: usize = 5;

/// The first names, and how many more there are.
pub fn first_few(mut names: impl ExactSizeIterator<Item = String>) -> String {
    let mut few: Vec<_> = names.by_ref().take(MOST_NAMED).collect();
    few.extend((names.len() > 0).then(|| format!("and {} more", names.len())));
    few.join(", ")
}

/// Reads `4096`, `64K` or `1.5GiB` (times 1024), or `64KB` (times 1000).
pub fn parse_size(text: &str) -> Result<u64, String> {
    let units = parse_size::Config::new();
    let units = if text.ends_with(['b', 'B']) { units.with_decimal() } else { units.with_binary() };
    let size = units.parse_size(text);
    size.map_err(|_| "expected a number of bytes, such as 4096, 64K, 10M or 1.5G".to_owned())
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
        let good = [
            ("0", 0),
            ("7B", 7),
            ("2k", 2048),
            ("2KiB", 2048),
            ("2 kB", 2000),
            ("1.5M", 3 << 19),
            ("1T", 1 << 40),
        ];
        for (text, size) in good {
            assert_eq!(parse_size(text), Ok(size));
        }
        for text in ["", "K", "-1", "1X", "1é", "99999999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
