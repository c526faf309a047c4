//! The tree that node order walks.
//!
//! Any tree with the right leaf depths gives the same size, so this one is shaped for speed. The
//! symbols of each length are cut into powers of two, and each part becomes one flat subtree,
//! which a kernel handles in one pass however tall it is.

use super::{Code, MAX_LENGTH};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// The `1 << height` symbols of this `length` that come after the first `skip`.
    Flat { height: u8, length: u8, skip: u8 },
    /// The children are the nodes `left` and `left + 1`.
    Branch { left: u16 },
}

#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub shape: Shape,
    /// Leaves are ranked from left to right, so the leaves under a node are a range of ranks.
    pub first_rank: u8,
}

/// The nodes of a code with two or more symbols, level by level from the root. No subtree is
/// taller than 7, unless the code gives all 256 bytes 8 bits, which node order refuses.
///
/// A level has its flat subtrees first, shortest first. So a single leaf is always a left child.
pub fn nodes(code: &Code) -> Vec<Node> {
    let mut nodes = Vec::with_capacity(64);
    // Bit `h` of entry `d`: a subtree of height `h` has its root at depth `d`.
    let mut heights = [0u16; MAX_LENGTH + 1];
    for length in 1..=code.longest() {
        for height in set_bits(code.of_length(length).len() as u16) {
            heights[length - height] |= 1 << height;
        }
    }
    let (mut level_end, mut next_rank) = (1, 0usize);
    for (depth, heights) in heights.into_iter().enumerate() {
        for height in set_bits(heights) {
            let length = depth + height;
            // Taller subtrees take the earlier symbols.
            let skip = code.of_length(length).len() >> (height + 1) << (height + 1);
            let shape =
                Shape::Flat { height: height as u8, length: length as u8, skip: skip as u8 };
            nodes.push(Node { shape, first_rank: next_rank as u8 });
            next_rank += 1 << height;
        }
        let branches = level_end - nodes.len();
        for _ in 0..branches {
            nodes.push(Node { shape: Shape::Branch { left: level_end as u16 }, first_rank: 0 });
            level_end += 2;
        }
        if nodes.len() == level_end {
            break;
        }
    }
    for index in (0..nodes.len()).rev() {
        if let Shape::Branch { left } = nodes[index].shape {
            nodes[index].first_rank = nodes[usize::from(left)].first_rank;
        }
    }
    nodes
}

fn set_bits(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = bits.trailing_zeros() as usize;
        bits &= bits.checked_sub(1)?;
        Some(lowest)
    })
}
