//! Optimal code lengths under a limit, by package-merge (Larmore and Hirschberg, 1990).
//!
//! Think of each symbol as one coin for each depth down to the limit, priced at its weight. The
//! cheapest set of coins that fills the tree gives each symbol as many bits as it has coins in it.

/// There must be at least two weights that are not zero, and at most `2^limit`.
pub fn package_merge(weights: &[u128], limit: usize) -> Vec<u8> {
    let mut symbols: Vec<usize> =
        (0..weights.len()).filter(|&symbol| weights[symbol] > 0).collect();
    symbols.sort_by_key(|&symbol| weights[symbol]);

    // From the deepest level up: the coins, and the items of the level below in pairs, by price.
    let mut levels: Vec<Vec<Item>> = Vec::with_capacity(limit);
    for _ in 0..limit {
        let below = levels.last().map_or(&[][..], Vec::as_slice);
        let coins =
            symbols.iter().map(|&symbol| Item { price: weights[symbol], is_package: false });
        let packages = below
            .chunks_exact(2)
            .map(|pair| Item { price: pair[0].price + pair[1].price, is_package: true });
        let mut level: Vec<Item> = coins.chain(packages).collect();
        level.sort();
        levels.push(level);
    }

    let mut lengths = vec![0; weights.len()];
    let mut wanted = 2 * symbols.len() - 2;
    for level in levels.iter().rev() {
        let packages = level[..wanted].iter().filter(|item| item.is_package).count();
        for &symbol in &symbols[..wanted - packages] {
            lengths[symbol] += 1;
        }
        wanted = 2 * packages;
    }
    lengths
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    price: u128,
    is_package: bool,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least cost of any lengths within `limit` that fit in `space` leaves at that depth.
    fn least_cost(weights: &[u128], limit: usize, space: u128) -> Option<u128> {
        let Some((weight, rest)) = weights.split_first() else {
            return Some(0);
        };
        let with_length = |length: usize| {
            let space = space.checked_sub(1 << (limit - length))?;
            Some(weight * length as u128 + least_cost(rest, limit, space)?)
        };
        (1..=limit).filter_map(with_length).min()
    }

    #[test]
    fn costs_as_little_as_an_exhaustive_search() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let weights: Vec<u128> = (0..random.usize(2..8))
                .map(|_| 1 + (random.u128(..4096) >> random.u32(..12)))
                .collect();
            let limit = random.usize(3..5);
            let lengths = package_merge(&weights, limit);
            let cost = weights
                .iter()
                .zip(&lengths)
                .map(|(weight, &length)| weight * u128::from(length))
                .sum();
            let filled: u128 =
                lengths.iter().map(|&length| 1 << (limit - usize::from(length))).sum();
            assert_eq!(Some(cost), least_cost(&weights, limit, 1 << limit), "{weights:?}");
            assert_eq!(filled, 1 << limit, "{weights:?}");
        }
    }
}
