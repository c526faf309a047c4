//! The tree as text.

use huff::internal::explain::Explanation;

use super::Lesson;
use super::subject::Alphabet;

/// Each branch as its two children in parentheses.
pub fn preorder(lesson: &Lesson) -> String {
    fn subtree(lesson: &Lesson, node: usize) -> String {
        match lesson.code.nodes[node].children() {
            Some(children @ [left, right]) => {
                preorder_pair(lesson, children, [&subtree(lesson, left), &subtree(lesson, right)])
            }
            None => preorder_leaf(lesson, node),
        }
    }
    lesson.code.root().map(|root| subtree(lesson, root)).unwrap_or_default()
}

/// A parenthesis that is a symbol gets a backslash, and so does a backslash.
pub fn preorder_leaf(lesson: &Lesson, node: usize) -> String {
    match lesson.leaf_name(node).unwrap_or_default() {
        name if name == "\\" => "\\\\".to_owned(),
        name => name.replace('(', "\\(").replace(')', "\\)"),
    }
}

/// Two leaves get a space between them if labels are words, which would run together.
pub fn preorder_pair(lesson: &Lesson, children: [usize; 2], [left, right]: [&str; 2]) -> String {
    let are_leaves = children.iter().all(|&child| lesson.code.nodes[child].children().is_none());
    let are_words = matches!(lesson.subject.alphabet, Alphabet::Labels(_))
        && [left, right].iter().any(|name| name.chars().count() > 1);
    format!("({left}{}{right})", if are_leaves && are_words { " " } else { "" })
}

/// A line for each node, with its weight, and the bit that leads to it.
pub fn with_boxes(lesson: &Lesson, code: &Explanation) -> String {
    fn draw(lesson: &Lesson, code: &Explanation, node: usize, margin: &str, text: &mut String) {
        let node = &code.nodes[node];
        let name = lesson.name_of(node.content).map(|name| name + " ").unwrap_or_default();
        *text += &format!("{name}({})", lesson.subject.unit.exact(node.weight));
        let limbs = [("├─0─ ", "│    "), ("└─1─ ", "     ")];
        for (child, (limb, below)) in node.children().into_iter().flatten().zip(limbs) {
            *text += &format!("\n{margin} {limb}");
            draw(lesson, code, child, &format!("{margin} {below}"), text);
        }
    }
    let mut text = String::new();
    if let Some(root) = code.root() {
        draw(lesson, code, root, "", &mut text);
    }
    text
}
