//! An explanation for other programs: JSON and Graphviz.

use anyhow::Result;
use huff::internal::explain::{Content, Row};
use serde_json::{Value, json};

use super::decoding::Decoding;
use super::encoding::Output;
use super::matches::Matches;
use super::sorting::Sorting;
use super::subject::MAX_OUTPUT_BYTES;
use super::tables::{Ratios, merge_nodes};
use super::{Lesson, drawing};

pub fn json(lesson: &Lesson) -> Result<Value> {
    let (Lesson { subject, code, args, .. }, rows) = (lesson, lesson.rows());
    // A whole number stays one.
    let number = |units| {
        subject
            .unit
            .decimal(units)
            .parse::<u64>()
            .map_or(json!(subject.unit.approximate(units)), Value::from)
    };
    let codes = |pick: fn(&Row) -> &str| {
        Value::Object(
            rows.iter().map(|row| (subject.literal(row.symbol), pick(row).into())).collect(),
        )
    };
    let symbol = |row: &&Row| {
        json!({
            "symbol": subject.literal(row.symbol),
            "value": subject.value(row.symbol),
            "count": number(row.weight),
            "probability": code.probability(row),
            "length": row.canonical_code.len(),
            "tree_code": row.tree_code,
            "canonical_code": row.canonical_code,
        })
    };
    let (ratios, output) = (Ratios::of(lesson), Output::of(lesson));
    let (hex, is_truncated) = output.as_ref().map(|output| output.hex(MAX_OUTPUT_BYTES)).unzip();
    let mut object = json!({
        "total_count": number(code.total_weight()),
        "original_bits": number(subject.original_bits),
        "total_bits": number(code.coded_bits()),
        "pad_bits": output.as_ref().map(|output| output.pad_bits()),
        "compressed_over_original": ratios.compressed_over_original,
        "reduction": ratios.reduction,
        "entropy": (code.entropy() * 1e4).round() / 1e4,
        "mean_length": code.mean_length(),
        "efficiency": ratios.efficiency,
        "fixed_length_bits": number(code.total_weight() * u128::from(code.fixed_length())),
        "arithmetic_bits": ratios.arithmetic_bits,
        "preorder": drawing::preorder(lesson),
        "tree_codes": codes(|row| &row.tree_code),
        "canonical_codes": codes(|row| &row.canonical_code),
        "symbols": rows.iter().map(symbol).collect::<Value>(),
        "first_bits": output.as_ref().map(|output| output.first_bits()),
        "hex": hex,
        "hex_truncated": is_truncated,
    });
    if args.steps {
        let step = |(node, [left, right]): (usize, [usize; 2])| json!({ "node": node, "left": left, "right": right, "weight": number(code.nodes[node].weight) });
        object["steps"] = merge_nodes(lesson).map(step).collect();
    }
    // The steps name nodes by number.
    if args.nodes || args.steps {
        let describe = |index: usize| {
            let node = &code.nodes[index];
            let symbol = if let Content::Symbol(symbol) = node.content {
                Some(subject.literal(symbol))
            } else {
                None
            };
            let (left, right) = node.children().map(|[left, right]| (left, right)).unzip();
            json!({ "node": index, "symbol": symbol, "weight": number(node.weight), "left": left, "right": right, "parent": node.parent })
        };
        object["nodes"] = (0..code.nodes.len()).map(describe).collect();
    }
    if let Some(matches) = Matches::of(subject)? {
        object["matches"] = matches.json();
    }
    if let Some(sorted) = Sorting::of(subject) {
        object["sorting"] = sorted.json();
    }
    if args.decode.is_some() {
        object["decodings"] = Decoding::all(lesson).iter().map(Decoding::json).collect();
    }
    Ok(object)
}

pub fn dot(lesson: &Lesson) -> String {
    let mut graph = "digraph huffman {\n  ordering=out;\n".to_owned();
    for (index, node) in lesson.code.nodes.iter().enumerate().rev() {
        let weight = lesson.weight(index);
        graph += &match lesson.leaf_name(index) {
            Some(name) => {
                // Graphviz reads backslashes and HTML entities inside quotes.
                let name = name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
                format!("  n{index} [shape=box, label=\"{name}\\n{weight}\"];\n")
            }
            None => format!("  n{index} [label=\"{weight}\"];\n"),
        };
        for (bit, child) in node.children().into_iter().flatten().enumerate() {
            graph += &format!("  n{index} -> n{child} [label=\"{bit}\"];\n");
        }
    }
    graph + "}"
}
