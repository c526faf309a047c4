//! The tables of an explanation.

use huff::internal::explain::Row;

use super::subject::Alphabet;
use super::{Lesson, drawing};
use crate::render::grid::Column::{Number, Text};
use crate::render::grid::Grid;

pub fn symbols(lesson: &Lesson) -> Grid {
    let Lesson { subject, code, .. } = lesson;
    let cells = |row: &Row| {
        [
            subject.display_name(row.symbol),
            subject.value(row.symbol).map(|value| value.to_string()).unwrap_or_default(),
            subject.decimal(row.weight),
            format!("{:.6}", code.probability(row)),
            row.canonical_code.len().to_string(),
            row.tree_code.clone(),
            row.canonical_code.clone(),
        ]
    };
    let value =
        if matches!(subject.alphabet, Alphabet::Characters(_)) { "code point" } else { "byte" };
    let columns = [
        Text("symbol"),
        Number(value),
        Number("count"),
        Number("probability"),
        Number("length"),
        Text("tree code"),
        Text("canonical code"),
    ];
    Grid::new(columns, lesson.rows().into_iter().map(cells))
}

/// The figures that are ratios. Those of an empty input are absent.
pub struct Ratios {
    pub compressed_over_original: Option<f64>,
    pub reduction: Option<f64>,
    pub efficiency: Option<f64>,
    pub arithmetic_bits: f64,
}

impl Ratios {
    pub fn of(Lesson { subject, code, .. }: &Lesson) -> Self {
        let unless_empty = |value: f64| (!code.rows.is_empty()).then_some(value);
        let share = unless_empty(code.coded_bits() as f64 / subject.original_bits as f64);
        Self {
            compressed_over_original: share,
            reduction: share.map(|share| 1.0 - share),
            efficiency: unless_empty(code.entropy() / code.mean_length()),
            arithmetic_bits: code.entropy() * subject.approximate(code.total_weight()),
        }
    }
}

pub fn figures(lesson: &Lesson) -> Grid {
    let (Lesson { subject, code, .. }, ratios) = (lesson, Ratios::of(lesson));
    let per_cent =
        |share: Option<f64>| share.map_or("-".to_owned(), |share| format!("{:.2}", 100.0 * share));
    let fixed = code.fixed_length();
    let rows = [
        (
            "symbols",
            subject.decimal(code.total_weight()),
            &*format!("of {} kinds", code.rows.len()),
        ),
        ("original bits", subject.decimal(subject.original_bits), ""),
        ("coded bits", subject.decimal(code.coded_bits()), "the weighted path length"),
        (
            "pad bits",
            lesson.output().map_or("-".to_owned(), |output| output.pad_bits().to_string()),
            "to fill the last byte",
        ),
        ("compressed/original", per_cent(ratios.compressed_over_original), "%, without the header"),
        ("reduction", per_cent(ratios.reduction), "%"),
        ("entropy", format!("{:.4}", code.entropy()), "bits a symbol"),
        ("mean code length", format!("{:.4}", code.mean_length()), "bits a symbol"),
        ("efficiency", per_cent(ratios.efficiency), "%: entropy / mean code length"),
        (
            "fixed-length code",
            subject.decimal(code.total_weight() * u128::from(fixed)),
            &*format!("bits, at {fixed} a symbol"),
        ),
        (
            "ideal arithmetic coder",
            format!("{:.1}", ratios.arithmetic_bits),
            "bits, at the entropy",
        ),
    ];
    Grid::new(
        [Text("figure"), Number("value"), Text("")],
        rows.map(|(name, value, unit)| [name.to_owned(), value, unit.to_owned()]),
    )
}

/// Each merge: its node and the two it joins.
pub fn merge_nodes<'a>(lesson: &'a Lesson) -> impl Iterator<Item = (usize, [usize; 2])> + 'a {
    lesson.code.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.children()?)))
}

pub fn merges(lesson: &Lesson) -> Grid {
    const MAX_NAME_LEN: usize = 24;
    // Children come first, so each name is built from two that are already short.
    let mut names: Vec<String> =
        (0..lesson.code.nodes.len()).map(|node| drawing::preorder_leaf(lesson, node)).collect();
    let cells = |(step, (node, [left, right])): (usize, (usize, [usize; 2]))| {
        let joined = drawing::preorder_pair(lesson, [left, right], [&names[left], &names[right]]);
        let is_short = joined.len() <= MAX_NAME_LEN;
        names[node] = if is_short { joined } else { format!("<step {step}>") };
        [
            step.to_string(),
            names[left].clone(),
            lesson.weight(left),
            names[right].clone(),
            lesson.weight(right),
            lesson.weight(node),
        ]
    };
    let columns = [
        Number("step"),
        Text("left (0)"),
        Number("weight"),
        Text("right (1)"),
        Number("weight"),
        Number("sum"),
    ];
    Grid::new(columns, (1..).zip(merge_nodes(lesson)).map(cells))
}

pub fn nodes(lesson: &Lesson) -> Grid {
    let number = |node: Option<usize>| node.map_or("-".to_owned(), |node| node.to_string());
    let cells = |index: usize| {
        let node = &lesson.code.nodes[index];
        let [left, right] = node.children().map_or([None; 2], |children| children.map(Some));
        [
            index.to_string(),
            lesson.leaf_name(index).unwrap_or_default(),
            lesson.weight(index),
            number(left),
            number(right),
            number(node.parent),
        ]
    };
    let columns = [
        Number("node"),
        Text("symbol"),
        Number("weight"),
        Number("left"),
        Number("right"),
        Number("parent"),
    ];
    Grid::new(columns, (0..lesson.code.nodes.len()).map(cells))
}
