//! "Adaptive coding": a tree that changes after every byte.

use super::read::Bits;
use super::{Result, require};

const ROOT: usize = 0;
const BYTES_PER_TREE: usize = 1 << 24;

/// What carries over from one `A` block of a frame to the next.
pub struct AdaptiveDecoder {
    tree: Tree,
    previous_offset: usize,
}

impl AdaptiveDecoder {
    pub fn new() -> Self {
        Self { tree: Tree::new(), previous_offset: 0 }
    }

    pub fn decode_block(&mut self, body: &[u8], offset: usize, size: usize) -> Result<Vec<u8>> {
        if offset / BYTES_PER_TREE != self.previous_offset / BYTES_PER_TREE {
            self.tree = Tree::new();
        }
        self.previous_offset = offset;

        let mut bits = Bits::high_first(body);
        let mut bytes = Vec::new();
        for _ in 0..size {
            let byte = self.tree.read_byte(&mut bits)?;
            self.tree.update(byte);
            bytes.push(byte);
        }
        bits.padding()?;
        bits.require_used_up()?;
        Ok(bytes)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Branch { first_child: usize },
    Leaf(u8),
    NotYetTransmitted,
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    weight: u32,
}

impl Node {
    fn new(kind: Kind) -> Self {
        Self { kind, weight: 0 }
    }

    fn is_leaf(self) -> bool {
        !matches!(self.kind, Kind::Branch { .. })
    }

    fn passes(self, other: Node) -> bool {
        if self.is_leaf() {
            !other.is_leaf() && other.weight == self.weight
        } else {
            other.is_leaf() && other.weight == self.weight + 1
        }
    }
}

struct Tree {
    /// The node in each place. NYT is always in the last.
    nodes: Vec<Node>,
    /// The page's `parent(p)` for each place, kept up to date to save a search at every step.
    parents: Vec<usize>,
}

impl Tree {
    fn new() -> Self {
        Self { nodes: vec![Node::new(Kind::NotYetTransmitted)], parents: vec![ROOT] }
    }

    fn read_byte(&self, bits: &mut Bits) -> Result<u8> {
        let mut place = ROOT;
        loop {
            match self.nodes[place].kind {
                Kind::Branch { first_child } => {
                    place = if bits.bit()? { first_child } else { first_child + 1 };
                }
                Kind::Leaf(byte) => return Ok(byte),
                Kind::NotYetTransmitted => {
                    let byte = bits.field(8)? as u8;
                    require(self.place_of(byte).is_none(), "a known byte is sent as new")?;
                    return Ok(byte);
                }
            }
        }
    }

    fn update(&mut self, byte: u8) {
        let nyt = self.nodes.len() - 1;
        let (mut place, leaf_last) = match self.place_of(byte) {
            None => {
                self.nodes[nyt] = Node::new(Kind::Branch { first_child: nyt + 1 });
                self.nodes.push(Node::new(Kind::Leaf(byte)));
                self.nodes.push(Node::new(Kind::NotYetTransmitted));
                self.parents.extend([nyt, nyt]);
                (nyt, true)
            }
            Some(leaf) => {
                let lowest = self.lowest_leaf_as_heavy_as(leaf);
                self.swap(leaf, lowest);
                // NYT's sibling weighs as much as its parent, and must not pass it.
                if lowest + 1 == nyt { (self.parents[lowest], true) } else { (lowest, false) }
            }
        };
        while place != ROOT {
            place = self.increment(place);
        }
        self.nodes[ROOT].weight += 1;
        if leaf_last && let Some(leaf) = self.place_of(byte) {
            self.increment(leaf);
        }
    }

    /// Returns the place to increment next.
    fn increment(&mut self, old_place: usize) -> usize {
        let node = self.nodes[old_place];
        let mut place = old_place;
        while place != ROOT && node.passes(self.nodes[place - 1]) {
            self.swap(place, place - 1);
            place -= 1;
        }
        self.nodes[place].weight += 1;
        self.parents[if node.is_leaf() { place } else { old_place }]
    }

    fn swap(&mut self, one: usize, other: usize) {
        self.nodes.swap(one, other);
        for place in [one, other] {
            if let Kind::Branch { first_child } = self.nodes[place].kind {
                self.parents[first_child] = place;
                self.parents[first_child + 1] = place;
            }
        }
    }

    fn place_of(&self, byte: u8) -> Option<usize> {
        self.nodes.iter().position(|node| node.kind == Kind::Leaf(byte))
    }

    fn lowest_leaf_as_heavy_as(&self, leaf: usize) -> usize {
        let weight = self.nodes[leaf].weight;
        let is_match = |node: &Node| node.is_leaf() && node.weight == weight;
        self.nodes[..leaf].iter().position(is_match).unwrap_or(leaf)
    }
}
