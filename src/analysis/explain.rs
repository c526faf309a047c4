//! A code laid open: its tree, its codewords and what it achieves.
//!
//! Symbols are numbers, in the order that breaks ties. What they stand for is the caller's affair.

use crate::Table;
use crate::huffman::canonical::codewords;
use crate::huffman::tree::Tree;
use crate::huffman::{MAX_LENGTH, optimal_lengths};

/// The weights must sum to less than this.
pub const MAX_TOTAL: u128 = 1 << 100;

/// A symbol whose weight is not zero.
pub struct Row {
    pub symbol: usize,
    pub weight: u128,
    /// The path to its leaf: 0 for left, 1 for right.
    pub tree_code: String,
    pub canonical_code: String,
}

pub struct Node {
    pub weight: u128,
    pub content: Content,
    pub parent: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Content {
    Symbol(usize),
    Children([usize; 2]),
    /// A part of a shared table's tree that the input does not use.
    Unused,
}

impl Node {
    pub fn children(&self) -> Option<[usize; 2]> {
        if let Content::Children(children) = self.content { Some(children) } else { None }
    }
}

pub struct Explanation {
    /// By symbol.
    pub rows: Vec<Row>,
    /// Children come before their parent, so the root is last. In a Huffman tree the leaves come
    /// first, and then the merges in the order they were made.
    pub nodes: Vec<Node>,
}

impl Explanation {
    /// The tree and code that classic mode would use.
    pub fn huffman(weights: &[u128]) -> Self {
        let tree = Tree::new(weights.iter().copied());
        let node = |index| Node {
            weight: tree.weight(index),
            content: tree
                .children(index)
                .map_or(Content::Symbol(tree.symbol(index)), Content::Children),
            parent: None,
        };
        Self::new(
            (0..tree.node_count()).map(node).collect(),
            &spelled(&optimal_lengths(weights, MAX_LENGTH)),
        )
    }

    /// What `table` does with these 256 weights.
    pub fn of_table(table: &Table, weights: &[u128]) -> Self {
        Self::of_codewords(&spelled(table.code().lengths()), weights)
    }

    /// The same code, on the tree whose paths are the canonical codewords.
    pub fn with_canonical_tree(&self) -> Self {
        let symbols = self.rows.last().map_or(0, |row| row.symbol + 1);
        let (mut codes, mut weights) = (vec![String::new(); symbols], vec![0; symbols]);
        for row in &self.rows {
            (codes[row.symbol], weights[row.symbol]) = (row.canonical_code.clone(), row.weight);
        }
        Self::of_codewords(&codes, &weights)
    }

    fn of_codewords(codes: &[String], weights: &[u128]) -> Self {
        let used: Vec<usize> = (0..weights.len()).filter(|&symbol| weights[symbol] > 0).collect();
        let mut nodes = Vec::new();
        if !used.is_empty() {
            grow(&mut nodes, used, 0, codes, weights);
        }
        Self::new(nodes, codes)
    }

    fn new(mut nodes: Vec<Node>, canonical: &[String]) -> Self {
        let mut paths = vec![String::new(); nodes.len()];
        let mut rows = Vec::new();
        for index in (0..nodes.len()).rev() {
            let path = std::mem::take(&mut paths[index]);
            match nodes[index].content {
                Content::Children(children) => {
                    for (bit, child) in children.into_iter().enumerate() {
                        nodes[child].parent = Some(index);
                        paths[child] = format!("{path}{bit}");
                    }
                }
                Content::Symbol(symbol) => {
                    let tree_code = if path.is_empty() { "0".to_owned() } else { path };
                    rows.push(Row {
                        symbol,
                        weight: nodes[index].weight,
                        tree_code,
                        canonical_code: canonical[symbol].clone(),
                    });
                }
                Content::Unused => {}
            }
        }
        rows.sort_by_key(|row| row.symbol);
        Self { rows, nodes }
    }

    pub fn root(&self) -> Option<usize> {
        self.nodes.len().checked_sub(1)
    }

    pub fn total_weight(&self) -> u128 {
        self.nodes.last().map_or(0, |root| root.weight)
    }

    pub fn probability(&self, row: &Row) -> f64 {
        row.weight as f64 / self.total_weight() as f64
    }

    /// The weighted path length.
    pub fn coded_bits(&self) -> u128 {
        self.rows.iter().map(|row| row.weight * row.canonical_code.len() as u128).sum()
    }

    /// Bits a symbol.
    pub fn mean_length(&self) -> f64 {
        self.coded_bits() as f64 / self.total_weight().max(1) as f64
    }

    /// Bits a symbol: the least that any code for these weights can average.
    pub fn entropy(&self) -> f64 {
        let information = |row| self.probability(row) * self.probability(row).recip().log2();
        self.rows.iter().map(information).fold(0.0, |sum, bits| sum + bits)
    }

    /// The length of the shortest code whose codewords are all equally long.
    pub fn fixed_length(&self) -> u32 {
        self.rows.len().next_power_of_two().ilog2().max(u32::from(!self.rows.is_empty()))
    }

    /// Whether the tree is deeper than a codeword may be long, so that the lengths differ from it.
    pub fn is_limited(&self) -> bool {
        self.rows.iter().any(|row| row.tree_code.len() > MAX_LENGTH)
    }

    /// The canonical codewords of `symbols`, end to end.
    pub fn bits_of(&self, symbols: &[usize]) -> String {
        let row = |symbol| self.rows.binary_search_by_key(symbol, |row| row.symbol).ok();
        symbols
            .iter()
            .filter_map(row)
            .map(|index| self.rows[index].canonical_code.as_str())
            .collect()
    }
}

/// The canonical codewords as text.
fn spelled(lengths: &[u8]) -> Vec<String> {
    let spell =
        |(codeword, &length): (u32, &u8)| format!("{codeword:0width$b}", width = length.into());
    codewords(lengths).into_iter().zip(lengths).map(spell).collect()
}

/// Adds the subtree of `symbols`, whose codes agree up to `depth`, and returns its root.
fn grow(
    nodes: &mut Vec<Node>,
    symbols: Vec<usize>,
    depth: usize,
    codes: &[String],
    weights: &[u128],
) -> usize {
    let weight = symbols.iter().map(|&symbol| weights[symbol]).sum();
    let content = match symbols[..] {
        [] => Content::Unused,
        [symbol] if codes[symbol].len() == depth => Content::Symbol(symbol),
        _ => {
            let (left, right) =
                symbols.iter().partition(|&&symbol| codes[symbol].as_bytes()[depth] == b'0');
            Content::Children(
                [left, right].map(|side| grow(nodes, side, depth + 1, codes, weights)),
            )
        }
    };
    nodes.push(Node { weight, content, parent: None });
    nodes.len() - 1
}
