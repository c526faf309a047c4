//! Planning a column as a list of its distinct texts, with a pick for each value.

use super::picks::{self, Key};
use super::predict::sampled;
use crate::kernel::{Kernel, Token, ensure_len};
use crate::memory;
use crate::streams::integers;

/// So many picks price a way to predict them.
const PRICED: usize = 256;

/// A larger table of entries would miss the cache for the sake of few repeats.
const MOST_PLACES: usize = 1 << 15;

/// Buffers that planning reuses.
#[derive(Default)]
pub struct Scratch {
    /// By its hash, one more than the number of the last entry that had that.
    table: Vec<u32>,
    pub followers: Vec<u32>,
    pub numbers: Vec<u64>,
}

/// What a pick is expected to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Expectation {
    Nothing,
    Above,
    Successor,
    /// As this one of the references says.
    Reference(usize),
}

impl Expectation {
    pub fn key<'a>(self, reference: impl FnOnce(usize) -> &'a [u64]) -> Option<Key<'a>> {
        match self {
            Self::Nothing => None,
            Self::Above => Some(Key::None),
            Self::Successor => Some(Key::Above),
            Self::Reference(index) => Some(Key::Other(reference(index))),
        }
    }
}

/// A hash of a value. If that has up to seven bytes, no other value that short has the same.
#[inline(always)]
pub fn hash(text: &[u8], token: Token) -> u64 {
    const ODD: u64 = 0x9E37_79B1_85EB_CA87;
    let (words, rest) = text[token.range()].as_chunks();
    let last = match text[token.range().end - rest.len()..].first_chunk() {
        Some(&word) => u64::from_le_bytes(word) & !(u64::MAX << (8 * rest.len())),
        None => u64::from_le_bytes(crate::kernel::padded(rest)),
    };
    let mix = |hash: u64, word: &[u8; 8]| {
        (hash ^ u64::from_le_bytes(*word)).wrapping_mul(ODD).rotate_left(29)
    };
    (words.iter().fold(0, mix) ^ last ^ u64::from(token.len) << 56).wrapping_mul(ODD)
}

/// Fills `picks`, and appends the entries that they are of. Two texts that share a place in the table
/// may each be entered many times, which costs bits but never time.
pub fn gather(
    text: &[u8],
    tokens: &[Token],
    picks: &mut [u64],
    entries: &mut Vec<Token>,
    scratch: &mut Scratch,
) {
    let (places, first) = ((4 * tokens.len()).next_power_of_two().min(MOST_PLACES), entries.len());
    scratch.table.clear();
    scratch.table.resize(places, 0);
    for (&token, pick) in tokens.iter().zip(picks) {
        let place = (hash(text, token) >> (64 - places.ilog2())) as usize & !1;
        let pair = &mut scratch.table[place..place + 2];
        let is_it = |&&number: &&u32| {
            number > 0 && are_equal(text, entries[first + number as usize - 1], token)
        };
        let number = pair.iter().find(is_it).copied().unwrap_or_else(|| {
            memory::push(entries, token);
            (pair[0], pair[1]) = ((entries.len() - first) as u32, pair[0]);
            pair[0]
        });
        *pick = (number - 1).into();
    }
}

#[inline(always)]
pub fn are_equal(text: &[u8], a: Token, b: Token) -> bool {
    let start = |token: Token| {
        text[token.start as usize..].first_chunk().map(|&word| u128::from_le_bytes(word))
    };
    a.len == b.len
        && match (start(a), start(b)) {
            (Some(x), Some(y)) if a.len < 16 => (x ^ y).trailing_zeros() >= 8 * u32::from(a.len),
            _ => text[a.range()] == text[b.range()],
        }
}

/// The cheapest way to predict the `picks` among so many `entries`, and the bits that they then take.
pub fn predict(
    kernel: &dyn Kernel,
    picks: &[u64],
    entries: usize,
    references: &[&[u64]],
    scratch: &mut Scratch,
) -> (Expectation, u64) {
    let Scratch { followers, numbers, .. } = scratch;
    let (len, numbers) = (picks.len(), ensure_len(numbers, picks.len()));
    let own = [Expectation::Nothing, Expectation::Above, Expectation::Successor];
    let mut best = (Expectation::Nothing, u64::MAX);
    for expectation in own.into_iter().chain((0..references.len()).map(Expectation::Reference)) {
        picks::encode(picks, expectation.key(|index| references[index]), followers, numbers);
        let sample = sampled(len, PRICED).map(|place| numbers[place]);
        let bits = integers::estimate(kernel, sample, entries as u64 + 1, len);
        if bits + bits / 32 < best.1 {
            best = (expectation, bits);
        }
        // Nothing is left to gain where all are expected, or all are new.
        if best.1 < len as u64 / 2 || entries > len - len / 16 {
            break;
        }
    }
    best
}
