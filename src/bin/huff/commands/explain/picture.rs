//! The tree as a textbook draws it: the root on top, and 0 and 1 on the edges.

use unicode_width::UnicodeWidthStr;

use super::Lesson;
use crate::render::page::escape;

/// In pixels, for the picture's fixed-width font.
const CHARACTER_WIDTH: i64 = 8;
const LEVEL_HEIGHT: i64 = 74;
/// The same for leaves and branches, so that no edge passes behind a node.
const NODE_HEIGHT: i64 = 38;
const PADDING: i64 = 12;
const GAP: i64 = 10;
/// A picture wider than a phone is shrunk to fit, so it offers its full size too.
const ZOOMS_FROM: i64 = 480;

const STEPPER: &str = include_str!("stepper.html");

pub fn tree(lesson: &Lesson, root: usize) -> String {
    let (places, width) = lay_out(lesson, root);
    let height = places.iter().map(|&(_, y)| y).max().unwrap_or(0) + NODE_HEIGHT + GAP;
    // Parents come first, so that children cover the ends of their edges.
    let nodes: String = (0..=root).rev().map(|node| draw_node(lesson, node, &places)).collect();
    let zoom = match width > ZOOMS_FROM {
        true => {
            "<input type=\"checkbox\" id=\"zoom\"> <label for=\"zoom\">Full size, with scrolling</label>"
        }
        false => "",
    };
    // A shared table's tree was not made by merging these weights.
    let stepper = if lesson.args.table.is_none() && root > 0 { STEPPER } else { "" };
    format!(
        "{stepper}{zoom}<div class=\"tree\"><svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         role=\"img\" aria-label=\"The code tree\">\n{nodes}</svg></div>"
    )
}

fn node_width(lesson: &Lesson, node: usize) -> i64 {
    let name = lesson.leaf_name(node).unwrap_or_default();
    let characters = name.width().max(lesson.weight(node).len());
    (characters as i64 * CHARACTER_WIDTH + PADDING).max(NODE_HEIGHT)
}

/// The middle of each node's top edge, and the width of them all.
///
/// As Reingold and Tilford do, it pushes two subtrees together until they nearly touch at some
/// level, and puts their parent half way. A subtree's outline is its extent at each level.
fn lay_out(lesson: &Lesson, root: usize) -> (Vec<(i64, i64)>, i64) {
    let nodes = &lesson.code.nodes;
    let mut outlines: Vec<Vec<(i64, i64)>> = Vec::new();
    let mut spreads = vec![0; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        let half = node_width(lesson, index) / 2;
        let mut outline = vec![(-half, half)];
        if let Some(children) = node.children() {
            let [left, right] = children.map(|child| std::mem::take(&mut outlines[child]));
            let overlap = left.iter().zip(&right).map(|(left, right)| left.1 - right.0).max();
            let spread = (overlap.unwrap_or(0) + GAP + 1) / 2;
            outline.extend((0..left.len().max(right.len())).map(|level| {
                let start =
                    left.get(level).map_or_else(|| right[level].0 + spread, |left| left.0 - spread);
                let end = right
                    .get(level)
                    .map_or_else(|| left[level].1 - spread, |right| right.1 + spread);
                (start, end)
            }));
            spreads[index] = spread;
        }
        outlines.push(outline);
    }
    let (start, end) =
        outlines[root].iter().fold((0, 0), |all, level| (level.0.min(all.0), level.1.max(all.1)));
    let mut places = vec![(GAP - start, GAP); nodes.len()];
    for (index, node) in nodes.iter().enumerate().rev() {
        let (x, y) = places[index];
        for (child, side) in node.children().into_iter().flatten().zip([-1, 1]) {
            places[child] = (x + side * spreads[index], y + LEVEL_HEIGHT);
        }
    }
    (places, end - start + 2 * GAP)
}

/// A node with the edges below it, which appear together when the reader steps to its merge.
fn draw_node(lesson: &Lesson, node: usize, places: &[(i64, i64)]) -> String {
    let ((x, y), width, weight) = (places[node], node_width(lesson, node), lesson.weight(node));
    let frame = |radius| {
        format!(
            "<rect x=\"{}\" y=\"{y}\" width=\"{width}\" height=\"{NODE_HEIGHT}\" rx=\"{radius}\"/>",
            x - width / 2
        )
    };
    let text = |class, x, y, text: &str| {
        format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{}</text>", escape(text))
    };
    let Some(children @ [left, right]) = lesson.code.nodes[node].children() else {
        let name = lesson.leaf_name(node).unwrap_or_default();
        let texts = text("name", x, y + 16, &name) + &text("weight", x, y + 32, &weight);
        return format!("<g id=\"n{node}\" class=\"leaf\">{}{texts}</g>\n", frame(3));
    };
    let edge = |(child, (bit, side)): (usize, (&str, i64))| {
        let ((to_x, to_y), from_y) = (places[child], y + NODE_HEIGHT);
        let label = text("bit", x.midpoint(to_x) + side * 8, from_y.midpoint(to_y) + 1, bit);
        format!("<path d=\"M{x} {from_y}L{to_x} {to_y}\"/>{label}")
    };
    let edges: String = children.into_iter().zip([("0", -1), ("1", 1)]).map(edge).collect();
    format!(
        "<g id=\"n{node}\" data-children=\"n{left} n{right}\">{edges}{}{}</g>\n",
        frame(NODE_HEIGHT / 2),
        text("weight", x, y + 23, &weight)
    )
}
