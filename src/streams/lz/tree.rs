//! A finder that misses little: every earlier position, in a binary tree by the bytes that follow it.
//!
//! A new position becomes the root. The way down to where it would hang passes its nearest match of
//! each length, and splits the tree into the two halves that become its children.

use crate::kernel::{MIN_MATCH, Word};
use crate::memory;

/// Bytes are compared no further than this. Of longer matches, the tree knows only the nearest.
pub const COMPARED: usize = 2048;

/// No way down is longer. What lies below that is forgotten.
const DEPTH: usize = 24;

/// There is a tree for each hash of this many bytes.
const HASHED: usize = 4;

/// The latest place of each three bytes is kept in a table of at most this many. Far ones never pay.
const MOST_TRIPLES: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Match {
    pub len: u32,
    pub offset: u32,
}

/// Zero stands for no position.
#[derive(Default)]
pub struct Tree {
    roots: Vec<u32>,
    triples: Vec<u32>,
    /// The lesser child of each position, and then the greater.
    children: Vec<u32>,
}

/// How many bytes from `position` on equal those `offset` before, up to `most`.
#[inline]
pub fn match_len(bytes: &[u8], position: usize, offset: usize, most: usize) -> usize {
    let (here, there) = (&bytes[position..][..most], &bytes[position - offset..][..most]);
    let mut len = 0;
    for (here, there) in here.as_chunks::<8>().0.iter().zip(there.as_chunks::<8>().0) {
        match u64::read(here) ^ u64::read(there) {
            0 => len += 8,
            differences => return len + differences.trailing_zeros() as usize / 8,
        }
    }
    len + here[len..].iter().zip(&there[len..]).take_while(|(here, there)| here == there).count()
}

fn slot_of(word: u32, table: &mut [u32]) -> &mut u32 {
    let hash = u64::from(word.wrapping_mul(0x9E37_79B1));
    &mut table[((hash * table.len() as u64) >> 32) as usize]
}

impl Tree {
    /// Forgets all, and makes room for `len` bytes.
    pub fn reset(&mut self, len: usize) {
        self.roots = memory::zeros(len / 4 + 1);
        self.triples = memory::zeros(len.clamp(1, MOST_TRIPLES));
        self.children = memory::zeros(2 * len);
    }

    /// Adds `position`, and reports its matches, each longer than the last.
    pub fn insert(&mut self, bytes: &[u8], position: usize, mut report: impl FnMut(Match)) {
        let most = COMPARED.min(bytes.len() - position);
        if most < HASHED {
            return;
        }
        let mut longest = MIN_MATCH - 1;
        let mut offer = |len: usize, earlier: usize| {
            if len > longest {
                longest = len;
                report(Match { len: len as u32, offset: (position - earlier) as u32 });
            }
        };
        let word = u32::read(&bytes[position..]);
        if let earlier @ 1.. =
            std::mem::replace(slot_of(word << 8, &mut self.triples), position as u32) as usize
        {
            offer(match_len(bytes, position, position - earlier, most), earlier);
        }

        let mut earlier =
            std::mem::replace(slot_of(word, &mut self.roots), position as u32) as usize;
        // For each half, the slot that its next node goes in, and how many bytes all below are known to share.
        let (mut slots, mut shared) = ([2 * position, 2 * position + 1], [0; 2]);
        let mut rest = [0; 2];
        for _ in 0..DEPTH {
            if earlier == 0 {
                break;
            }
            let known = shared[0].min(shared[1]);
            let len = known + match_len(bytes, position + known, position - earlier, most - known);
            offer(len, earlier);
            if len == most {
                // The new one stands for both from now on.
                rest = [self.children[2 * earlier], self.children[2 * earlier + 1]];
                break;
            }
            let half = usize::from(bytes[earlier + len] > bytes[position + len]);
            self.children[slots[half]] = earlier as u32;
            (slots[half], shared[half]) = (2 * earlier + 1 - half, len);
            earlier = self.children[slots[half]] as usize;
        }
        (self.children[slots[0]], self.children[slots[1]]) = (rest[0], rest[1]);
    }
}
