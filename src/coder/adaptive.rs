//! Adaptive Huffman coding by Vitter's algorithm Λ (J. S. Vitter, JACM 34(4), 1987).
//!
//! Both ends start from an empty tree and update it after every byte, so no table is sent. A byte
//! not seen before is sent as the path to the not-yet-transmitted (NYT) leaf, then its 8 bits.

use super::BITS_RUN_OUT;
use super::bits::{BitWriter, WINDOW_BITS, check_end, peek};
use crate::error::{Damage, require};
use crate::memory;

/// A model takes at most this many bytes, so that no count overflows and no path grows long.
pub const LIFETIME: u64 = 1 << 24;

/// The most bits a byte can cost. A path of 37 needs weights that sum to more than [`LIFETIME`].
pub const MAX_BITS: usize = 36 + 8;
const _: () = assert!(MAX_BITS <= WINDOW_BITS);

const NYT: usize = 256;
const ROOT: usize = 0;
/// 257 leaves make 513 nodes. A power of two lets a mask stand in for a bounds check.
const PLACES: usize = 1024;

/// The tree, as a list of places in level order. Siblings sit side by side: the one at an odd
/// place is reached by a 1, the next by a 0.
///
/// The invariant: keys never rise along the list. A key is twice the weight, plus one for a
/// branch. This is the sibling property, with branches ahead of leaves of the same weight.
pub struct Model {
    keys: [u32; PLACES],
    /// A leaf's symbol, or the place of a branch's first child.
    contents: [u16; PLACES],
    /// Belongs to the place, not to the node in it.
    parents: [u16; PLACES],
    /// Where each symbol's leaf is; the root's place for a byte not yet seen.
    leaves: [u16; NYT + 1],
}

impl Model {
    pub fn new() -> Box<Self> {
        let mut model = Self {
            keys: [0; PLACES],
            contents: [0; PLACES],
            parents: [0; PLACES],
            leaves: [0; NYT + 1],
        };
        model.put(ROOT, 0, NYT);
        Box::new(model)
    }

    /// Appends the code bits of `bytes` to `out`, padded with zeros to a whole byte.
    pub fn encode(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        let (mut writer, mut at) = (BitWriter::default(), out.len());
        memory::resize(out, at + bytes.len() * MAX_BITS / 8 + 16, 0);
        for &byte in bytes {
            let is_new = self.leaf(byte.into()) == ROOT;
            let mut place = self.leaf(if is_new { NYT } else { byte.into() });
            let (mut path, mut length) = (0, 0);
            while place != ROOT {
                path |= (place as u64 & 1) << length;
                length += 1;
                place = self.parent(place);
            }
            writer.push(path, length);
            if is_new {
                writer.push(byte.into(), 8);
            }
            writer.flush(out, &mut at);
            self.update(byte.into());
        }
        out.truncate(at);
        out.extend(writer.finish().0);
    }

    /// Undoes [`Model::encode`].
    pub fn decode(&mut self, bits: &[u8], out: &mut [u8]) -> Result<(), Damage> {
        let mut position = 0;
        for slot in out {
            let mut window = peek(bits, position);
            let mut place = ROOT;
            while self.is_branch(place) {
                place = self.content(place) + (!window >> 63) as usize;
                window <<= 1;
                position += 1;
            }
            let mut symbol = self.content(place);
            if symbol == NYT {
                symbol = (window >> 56) as usize;
                position += 8;
                require(self.leaf(symbol) == ROOT, "a byte is sent as new for the second time")?;
            }
            *slot = symbol as u8;
            self.update(symbol);
        }
        if position > 8 * bits.len() {
            return Err(BITS_RUN_OUT);
        }
        check_end(bits, position, position.wrapping_neg() % 8)
    }

    fn update(&mut self, symbol: usize) {
        let nyt = self.leaf(NYT);
        let mut place = self.leaf(symbol);
        // The sibling of the NYT leaf weighs as much as its parent. It goes last, lest it slide
        // past that parent.
        let leaf_goes_last;
        if place == ROOT {
            self.put(nyt, 1, nyt + 1);
            self.put(nyt + 1, 0, symbol);
            self.put(nyt + 2, 0, NYT);
            (place, leaf_goes_last) = (nyt, true);
        } else {
            place = self.swap_with_leader(place);
            leaf_goes_last = place + 1 == nyt;
            if leaf_goes_last {
                place = self.parent(place);
            }
        }
        while place != ROOT {
            place = self.slide_and_increment(place);
        }
        self.keys[ROOT] += 2;
        if leaf_goes_last {
            self.slide_and_increment(self.leaf(symbol));
        }
    }

    /// Moves a leaf to the front of the leaves that weigh the same, and returns that place.
    #[inline(always)]
    fn swap_with_leader(&mut self, place: usize) -> usize {
        let key = self.key(place);
        let mut leader = place;
        while self.key(leader - 1) == key {
            leader -= 1;
        }
        if leader != place {
            let (ours, theirs) = (self.content(place), self.content(leader));
            self.put(place, key, theirs);
            self.put(leader, key, ours);
        }
        leader
    }

    /// Adds one to the weight of a node that leads those with its key, first moving it ahead of
    /// the nodes it would outrank. Returns the place of the node whose weight must grow next.
    #[inline(always)]
    fn slide_and_increment(&mut self, start: usize) -> usize {
        let key = self.key(start);
        if self.key(start - 1) != key + 1 {
            self.keys[start % PLACES] = key + 2;
            return self.parent(start);
        }
        let content = self.content(start);
        let mut place = start;
        while self.key(place - 1) == key + 1 {
            self.put(place, key + 1, self.content(place - 1));
            place -= 1;
        }
        self.put(place, key + 2, content);
        // A leaf passes its equals, so the place it reaches gains weight. A branch passes leaves
        // that are heavier by one, so the place it left does.
        self.parent(if self.is_branch(place) { start } else { place })
    }

    /// Puts a node in a place, and mends what points to it.
    #[inline(always)]
    fn put(&mut self, place: usize, key: u32, content: usize) {
        self.keys[place % PLACES] = key;
        self.contents[place % PLACES] = content as u16;
        if self.is_branch(place) {
            self.parents[content..content + 2].fill(place as u16);
        } else {
            self.leaves[content] = place as u16;
        }
    }

    fn key(&self, place: usize) -> u32 {
        self.keys[place % PLACES]
    }

    fn is_branch(&self, place: usize) -> bool {
        self.key(place) % 2 == 1
    }

    fn content(&self, place: usize) -> usize {
        self.contents[place % PLACES].into()
    }

    fn parent(&self, place: usize) -> usize {
        self.parents[place % PLACES].into()
    }

    fn leaf(&self, symbol: usize) -> usize {
        self.leaves[symbol].into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_sibling_property(model: &Model, counts: &[u32; NYT + 1]) {
        let last = model.leaf(NYT);
        assert_eq!(last, 2 * counts.iter().filter(|&&count| count > 0).count());
        assert!(model.keys[..=last].is_sorted_by(|ahead, behind| ahead >= behind));
        for place in 0..=last {
            let (weight, content) = (model.key(place) / 2, model.content(place));
            if model.is_branch(place) {
                assert!(content > place && content % 2 == 1);
                assert_eq!(weight, model.key(content) / 2 + model.key(content + 1) / 2);
                assert_eq!([model.parent(content), model.parent(content + 1)], [place; 2]);
            } else {
                assert_eq!((weight, model.leaf(content)), (counts[content], place));
            }
        }
    }

    #[test]
    fn the_sibling_property_holds_after_every_update() {
        let mut random = fastrand::Rng::with_seed(2);
        for alphabet in [1, 2, 3, 5, 17, 100, 255, 256] {
            for skew in 0..4 {
                let (mut model, mut counts) = (Model::new(), [0; NYT + 1]);
                for _ in 0..3000 {
                    let symbol = random.usize(..alphabet) >> random.usize(..=2 * skew);
                    model.update(symbol);
                    counts[symbol] += 1;
                    assert_sibling_property(&model, &counts);
                }
            }
        }
    }
}
