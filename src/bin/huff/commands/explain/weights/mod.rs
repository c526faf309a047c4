//! Weights as people write them: on the command line, or in a spreadsheet.

mod list;
mod marks;
mod number;
mod sheet;

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use huff::internal::explain::MAX_TOTAL;
use number::Number;
pub use number::Unit;
pub use sheet::parse_encoding;

use crate::text::first_few;

/// Labels in order, with their weights as whole numbers of one unit. Sums and comparisons are then
/// exact: 0.1 + 0.2 ties with 0.3, and three thirds are one.
#[derive(Clone)]
pub struct Weights {
    pub by_label: Vec<(String, u128)>,
    pub unit: Unit,
    /// What was read in one way, and might have been meant in another.
    pub doubts: Vec<String>,
}

struct Pair {
    label: String,
    weight: Number,
}

impl Pair {
    /// `weight` has a point for decimals.
    fn new(label: &str, weight: &str) -> Result<Self> {
        // Spaces around a label are layout, unless they are all it has.
        let label = if label.trim().is_empty() { label } else { label.trim() };
        ensure!(!label.is_empty(), "the weight '{weight}' has no label");
        let weight = Number::parse(weight)
            .with_context(|| format!("the weight of '{label}' is '{weight}'"))?;
        Ok(Self { label: label.to_owned(), weight })
    }
}

impl Weights {
    fn new(pairs: Vec<Pair>, mut doubts: Vec<String>) -> Result<Self> {
        ensure!(!pairs.is_empty(), "no weights are given; write them as a=4,b=2");
        if pairs.iter().any(|pair| pair.weight.is_percentage)
            && let Some(Pair { label, .. }) =
                pairs.iter().find(|pair| !pair.weight.is_percentage && pair.weight.is_over_one())
        {
            bail!("some weights are percentages, and that of '{label}' is not; give each a %");
        }
        let unit = Unit::common_to(pairs.iter().map(|pair| pair.weight))?;
        let (mut by_label, mut total) = (BTreeMap::new(), 0u128);
        for Pair { label, weight } in pairs {
            let units = unit.count_in(weight)?;
            total = total.saturating_add(units);
            ensure!(total < MAX_TOTAL, number::TOO_LONG);
            ensure!(!by_label.contains_key(&label), "the label '{label}' is repeated");
            by_label.insert(label, units);
        }
        ensure!(total > 0, "some weight must be above zero");
        let (by_label, unused): (Vec<_>, Vec<_>) =
            by_label.into_iter().partition(|&(_, units)| units > 0);
        if !unused.is_empty() {
            let labels = first_few(unused.iter().map(|(label, _)| format!("'{label}'")));
            doubts.push(format!("a weight of 0 needs no codeword, so this leaves out {labels}"));
        }
        Ok(Self { by_label, unit, doubts })
    }
}
