//! `huff explain`

mod drawing;
mod export;
mod html;
mod subject;
mod tables;
mod weights;

use std::path::PathBuf;

use anyhow::Result;
use huff::internal::explain::{Content, Explanation, Row};
use subject::Subject;
use unicode_width::UnicodeWidthChar;
pub use weights::Weights;

use crate::args::{Explain, Order};
use crate::files::table;
use crate::messages::print;
use crate::render::page;
use crate::text::json_line;

/// How much of the output is shown as bits, and as bytes in hex.
const BITS_SHOWN: usize = 128;
const BYTES_SHOWN: usize = 128;
const LINE_WIDTH: usize = 78;

pub fn run(args: &Explain) -> Result<()> {
    let table = args.table.as_deref().map(table::load).transpose()?;
    let file = (args.text.is_none() && args.weights.is_none())
        .then(|| args.file.clone().unwrap_or("-".into()));
    let page = page::create(&args.page, file.iter().chain(&args.table).map(PathBuf::as_path))?;
    let subject = Subject::gather(args, file.as_deref())?;
    let code = match &table {
        Some(table) => Explanation::of_table(table, &subject.weights),
        None => Explanation::huffman(&subject.weights),
    };
    let lesson = Lesson { args, subject, code };

    if let Some(page) = page {
        let is_stdout = page.is_stdout;
        page::write(page, &lesson.title(), &html::sections(&lesson)?)?;
        if is_stdout {
            return Ok(());
        }
    }
    let text = if args.json {
        json_line(&export::json(&lesson))
    } else if args.csv {
        tables::symbols(&lesson).csv()
    } else if args.dot {
        export::dot(&lesson)
    } else {
        lesson.text()
    };
    print(&text)
}

/// An input and its code: all that any format is rendered from.
struct Lesson<'a> {
    args: &'a Explain,
    subject: Subject,
    code: Explanation,
}

impl Lesson<'_> {
    fn title(&self) -> String {
        let kind = if self.args.table.is_some() { "The shared table's" } else { "Huffman" };
        format!("{kind} code for {}", self.subject.name)
    }

    fn rows(&self) -> Vec<&Row> {
        let mut rows: Vec<&Row> = self.code.rows.iter().collect();
        if self.args.sort == Order::Length {
            rows.sort_by_key(|row| row.canonical_code.len());
        }
        rows
    }

    /// What to call a leaf. A branch has no name.
    fn leaf_name(&self, node: usize) -> Option<String> {
        match self.code.nodes[node].content {
            Content::Symbol(symbol) => Some(self.subject.display_name(symbol)),
            Content::Unused => Some("<unused>".to_owned()),
            Content::Children(_) => None,
        }
    }

    fn weight(&self, node: usize) -> String {
        self.subject.decimal(self.code.nodes[node].weight)
    }

    /// The start of the output, if the input was more than weights.
    fn output(&self) -> Option<Output> {
        let bits = self.code.bits_of(self.subject.start.as_ref()?);
        Some(Output { bits, total_bits: self.code.coded_bits() })
    }

    /// The output as headings with their text.
    fn output_parts(&self) -> Vec<(&'static str, String)> {
        let Some(output) = self.output() else {
            return Vec::new();
        };
        let (hex, is_truncated) = output.hex(BYTES_SHOWN);
        let rest = |is_truncated| if is_truncated { " ..." } else { "" };
        vec![
            (
                "First bits of the output",
                grouped(output.first_bits(), 8, 8) + rest(output.total_bits > BITS_SHOWN as u128),
            ),
            ("Output in hex", grouped(&hex, 64, 1) + rest(is_truncated)),
        ]
    }

    fn text(&self) -> String {
        let mut parts = vec![
            (self.title(), tables::symbols(self).text()),
            ("Size".to_owned(), tables::figures(self).text()),
        ];
        let mut add = |heading: &str, text| parts.push((heading.to_owned(), text));
        if self.code.rows.is_empty() {
            parts[0].1 = "The input is empty, so there is nothing to code.".to_owned();
        } else {
            if self.code.is_limited() {
                add(
                    "Note",
                    "The tree is deeper than 32, so the lengths are the best within that limit."
                        .to_owned(),
                );
            }
            if self.args.steps {
                add("Merges", tables::merges(self).text());
            }
            if self.args.nodes {
                add("Nodes", tables::nodes(self).text());
            }
            add("Tree in preorder", wrapped(&drawing::preorder(self)));
            add("Tree", drawing::with_boxes(self));
            self.output_parts().into_iter().for_each(|(heading, text)| add(heading, text));
        }
        let indented = |(heading, text): &(String, String)| {
            format!("{heading}\n\n  {}", text.replace('\n', "\n  "))
        };
        parts.iter().map(indented).collect::<Vec<_>>().join("\n\n")
    }
}

struct Output {
    /// At least as many as any format shows, as ones and zeros.
    bits: String,
    total_bits: u128,
}

impl Output {
    fn first_bits(&self) -> &str {
        &self.bits[..self.bits.len().min(BITS_SHOWN)]
    }

    fn pad_bits(&self) -> u8 {
        (self.total_bits.wrapping_neg() % 8) as u8
    }

    /// Up to `max_bytes` bytes, and whether there are more.
    fn hex(&self, max_bytes: usize) -> (String, bool) {
        let byte = |bits: &[u8]| {
            bits.iter().zip((0..8).rev()).map(|(bit, place)| (bit & 1) << place).sum::<u8>()
        };
        let hex = self
            .bits
            .as_bytes()
            .chunks(8)
            .take(max_bytes)
            .map(|bits| format!("{:02X}", byte(bits)))
            .collect();
        (hex, self.total_bits > 8 * max_bytes as u128)
    }
}

/// ASCII `digits` in groups of `size`, with `per_line` groups to a line.
fn grouped(digits: &str, size: usize, per_line: usize) -> String {
    let groups: Vec<_> = digits.as_bytes().chunks(size).map(String::from_utf8_lossy).collect();
    groups.chunks(per_line).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n")
}

/// Breaks a long preorder before opening parentheses, where no name is cut in two.
fn wrapped(preorder: &str) -> String {
    const ROOM_FOR_A_SUBTREE: usize = 18;
    let width_of = |character: char| character.width().unwrap_or(0);
    if preorder.chars().map(width_of).sum::<usize>() <= LINE_WIDTH {
        return preorder.to_owned();
    }
    let (mut text, mut width) = (String::new(), 0);
    for character in preorder.chars() {
        if character == '(' && width > LINE_WIDTH - ROOM_FOR_A_SUBTREE && !text.ends_with('\\') {
            text.push('\n');
            width = 0;
        }
        text.push(character);
        width += width_of(character);
    }
    text
}
