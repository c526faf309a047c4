//! `--decode`: walking a string of bits down a tree.

use huff::internal::explain::{Content, Explanation};
use serde_json::{Value, json};

use super::Lesson;
use super::subject::Subject;
use crate::render::grid::Column::{Number, Text};
use crate::render::grid::Grid;

/// Keeps the ones and zeros. Spaces may group them, as they do in the output.
pub fn parse_bits(text: &str) -> Result<String, String> {
    let bits: String = text.chars().filter(|&bit| !bit.is_whitespace() && bit != '_').collect();
    match bits.chars().find(|bit| !matches!(bit, '0' | '1')) {
        Some(stray) => Err(format!("{stray:?} is not a bit; write only 0 and 1")),
        None if bits.is_empty() => Err("no bits are given".to_owned()),
        None => Ok(bits),
    }
}

/// The walk from the root along one codeword, or as much of it as there is.
struct Descent<'a> {
    /// How many bits come before it.
    start: usize,
    bits: &'a str,
    /// The root, and then the node that each bit leads to.
    nodes: Vec<usize>,
}

pub struct Decoding<'a> {
    subject: &'a Subject,
    code: &'a Explanation,
    /// `canonical` or `tree`.
    name: &'static str,
    /// All but the last end at a symbol.
    descents: Vec<Descent<'a>>,
}

impl<'a> Decoding<'a> {
    /// With the canonical code, which the output is written in, and with the tree's own if that
    /// is another.
    pub fn all(lesson: &'a Lesson) -> Vec<Self> {
        let (Some(bits), Some(canonical)) = (&lesson.args.decode, &lesson.canonical) else {
            return Vec::new();
        };
        let mut all = vec![Self::new(&lesson.subject, canonical, "canonical", bits)];
        if lesson.has_two_codes() {
            all.push(Self::new(&lesson.subject, &lesson.code, "tree", bits));
        }
        all
    }

    fn new(subject: &'a Subject, code: &'a Explanation, name: &'static str, bits: &'a str) -> Self {
        let (mut descents, mut start) = (Vec::new(), 0);
        while let Some(root) = code.root().filter(|_| start < bits.len()) {
            let (mut node, mut nodes) = (root, vec![root]);
            for bit in bits[start..].bytes() {
                let Some(children) = code.nodes[node].children() else { break };
                node = children[usize::from(bit == b'1')];
                nodes.push(node);
            }
            let end = start + nodes.len() - 1;
            descents.push(Descent { start, bits: &bits[start..end], nodes });
            let is_symbol = matches!(code.nodes[node].content, Content::Symbol(_));
            start = if is_symbol { end } else { bits.len() };
        }
        Self { subject, code, name, descents }
    }

    pub fn heading(&self) -> &'static str {
        match self.name {
            "tree" => "Decoding, if the bits are in the tree code",
            _ => "Decoding, with the canonical code",
        }
    }

    fn end_of(&self, descent: &Descent) -> Content {
        self.code.nodes[descent.nodes[descent.bits.len()]].content
    }

    fn symbol_of(&self, descent: &Descent) -> Option<usize> {
        if let Content::Symbol(symbol) = self.end_of(descent) { Some(symbol) } else { None }
    }

    fn symbols(&self) -> impl Iterator<Item = usize> {
        self.descents.iter().filter_map(|descent| self.symbol_of(descent))
    }

    fn unfinished(&self) -> Option<&Descent<'_>> {
        self.descents.last().filter(|descent| self.symbol_of(descent).is_none())
    }

    /// A row for each codeword. A node is shown by its weight, as in the drawing.
    pub fn steps(&self) -> Grid {
        let weight = |node: usize| self.subject.unit.exact(self.code.nodes[node].weight);
        let cells = |descent: &Descent| {
            let edges = descent.bits.chars().zip(&descent.nodes[1..]);
            let path: String =
                edges.map(|(bit, &node)| format!(" ─{bit}→ ({})", weight(node))).collect();
            let symbol = self.symbol_of(descent).map(|symbol| self.subject.display_name(symbol));
            [
                (descent.start + 1).to_string(),
                descent.bits.to_owned(),
                symbol.unwrap_or_default(),
                format!("({}){path}", weight(descent.nodes[0])),
            ]
        };
        let columns = [Number("at bit"), Text("bits"), Text("symbol"), Text("way from the root")];
        Grid::new(columns, self.descents.iter().map(cells))
    }

    /// What was decoded, and why it stopped if it did.
    pub fn outcome(&self) -> String {
        const MAX_CANDIDATES: usize = 8;
        let names: Vec<_> =
            self.symbols().map(|symbol| self.subject.display_name(symbol)).collect();
        let gap = if names.iter().all(|name| name.chars().count() == 1) { "" } else { " " };
        let decoded = format!(
            "Decoded: {}",
            if names.is_empty() { "nothing".to_owned() } else { names.join(gap) }
        );
        let Some(last @ Descent { start, bits, .. }) = self.unfinished() else {
            return decoded;
        };
        let place = format!("{bits}, from bit {}", start + 1);
        if let Content::Unused = self.end_of(last) {
            return format!(
                "{decoded}\nIt stops at {place}, which leads to no symbol of the input."
            );
        }
        let below = self.code.rows.iter().filter(|row| row.tree_code.starts_with(bits));
        let mut names: Vec<_> = below.map(|row| self.subject.display_name(row.symbol)).collect();
        if names.len() > MAX_CANDIDATES {
            names.splice(MAX_CANDIDATES.., ["...".to_owned()]);
        }
        format!(
            "{decoded}\nThe bits end in the middle of a codeword: {place}.\nMore bits would lead to one of: {}",
            names.join(" ")
        )
    }

    pub fn json(&self) -> Value {
        let step = |descent: &Descent| {
            let symbol = self.symbol_of(descent).map(|symbol| self.subject.literal(symbol));
            json!({ "start": descent.start, "bits": descent.bits, "symbol": symbol })
        };
        json!({
            "code": self.name,
            "symbols": self.symbols().map(|symbol| self.subject.literal(symbol)).collect::<Value>(),
            "steps": self.descents.iter().map(step).collect::<Value>(),
            "complete": self.unfinished().is_none(),
        })
    }
}
