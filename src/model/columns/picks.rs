//! The picks of a list as numbers, and back.
//!
//! A pick is 0 if it is the one that is expected, 1 if it is the next entry that has not been used
//! yet, and otherwise 2 more than its entry. What is expected is the pick that came last with the
//! same *key*. So a column that another decides, as a town does its state, costs nearly nothing.

use std::hint::select_unpredictable;

use crate::error::{Damage, require, require_eq};
use crate::memory;

const EXPECTED: u64 = 0;
const NEW: u64 = 1;
const FIRST_ENTRY: u64 = 2;

#[derive(Clone, Copy)]
pub enum Key<'a> {
    /// All have the same, so the pick above is expected.
    None,
    /// The pick above, so a cycle of entries is expected to go on.
    Above,
    /// The pick in the same place of another list.
    Other(&'a [u64]),
}

impl<'a> Key<'a> {
    pub fn new(reference: &'a [u64], follows_itself: bool) -> Self {
        match (reference, follows_itself) {
            (_, true) => Self::Above,
            ([], _) => Self::None,
            _ => Self::Other(reference),
        }
    }

    /// Calls `step` with each of `items` and the pick that is expected there. It returns the real
    /// one, which is less than the number of items.
    #[inline(always)]
    fn walk<T>(
        self,
        items: impl ExactSizeIterator<Item = T>,
        followers: &mut Vec<u32>,
        mut step: impl FnMut(T, u64) -> u64,
    ) {
        let mut above = 0;
        followers.clear();
        memory::resize(followers, if let Self::None = self { 0 } else { items.len() }, 0);
        let mut follow = |key: u64, item: T| {
            let follower = &mut followers[key as usize];
            *follower = step(item, (*follower).into()) as u32;
            u64::from(*follower)
        };
        match self {
            Self::None => items.for_each(|item| above = step(item, above)),
            Self::Above => items.for_each(|item| above = follow(above, item)),
            Self::Other(keys) => items.zip(keys).for_each(|(item, &key)| _ = follow(key, item)),
        }
    }
}

/// Entries are in the order of their first picks. With no `key`, nothing is taken as expected.
pub fn encode(picks: &[u64], key: Option<Key>, followers: &mut Vec<u32>, numbers: &mut [u64]) {
    let mut used = 0;
    key.unwrap_or(Key::None).walk(
        picks.iter().zip(numbers),
        followers,
        |(&pick, number), expected| {
            let known = select_unpredictable(
                key.is_some() & (pick == expected),
                EXPECTED,
                pick + FIRST_ENTRY,
            );
            *number = select_unpredictable(pick == used, NEW, known);
            used += u64::from(pick == used);
            pick
        },
    );
}

/// Undoes that in place, for a list of so many `entries`.
pub fn decode(
    numbers: &mut [u64],
    key: Key,
    entries: usize,
    followers: &mut Vec<u32>,
) -> Result<(), Damage> {
    let (mut used, mut are_known, last) = (0, true, numbers.len() as u64 - 1);
    key.walk(numbers.iter_mut(), followers, |number, expected| {
        let named = select_unpredictable(*number == NEW, used, number.wrapping_sub(FIRST_ENTRY));
        used += u64::from(*number == NEW);
        are_known &= select_unpredictable(*number == EXPECTED, 0, named) < used;
        *number = select_unpredictable(*number == EXPECTED, expected, named.min(last));
        *number
    });
    require(are_known, "a list's entry is picked before it is new")?;
    require_eq(used, entries as u64, "a list has another number of entries than it says")
}
