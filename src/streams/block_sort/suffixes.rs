//! Sorting the suffixes of a text in linear time, by the induced sorting of Nong, Zhang and Chan.
//!
//! A suffix *falls* if the next one is less, and *rises* otherwise. One that rises after one that falls
//! is a *valley*. Among suffixes that start with the same symbol, those that fall come first, and all are
//! in the order of what follows that symbol. So once the valleys are in order, a pass upward puts every
//! falling suffix in its place, and a pass downward every rising one.
//!
//! The same two passes, started from valleys in any order, sort the stretches from each valley to the
//! next. Those are numbered, and the text of their numbers, at most half as long, is sorted in the same way.

use crate::memory;

/// Marks a suffix whose predecessor rises, so that a pass need not look at the text to pass it over.
const AFTER_RISE: u32 = 1 << 31;

/// Where each suffix starts, from the least to the greatest. The text is shorter than 2 GiB.
pub fn sort(text: &[u8]) -> Vec<u32> {
    let mut order = memory::zeros(text.len());
    sort_into(text, 256, &mut order);
    order
}

#[derive(Clone, Copy, PartialEq)]
enum Keep {
    Valleys,
    All,
}

fn sort_into<S: Copy + Ord + Into<u32>>(text: &[S], alphabet: usize, order: &mut [u32]) {
    if text.len() < 2 {
        return order.fill(0);
    }
    // The suffixes that start with the symbol `s` lie from `bounds[s]` to `bounds[s + 1]`.
    let mut bounds = memory::zeros(alphabet + 1);
    text.iter().for_each(|&symbol| bounds[symbol.into() as usize + 1] += 1);
    (1..=alphabet).for_each(|symbol| bounds[symbol] += bounds[symbol - 1]);

    let valleys = valleys_of(text);
    induce(text, &bounds, &valleys, Keep::Valleys, order);
    let mut count = 0;
    for index in 0..order.len() {
        let start = order[index];
        (order[count], count) = (start, count + usize::from(start != 0));
    }
    let (sorted, spare) = order.split_at_mut(count);
    let distinct = number_stretches(text, &valleys, sorted, spare);
    if distinct < count {
        let numbers = memory::collect(valleys.iter().map(|&start| spare[start as usize / 2]));
        sort_into(&numbers, distinct, sorted);
        sorted.iter_mut().for_each(|slot| *slot = valleys[*slot as usize]);
    }
    let mut valleys = valleys;
    valleys.copy_from_slice(sorted);
    induce(text, &bounds, &valleys, Keep::All, order);
}

fn valleys_of<S: Copy + Ord>(text: &[S]) -> Vec<u32> {
    let mut valleys = memory::zeros(text.len() / 2 + 1);
    // The last suffix falls, to the empty one.
    let (mut count, mut rises) = (0, false);
    for (start, pair) in text.windows(2).enumerate().rev() {
        let next_rises = rises;
        rises = (pair[0] < pair[1]) | (pair[0] == pair[1]) & next_rises;
        (valleys[count], count) = (start as u32 + 1, count + usize::from(next_rises & !rises));
    }
    valleys.truncate(count);
    valleys.reverse();
    valleys
}

/// Numbers the stretches that start at the `sorted` valleys, with equal numbers for equal ones. No two
/// valleys are neighbours, so each has a slot at half its start. Returns how many differ.
fn number_stretches<S: Eq>(
    text: &[S],
    valleys: &[u32],
    sorted: &[u32],
    slots: &mut [u32],
) -> usize {
    // The last one runs into the end, and so equals no other. It counts as empty.
    let lens = valleys.windows(2).map(|pair| pair[1] - pair[0] + 1).chain([0]);
    valleys.iter().zip(lens).for_each(|(&start, len)| slots[start as usize / 2] = len);
    let (mut distinct, mut last) = (0, None);
    for &start in sorted {
        let slot = &mut slots[start as usize / 2];
        let stretch = &text[start as usize..][..*slot as usize];
        distinct += usize::from(
            !last
                .replace(stretch)
                .is_some_and(|last| last.len() == stretch.len() && last.iter().eq(stretch)),
        );
        *slot = distinct as u32 - 1;
    }
    distinct
}

/// Fills `order` from `valleys`. Zero stands both for an empty slot and for the whole text, since no
/// suffix comes before either.
fn induce<S: Copy + Ord + Into<u32>>(
    text: &[S],
    bounds: &[u32],
    valleys: &[u32],
    keep: Keep,
    order: &mut [u32],
) {
    let bucket = |start: usize| text[start].into() as usize;
    let kept = if keep == Keep::All { u32::MAX } else { 0 };
    order.fill(0);
    let mut next = memory::copy(&bounds[1..]);
    for &start in valleys.iter().rev() {
        let slot = &mut next[bucket(start as usize)];
        *slot -= 1;
        order[*slot as usize] = start;
    }

    next.copy_from_slice(&bounds[..bounds.len() - 1]);
    let mut place_falling = |order: &mut [u32], start: usize| {
        let slot = &mut next[bucket(start)];
        let is_after_rise = text[start.saturating_sub(1)] < text[start];
        order[*slot as usize] = start as u32 | (AFTER_RISE * u32::from(is_after_rise));
        *slot += 1;
    };
    place_falling(order, text.len() - 1);
    for index in 0..order.len() {
        if let start @ 1..AFTER_RISE = order[index] {
            order[index] = start & kept;
            place_falling(order, start as usize - 1);
        }
    }

    next.copy_from_slice(&bounds[1..]);
    for index in (0..order.len()).rev() {
        if let Some(after) = order[index].checked_sub(AFTER_RISE) {
            order[index] = after & kept;
            let start = after as usize - 1;
            let slot = &mut next[bucket(start)];
            let is_after_rise = (start > 0) & (text[start.saturating_sub(1)] <= text[start]);
            *slot -= 1;
            order[*slot as usize] = start as u32 | (AFTER_RISE * u32::from(is_after_rise));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_come_in_the_order_that_comparing_them_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        let words = std::iter::successors(Some((vec![1], vec![1, 0])), |(a, b)| {
            Some((b.clone(), [&b[..], a].concat()))
        });
        let fibonacci = words.map(|(word, _)| word).take(16);
        let others = (0..3000).map(|len| {
            let (most, period) =
                (random.u8(..) >> random.u32(..8), random.usize(1..=len % 300 + 1));
            let unit = Vec::from_iter(std::iter::repeat_with(|| random.u8(..=most)).take(period));
            Vec::from_iter(unit.into_iter().cycle().take(len % 300))
        });
        for text in fibonacci.chain(others) {
            let mut naive = Vec::from_iter(0..text.len() as u32);
            naive.sort_by_key(|&start| &text[start as usize..]);
            assert_eq!(sort(&text), naive, "{text:?}");
        }
    }
}
