//! The tables of an explanation.

use huff::internal::explain::Row;

use super::encoding::Output;
use super::subject::Alphabet;
use super::weights::Unit;
use super::{Lesson, drawing};
use crate::render::grid::Column::{Number, Text};
use crate::render::grid::Grid;

pub fn symbols(lesson: &Lesson) -> Grid {
    symbols_with(lesson, if lesson.subject.has_counts() { "count" } else { "weight" }, Unit::exact)
}

/// A spreadsheet would take a fraction for a date.
pub fn symbols_csv(lesson: &Lesson) -> String {
    symbols_with(lesson, "count", Unit::decimal).csv()
}

fn symbols_with(lesson: &Lesson, title: &str, spell: fn(Unit, u128) -> String) -> Grid {
    let Lesson { subject, code, .. } = lesson;
    let cells = |row: &Row| {
        [
            subject.display_name(row.symbol),
            subject.value(row.symbol).map(|value| value.to_string()).unwrap_or_default(),
            spell(subject.unit, row.weight),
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
        Number(title),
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
            arithmetic_bits: code.entropy() * subject.unit.approximate(code.total_weight()),
        }
    }
}

pub fn figures(lesson: &Lesson) -> Grid {
    let (Lesson { subject, code, .. }, ratios) = (lesson, Ratios::of(lesson));
    let per_cent =
        |share: Option<f64>| share.map_or("-".to_owned(), |share| format!("{:.2}", 100.0 * share));
    let (total, kinds, fixed) = (code.total_weight(), code.rows.len(), code.fixed_length());
    let exact = |units| subject.unit.exact(units);
    let row = |name: &str, value: String, unit: &str| [name.to_owned(), value, unit.to_owned()];
    let mut rows = Vec::new();
    if subject.has_counts() {
        rows.extend([
            row("symbols", exact(total), &format!("of {kinds} kinds")),
            row("original bits", exact(subject.original_bits), ""),
            row("coded bits", exact(code.coded_bits()), "the weighted path length"),
        ]);
        let padding = Output::of(lesson).map(|output| output.pad_bits().to_string());
        rows.extend(padding.map(|bits| row("pad bits", bits, "to fill the last byte")));
        rows.extend([
            row(
                "compressed/original",
                per_cent(ratios.compressed_over_original),
                "%, without the header",
            ),
            row("reduction", per_cent(ratios.reduction), "%"),
        ]);
    } else if exact(total) != "1" {
        rows.push(row("sum of the weights", exact(total), "which each is divided by"));
    }
    rows.extend([
        row("entropy", format!("{:.4}", code.entropy()), "bits a symbol"),
        row("mean code length", format!("{:.4}", code.mean_length()), "bits a symbol"),
        row("efficiency", per_cent(ratios.efficiency), "%: entropy / mean code length"),
    ]);
    if subject.has_counts() {
        rows.extend([
            row(
                "fixed-length code",
                exact(total * u128::from(fixed)),
                &format!("bits, at {fixed} a symbol"),
            ),
            row(
                "ideal arithmetic coder",
                format!("{:.1}", ratios.arithmetic_bits),
                "bits, at the entropy",
            ),
        ]);
    } else {
        rows.push(row("fixed-length code", fixed.to_string(), "bits a symbol"));
    }
    Grid::new([Text("figure"), Number("value"), Text("")], rows)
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
