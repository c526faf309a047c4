//! "Node order": the code bits grouped by the tree node that they belong to.

use super::code::{Code, MAX_LENGTH, symbol_count, values_by_length};
use super::read::Bits;
use super::{Result, require};

const CHUNK_SIZE: usize = 32_768;

/// A flat node: 2^`height` byte values with the same length.
#[derive(Clone)]
struct FlatNode {
    height: usize,
    values: Vec<u8>,
}

/// Returns the section's `size` bytes, and the number of pad bits in its payload.
pub fn decode(code: &Code, payload: &[u8], size: usize) -> Result<(Vec<u8>, usize)> {
    require(symbol_count(code) >= 2, "node order needs two symbols")?;
    require(*code != [8; 256], "node order has all 256 lengths 8")?;

    let tree = flat_nodes_by_depth(code);
    let mut payload = Payload { bits: Bits::low_first(payload), pad_bits: 0 };
    let mut bytes = Vec::new();
    while bytes.len() < size {
        let chunk_size = CHUNK_SIZE.min(size - bytes.len());
        bytes.extend(visit(&tree, 0, chunk_size, &mut payload)?);
    }
    payload.bits.require_used_up()?;
    Ok((bytes, payload.pad_bits))
}

/// Each depth's flat nodes, from left to right. Every other place in the tree is a branch.
fn flat_nodes_by_depth(code: &Code) -> Vec<Vec<FlatNode>> {
    let mut depths = vec![Vec::new(); MAX_LENGTH + 1];
    // Short lengths come first, so at each depth the low heights do.
    for (length, values) in values_by_length(code).iter().enumerate() {
        let mut rest = values.as_slice();
        while !rest.is_empty() {
            let height = rest.len().ilog2() as usize;
            let (part, after) = rest.split_at(1 << height);
            // A complete code has at most 2^length values of a length, so height ≤ length.
            depths[length - height].push(FlatNode { height, values: part.to_vec() });
            rest = after;
        }
    }
    depths
}

/// Returns the `count` bytes under the node in `place` at the first of `depths`.
///
/// A complete code leaves no branch at the last depth, so the descent ends by then.
fn visit(
    depths: &[Vec<FlatNode>],
    place: usize,
    count: usize,
    payload: &mut Payload,
) -> Result<Vec<u8>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let flat_nodes = &depths[0];
    if let Some(node) = flat_nodes.get(place) {
        let indexes = payload.read_fields(count, node.height)?;
        return Ok(indexes.iter().map(|&index| node.values[index]).collect());
    }

    let sides = payload.read_fields(count, 1)?;
    let ones: usize = sides.iter().sum();
    let left_place = 2 * (place - flat_nodes.len());
    let left = visit(&depths[1..], left_place, count - ones, payload)?;
    let right = visit(&depths[1..], left_place + 1, ones, payload)?;

    let mut children = [left.into_iter(), right.into_iter()];
    Ok(sides.iter().filter_map(|&side| children[side].next()).collect())
}

struct Payload<'a> {
    bits: Bits<'a>,
    pad_bits: usize,
}

impl Payload<'_> {
    /// What one node writes in one visit.
    fn read_fields(&mut self, count: usize, width: usize) -> Result<Vec<usize>> {
        let mut fields = Vec::new();
        for _ in 0..count {
            fields.push(self.bits.field(width)?);
        }
        self.pad_bits += self.bits.padding()?;
        Ok(fields)
    }
}
