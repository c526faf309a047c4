//! `huff explain`

mod decoding;
mod drawing;
mod encoding;
mod export;
mod html;
mod matches;
mod picture;
mod sorting;
mod subject;
mod tables;
mod terminal;
mod weights;

use std::path::PathBuf;

use anyhow::Result;
pub use decoding::parse_bits;
use huff::internal::explain::{Content, Explanation, Row};
use subject::Subject;
pub use weights::{Weights, parse_encoding};

use crate::args::{Explain, Order};
use crate::files::table;
use crate::messages::print;
use crate::render::page;
use crate::text::json_line;

/// Of the text, less its indent.
const LINE_WIDTH: usize = 78;

pub fn run(args: &Explain) -> Result<()> {
    let table = args.table.as_deref().map(table::load).transpose()?;
    let file = (args.text.is_none() && args.weights.is_none())
        .then(|| args.file.clone().or(args.weights_file.clone()).unwrap_or("-".into()));
    let page = page::create(&args.page, file.iter().chain(&args.table).map(PathBuf::as_path))?;
    let subject = Subject::gather(args, file.as_deref())?;
    let code = match &table {
        Some(table) => Explanation::of_table(table, &subject.weights),
        None => Explanation::huffman(&subject.weights),
    };
    let canonical = args.decode.is_some().then(|| code.with_canonical_tree());
    let lesson = Lesson { args, subject, code, canonical };

    if let Some(page) = page {
        let is_stdout = page.output.is_stdout;
        page::write(page, &lesson.title(), &html::sections(&lesson)?)?;
        if is_stdout {
            return Ok(());
        }
    }
    let text = if args.json {
        json_line(&export::json(&lesson)?)
    } else if args.csv {
        tables::symbols_csv(&lesson)
    } else if args.dot {
        export::dot(&lesson)
    } else {
        terminal::text(&lesson)?
    };
    print(&text)
}

/// An input and its code: all that any format is rendered from.
struct Lesson<'a> {
    args: &'a Explain,
    subject: Subject,
    code: Explanation,
    /// The same code on the tree of its canonical codewords, if there are bits to decode.
    canonical: Option<Explanation>,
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
        self.name_of(self.code.nodes[node].content)
    }

    fn name_of(&self, content: Content) -> Option<String> {
        match content {
            Content::Symbol(symbol) => Some(self.subject.display_name(symbol)),
            Content::Unused => Some("<unused>".to_owned()),
            Content::Children(_) => None,
        }
    }

    fn weight(&self, node: usize) -> String {
        self.subject.unit.exact(self.code.nodes[node].weight)
    }

    /// Whether the paths in the tree differ from the canonical codewords.
    fn has_two_codes(&self) -> bool {
        self.code.rows.iter().any(|row| row.tree_code != row.canonical_code)
    }

    fn notes(&self) -> impl Iterator<Item = &'static str> {
        let limited = "The tree is deeper than 32, so the lengths are the best within that limit.";
        let wide = "Some characters here take several bytes, and each byte is a symbol.\n\
                    Add --chars to take whole characters as the symbols.";
        let is_wide = self.args.table.is_none() && self.subject.splits_characters();
        self.code.is_limited().then_some(limited).into_iter().chain(is_wide.then_some(wide))
    }
}
