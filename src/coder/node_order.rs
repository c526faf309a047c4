//! The same code bits as symbol order, grouped by tree node so that vectors can handle them.
//!
//! The root holds the first bit of every symbol. Its left child holds the next bit of the symbols
//! that went left, and so on, as in a wavelet tree. Encoding partitions the symbols on the way
//! down the tree, and decoding merges them on the way up. The idea is PivCo-Huffman
//! (M. Żukowski, arXiv:2606.05765).
//!
//! No counts are stored: a child has as many symbols as its parent has zeros or ones.

use super::{BITS_LEFT_OVER, BITS_RUN_OUT, PADDING_NOT_ZERO};
use crate::error::{Damage, require};
use crate::huffman::regroup::{self, Node, Shape};
use crate::huffman::{Code, MAX_LENGTH};
use crate::kernel::{GROUP, Group, Kernel, Split, ensure_groups, ensure_len};

/// The tree is walked once for each chunk of this many symbols, which stay in the nearest cache.
pub const CHUNK: usize = 32 << 10;

const ROOT: usize = 0;

/// Two buffers, which the levels of the tree take turns to use.
///
/// A child's symbols start on a group, which wastes up to a group on each level. A merge wants
/// each side to be as long as its output, hence twice the chunk.
fn work_buffers(scratch: &mut Vec<u8>, size: usize) -> (&mut [Group], &mut [Group]) {
    let groups = 2 * size.min(CHUNK).div_ceil(GROUP) + MAX_LENGTH;
    ensure_groups(scratch, 2 * groups).split_at_mut(groups)
}

/// A lone symbol has no tree, and a code that gives every byte 8 bits is better stored.
pub fn accepts(code: &Code) -> bool {
    code.symbol_count() > 1 && code.of_length(8).len() < 256
}

/// Codes `bytes`, which all have codewords, and returns the payload and how many of its bits are
/// padding. The code is one that [`accepts`] allows.
pub fn encode<'a>(
    kernel: &dyn Kernel,
    code: &Code,
    bytes: &[u8],
    scratch: &mut Vec<u8>,
    buffer: &'a mut Vec<u8>,
) -> (&'a [u8], usize) {
    let nodes = regroup::nodes(code);
    let mut ranks = [0; 256];
    for node in &nodes {
        if let Shape::Flat { height, length, skip } = node.shape {
            let symbols = &code.table_from(length.into(), skip.into())[..1 << height];
            for (place, &byte) in symbols.iter().enumerate() {
                ranks[usize::from(byte)] = node.first_rank + place as u8;
            }
        }
    }
    let (here, spare) = work_buffers(scratch, bytes.len());
    let (mut len, mut pad) = (0, 0);
    for chunk in bytes.chunks(CHUNK) {
        // Every node may end in a padded byte, and a kernel may write two groups past that.
        let most = (chunk.len() * code.longest()).div_ceil(8) + nodes.len() + 2 * GROUP;
        let mut walk =
            Encoder { kernel, nodes: &nodes, out: ensure_len(buffer, len + most), len, pad };
        kernel.translate(&ranks, chunk, here);
        walk.subtree(ROOT, chunk.len(), here, spare);
        (len, pad) = (walk.len, walk.pad);
    }
    (&buffer[..len], pad)
}

struct Encoder<'a> {
    kernel: &'a dyn Kernel,
    nodes: &'a [Node],
    out: &'a mut [u8],
    len: usize,
    pad: usize,
}

impl Encoder<'_> {
    /// Writes the bits of `node` and all below it, for the `count` ranks at the start of `ranks`.
    fn subtree(&mut self, node: usize, count: usize, ranks: &mut [Group], spare: &mut [Group]) {
        if count == 0 {
            return;
        }
        let bits = &mut self.out[self.len..];
        match self.nodes[node].shape {
            Shape::Flat { height, .. } => {
                let base = self.nodes[node].first_rank;
                self.kernel.pack(height.into(), base, &ranks[..count.div_ceil(GROUP)], bits);
                self.end_node(count * usize::from(height));
            }
            Shape::Branch { left } => {
                let left = usize::from(left);
                let keep_left = !matches!(self.nodes[left].shape, Shape::Flat { height: 0, .. });
                let split = Split { count, pivot: self.nodes[left + 1].first_rank, keep_left };
                let rights = self.kernel.partition(split, ranks, bits, spare);
                self.end_node(count);
                if keep_left {
                    self.subtree(left, count - rights, ranks, &mut spare[rights.div_ceil(GROUP)..]);
                }
                self.subtree(left + 1, rights, spare, ranks);
            }
        }
    }

    fn end_node(&mut self, bit_count: usize) {
        let pad = bit_count.wrapping_neg() % 8;
        self.len += bit_count.div_ceil(8);
        self.out[self.len - 1] &= u8::MAX >> pad;
        self.pad += pad;
    }
}

/// Decodes `size` bytes to the start of `out`, from a `payload` of which `pad` bits are padding.
/// If `out` is longer, up to a group of rubbish may follow them.
pub fn decode(
    kernel: &dyn Kernel,
    code: &Code,
    payload: &[u8],
    pad: usize,
    scratch: &mut Vec<u8>,
    size: usize,
    out: &mut [u8],
) -> Result<(), Damage> {
    require(accepts(code), "a code in node order has one symbol, or saves nothing")?;
    let nodes = regroup::nodes(code);
    let mut walk = Decoder { kernel, code, nodes: &nodes, rest: payload, pad: 0 };
    let (first, second) = work_buffers(scratch, size);
    for start in (0..size).step_by(CHUNK) {
        let count = CHUNK.min(size - start);
        if let Some(groups) = out[start..].as_chunks_mut().0.get_mut(..count.div_ceil(GROUP)) {
            walk.inputs(ROOT, count, first, second)?.combine(kernel, first, groups);
        } else {
            // A kernel writes whole groups, which would run past the end of `out`.
            walk.subtree(ROOT, count, second, first)?;
            out[start..size].copy_from_slice(&second.as_flattened()[..count]);
        }
    }
    if walk.rest.is_empty() && walk.pad == pad { Ok(()) } else { Err(BITS_LEFT_OVER) }
}

struct Decoder<'a> {
    kernel: &'a dyn Kernel,
    code: &'a Code,
    nodes: &'a [Node],
    rest: &'a [u8],
    pad: usize,
}

/// What a node's symbols are made from, once those of its children are decoded.
enum Inputs<'a> {
    Flat { bits: &'a [u8], height: usize, table: &'a [u8; 256] },
    LeafAndChild { bits: &'a [u8], leaf: u8 },
    Children { bits: &'a [u8], right_start: usize },
}

impl Inputs<'_> {
    #[inline(always)]
    fn combine(self, kernel: &dyn Kernel, children: &[Group], out: &mut [Group]) {
        match self {
            Self::Flat { bits, height, table } => kernel.unpack(height, table, bits, out),
            Self::LeafAndChild { bits, leaf } => kernel.merge_leaf(bits, leaf, children, out),
            Self::Children { bits, right_start } => {
                kernel.merge(bits, children, &children[right_start..], out)
            }
        }
    }
}

impl<'a> Decoder<'a> {
    /// Decodes the `count` symbols that pass through `node` to the start of `out`.
    fn subtree(
        &mut self,
        node: usize,
        count: usize,
        out: &mut [Group],
        spare: &mut [Group],
    ) -> Result<(), Damage> {
        if count > 0 {
            // Until the merge fills `out`, the grandchildren can use it.
            let inputs = self.inputs(node, count, spare, out)?;
            inputs.combine(self.kernel, spare, &mut out[..count.div_ceil(GROUP)]);
        }
        Ok(())
    }

    /// Takes the bits of `node`, and decodes its children, if it has any, into `children`.
    #[inline(always)]
    fn inputs(
        &mut self,
        node: usize,
        count: usize,
        children: &mut [Group],
        spare: &mut [Group],
    ) -> Result<Inputs<'a>, Damage> {
        // Kernels get all the rest of the payload, so they seldom need to pad their last read.
        let bits = self.rest;
        let left = match self.nodes[node].shape {
            Shape::Flat { height, length, skip } => {
                self.take(count * usize::from(height))?;
                let table = self.code.table_from(length.into(), skip.into());
                return Ok(Inputs::Flat { bits, height: height.into(), table });
            }
            Shape::Branch { left } => usize::from(left),
        };
        let rights = self.kernel.count_ones(self.take(count)?);
        if let Shape::Flat { height: 0, length, skip } = self.nodes[left].shape {
            self.subtree(left + 1, rights, children, spare)?;
            return Ok(Inputs::LeafAndChild {
                bits,
                leaf: self.code.table_from(length.into(), skip.into())[0],
            });
        }
        let right_start = (count - rights).div_ceil(GROUP);
        self.subtree(left, count - rights, children, spare)?;
        self.subtree(left + 1, rights, &mut children[right_start..], spare)?;
        Ok(Inputs::Children { bits, right_start })
    }

    /// The bytes that hold the next `bit_count` bits, which is not zero.
    #[inline(always)]
    fn take(&mut self, bit_count: usize) -> Result<&'a [u8], Damage> {
        let bytes = self.rest.split_off(..bit_count.div_ceil(8)).ok_or(BITS_RUN_OUT)?;
        let pad = bit_count.wrapping_neg() % 8;
        self.pad += pad;
        if bytes[bytes.len() - 1] > u8::MAX >> pad { Err(PADDING_NOT_ZERO) } else { Ok(bytes) }
    }
}
