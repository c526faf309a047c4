//! The output: codeword by codeword, as bits, and as bytes.

use unicode_width::UnicodeWidthStr;

use super::{LINE_WIDTH, Lesson};

const SYMBOLS_SHOWN: usize = 48;
const BITS_SHOWN: usize = 128;
const BYTES_SHOWN: usize = 128;

pub struct Output {
    /// At least as many as any format shows, as ones and zeros.
    bits: String,
    total_bits: u128,
}

impl Output {
    /// The start of the output, if the input was more than weights.
    pub fn of(Lesson { subject, code, .. }: &Lesson) -> Option<Self> {
        Some(Self { bits: code.bits_of(subject.start.as_ref()?), total_bits: code.coded_bits() })
    }

    pub fn first_bits(&self) -> &str {
        &self.bits[..self.bits.len().min(BITS_SHOWN)]
    }

    pub fn pad_bits(&self) -> u8 {
        (self.total_bits.wrapping_neg() % 8) as u8
    }

    /// Up to `max_bytes` bytes, and whether there are more.
    pub fn hex(&self, max_bytes: usize) -> (String, bool) {
        let byte = |bits: &[u8]| {
            bits.iter().zip((0..8).rev()).map(|(bit, place)| (bit & 1) << place).sum::<u8>()
        };
        let bytes = self.bits.as_bytes().chunks(8).take(max_bytes);
        let hex = bytes.map(|bits| format!("{:02X}", byte(bits))).collect();
        (hex, self.total_bits > 8 * max_bytes as u128)
    }

    /// Headings with their text.
    pub fn parts(&self) -> [(&'static str, String); 2] {
        let (hex, is_truncated) = self.hex(BYTES_SHOWN);
        let rest = |is_truncated| if is_truncated { " ..." } else { "" };
        let bits = grouped(self.first_bits(), 8, 8) + rest(self.total_bits > BITS_SHOWN as u128);
        [
            ("First bits of the output", bits),
            ("Output in hex", grouped(&hex, 64, 1) + rest(is_truncated)),
        ]
    }
}

/// ASCII `digits` in groups of `size`, with `per_line` groups to a line.
fn grouped(digits: &str, size: usize, per_line: usize) -> String {
    let groups: Vec<_> = digits.as_bytes().chunks(size).map(String::from_utf8_lossy).collect();
    groups.chunks(per_line).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n")
}

pub const CODEWORDS_HEADING: &str = "Encoding, with the canonical code";

/// The first symbols of the input, each with its codeword.
pub fn codewords(Lesson { subject, code, .. }: &Lesson) -> Option<Vec<[String; 2]>> {
    let start = subject.start.as_ref()?;
    let pair = |&symbol: &usize| [subject.display_name(symbol), code.bits_of(&[symbol])];
    let rest = (start.len() > SYMBOLS_SHOWN).then(|| ["...".to_owned(), String::new()]);
    Some(start.iter().take(SYMBOLS_SHOWN).map(pair).chain(rest).collect())
}

/// Pairs of lines, with each codeword under its symbol.
pub fn aligned(codewords: &[[String; 2]]) -> String {
    let mut paragraphs: Vec<[String; 2]> = Vec::new();
    for pair in codewords {
        let width = pair[0].width().max(pair[1].len());
        let padded =
            pair.each_ref().map(|text| text.clone() + &" ".repeat(width + 1 - text.width()));
        match paragraphs.last_mut().filter(|[_, codes]| codes.len() + width <= LINE_WIDTH) {
            Some(lines) => lines.iter_mut().zip(padded).for_each(|(line, text)| *line += &text),
            None => paragraphs.push(padded),
        }
    }
    let join = |[names, codes]: &[String; 2]| format!("{}\n{}", names.trim_end(), codes.trim_end());
    paragraphs.iter().map(join).collect::<Vec<_>>().join("\n\n")
}
