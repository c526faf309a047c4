//! An explanation as text.

use anyhow::Result;
use unicode_width::UnicodeWidthChar;

use super::decoding::Decoding;
use super::encoding::{self, CODEWORDS_HEADING, Output};
use super::matches::Matches;
use super::sorting::{self, Sorting};
use super::{LINE_WIDTH, Lesson, drawing, tables};

pub fn text(lesson: &Lesson) -> Result<String> {
    let mut parts = Vec::new();
    let mut add = |heading: &str, text: String| {
        let indented =
            text.lines().map(|line| format!("\n  {line}").trim_end_matches(' ').to_owned());
        parts.push(format!("{heading}\n{}", indented.collect::<String>()));
    };
    if lesson.code.rows.is_empty() {
        add(&lesson.title(), "The input is empty, so there is nothing to code.".to_owned());
        add("Size", tables::figures(lesson).text());
        return Ok(parts.join("\n\n"));
    }
    add(&lesson.title(), tables::symbols(lesson).text());
    add("Size", tables::figures(lesson).text());
    lesson.notes().for_each(|note| add("Note", note.to_owned()));
    if lesson.args.steps {
        add("Merges", tables::merges(lesson).text());
    }
    if lesson.args.nodes {
        add("Nodes", tables::nodes(lesson).text());
    }
    add("Tree in preorder", wrapped(&drawing::preorder(lesson)));
    add("Tree", drawing::with_boxes(lesson, &lesson.code));
    if let Some(codewords) = encoding::codewords(lesson) {
        add(CODEWORDS_HEADING, encoding::aligned(&codewords));
    }
    for (heading, text) in Output::of(lesson).iter().flat_map(Output::parts) {
        add(heading, text);
    }
    if let Some(matches) = Matches::of(&lesson.subject)? {
        let table = matches.table().map(|table| table.text() + "\n\n").unwrap_or_default();
        let text = format!("{}\n\n{table}{}", matches.introduction(), matches.verdict());
        add("What matches would add", text);
    }
    if let Some(sorted) = Sorting::of(&lesson.subject) {
        let parts = [sorting::INTRODUCTION.to_owned(), sorted.table().text(), sorted.verdict()];
        add(sorting::HEADING, parts.join("\n\n"));
    }
    if let Some(canonical) = lesson.canonical.as_ref().filter(|_| lesson.has_two_codes()) {
        add("Tree of the canonical code", drawing::with_boxes(lesson, canonical));
    }
    for decoding in Decoding::all(lesson) {
        add(decoding.heading(), format!("{}\n\n{}", decoding.steps().text(), decoding.outcome()));
    }
    Ok(parts.join("\n\n"))
}

/// Breaks a long preorder before opening parentheses, where no name is cut in two.
fn wrapped(preorder: &str) -> String {
    const ROOM_FOR_A_SUBTREE: usize = 18;
    let width_of = |character: char| character.width().unwrap_or(0);
    if preorder.chars().map(width_of).sum::<usize>() <= LINE_WIDTH {
        return preorder.to_owned();
    }
    let (mut text, mut width) = (String::new(), 0);
    for character in preorder.chars() {
        if character == '(' && width > LINE_WIDTH - ROOM_FOR_A_SUBTREE && !text.ends_with('\\') {
            text.push('\n');
            width = 0;
        }
        text.push(character);
        width += width_of(character);
    }
    text
}
