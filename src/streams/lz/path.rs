//! Parsing by shortest path.
//!
//! Each position is a node, each literal and match an edge, and the bits that it takes its length. One
//! pass from left to right finds the cheapest way to every node. The prices come from the codes, and
//! the codes from the parse, so it goes round a few times.

use std::ops::Range;

use super::prices::{PerSymbol, Prices, length_symbol};
use super::tree::{COMPARED, Match, Tree, match_len};
use crate::kernel::{
    FIRST_OFFSETS, Kernel, MIN_MATCH, REPEATS, Sequences, classify, offset_number,
};
use crate::memory;

/// How often a stretch is parsed, and the first of a block, which starts from a guess.
const ROUNDS: usize = 2;
const FIRST_ROUNDS: usize = 3;

/// Of bytes that were not searched, one position in this many goes into the tree.
const SKIM_STRIDE: usize = 8;

/// A match this long is surely taken, so only the positions at its ends are searched: the first few,
/// where a better one may start, and the last, where the next one may.
const LONG: usize = 128;
const SEARCHED_START: usize = 4;
const SEARCHED_END: usize = 32;

/// The middle of a long match that is to be passed over.
#[derive(Default)]
struct Middle(Range<usize>);

impl Middle {
    /// The next position to search after one whose longest match has `len` bytes.
    fn next(&mut self, position: usize, len: usize) -> usize {
        if len >= LONG && position >= self.0.end {
            self.0 = position + SEARCHED_START..0;
        }
        if len >= LONG {
            self.0.end = self.0.end.max(position + len - SEARCHED_END);
        }
        if position + 1 == self.0.start { self.0.end } else { position + 1 }
    }
}

/// The last offsets of matches, the latest last, and a slot for the next.
type Offsets = [u32; REPEATS + 1];

/// The cheapest way to a position.
#[derive(Clone, Copy)]
struct Node {
    /// With the length of the literals since the last match, as if a match came next.
    price: u32,
    /// The match that ends here, or with an offset of zero, how many literals do.
    last: Match,
}

#[derive(Default)]
pub struct PathFinder {
    tree: Tree,
    /// The matches of each position of the stretch, and where in those each position's start.
    matches: Vec<Match>,
    firsts: Vec<u32>,
    nodes: Vec<Node>,
    /// The offsets on the way to each node that has been left.
    offsets: Vec<Offsets>,
    last_offsets: Offsets,
    /// Those of the last parse.
    counts: Option<Box<PerSymbol>>,
}

impl PathFinder {
    pub fn reset(&mut self, len: usize) {
        self.tree.reset(len);
        (self.counts, self.last_offsets) = (None, [FIRST_OFFSETS[0]; REPEATS + 1]);
    }

    /// Appends the matches of `block[stretch]`. The bytes before `seen` have been searched.
    pub fn search(
        &mut self,
        kernel: &dyn Kernel,
        block: &[u8],
        seen: usize,
        stretch: Range<usize>,
        out: &mut Sequences,
    ) {
        (seen..stretch.start)
            .step_by(SKIM_STRIDE)
            .for_each(|position| self.tree.insert(block, position, drop));
        self.list_matches(block, stretch.clone());
        let (bytes, start) = (&block[..stretch.end], stretch.start);
        let (mut counts, rounds) = match self.counts.take() {
            Some(counts) => (*counts, ROUNDS),
            None => (PerSymbol::first_guess(kernel.count(&bytes[start..])), FIRST_ROUNDS),
        };
        let (mut path, mut offsets) = (Vec::new(), self.last_offsets);
        for _ in 0..rounds {
            self.find_ways(bytes, start, &Prices::new(&counts));
            (path, offsets) = (self.way_back(start), self.last_offsets);
            counts = count(bytes, start, &path, &mut offsets);
        }
        (self.counts, self.last_offsets) = (Some(Box::new(counts)), offsets);
        out.append(bytes, start, path);
    }

    fn list_matches(&mut self, block: &[u8], stretch: Range<usize>) {
        let Self { tree, matches, firsts, .. } = self;
        matches.clear();
        firsts.clear();
        memory::reserve(firsts, stretch.len() + 1);
        let (mut middle, mut resume) = (Middle::default(), 0);
        for position in stretch.clone() {
            let (first, most) = (matches.len(), stretch.end - position);
            firsts.push(first as u32);
            if position < resume {
                continue;
            }
            tree.insert(block, position, |found| {
                memory::push(matches, Match { len: found.len.min(most as u32), ..found })
            });
            let mut longest = matches[first..].last_mut();
            if let Some(longest) =
                longest.as_mut().filter(|longest| longest.len as usize == COMPARED)
            {
                longest.len = match_len(block, position, longest.offset as usize, most) as u32;
            }
            resume = middle.next(position, longest.map_or(0, |longest| longest.len as usize));
        }
        firsts.push(matches.len() as u32);
    }

    fn find_ways(&mut self, bytes: &[u8], start: usize, prices: &Prices) {
        let Self { matches, firsts, nodes, offsets, .. } = self;
        let (size, no_literals, last) =
            (bytes.len() - start, prices.literal_len(0), Match { len: 0, offset: 0 });
        nodes.clear();
        memory::resize(nodes, size + 1, Node { price: u32::MAX, last });
        memory::resize(offsets, size + 1, self.last_offsets);
        (nodes[0].price, offsets[0]) = (no_literals, self.last_offsets);
        let (mut index, mut middle) = (0, Middle::default());
        while index < size {
            let (position, Node { price, last }) = (start + index, nodes[index]);
            offsets[index] = match last.offset {
                0 => offsets[index.saturating_sub(1)],
                offset => pushed(offsets[index - last.len as usize], offset),
            };
            let (recent, ahead) = (&offsets[index][..REPEATS], &mut nodes[index..]);

            let literals = if last.offset == 0 { last.len } else { 0 };
            let with_literal = price - prices.literal_len(literals)
                + prices.literal_len(literals + 1)
                + prices.literal(bytes[position]);
            if with_literal <= ahead[1].price {
                ahead[1] =
                    Node { price: with_literal, last: Match { len: literals + 1, offset: 0 } };
            }

            let mut longest = 0;
            let mut offer = |lens: Range<usize>, offset: u32, number: u32| {
                let price = price + prices.offset(number) + no_literals;
                let least = if lens.end > LONG { lens.end - 1 - SEARCHED_END } else { lens.start };
                for (len, node) in (least..).zip(&mut ahead[least.min(lens.end)..lens.end]) {
                    let price = price + prices.match_len(len);
                    if price < node.price {
                        *node = Node { price, last: Match { len: len as u32, offset } };
                    }
                }
                longest = longest.max(lens.end - 1);
            };
            for (place, &offset) in recent.iter().enumerate().filter(|_| size - index >= MIN_MATCH)
            {
                if let Some(from) = position.checked_sub(offset as usize)
                    && bytes[from..][..MIN_MATCH] == bytes[position..][..MIN_MATCH]
                    && !recent[place + 1..].contains(&offset)
                {
                    let len = match_len(bytes, position, offset as usize, size - index);
                    offer(MIN_MATCH..len + 1, offset, (REPEATS - 1 - place) as u32);
                }
            }
            let mut least = MIN_MATCH;
            for &Match { len, offset } in
                &matches[firsts[index] as usize..firsts[index + 1] as usize]
            {
                if !recent.contains(&offset) {
                    offer(least..len as usize + 1, offset, offset + REPEATS as u32 - 1);
                }
                least = least.max(len as usize + 1);
            }
            index = middle.next(index, longest);
        }
    }

    /// The matches on the cheapest way to the end, each as its bytes and its offset.
    fn way_back(&self, start: usize) -> Vec<(Range<usize>, u32)> {
        let (mut path, mut index) = (Vec::new(), self.nodes.len() - 1);
        while index > 0 {
            let (end, Match { len, offset }) = (start + index, self.nodes[index].last);
            index -= len as usize;
            if offset > 0 {
                memory::push(&mut path, (start + index..end, offset));
            }
        }
        path.reverse();
        path
    }
}

fn pushed(mut offsets: Offsets, offset: u32) -> Offsets {
    offsets[REPEATS] = offset;
    offsets.copy_within(1.., 0);
    offsets
}

/// The symbols that a `path` from `start` on is written with. The `offsets` move on to its end.
fn count(
    bytes: &[u8],
    mut start: usize,
    path: &[(Range<usize>, u32)],
    offsets: &mut Offsets,
) -> PerSymbol {
    let mut counts = PerSymbol::zeros();
    for (range, offset) in path {
        bytes[start..range.start].iter().for_each(|&byte| counts.literals[usize::from(byte)] += 1);
        counts.literal_lens[length_symbol(range.start - start)] += 1;
        counts.match_lens[length_symbol(range.len() - MIN_MATCH)] += 1;
        offsets[REPEATS] = *offset;
        counts.classes[usize::from(classify(offset_number(offsets)).0)] += 1;
        (start, *offsets) = (range.end, pushed(*offsets, *offset));
    }
    bytes[start..].iter().for_each(|&byte| counts.literals[usize::from(byte)] += 1);
    counts
}
