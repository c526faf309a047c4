//! Finding the values of a text, and the column of each.
//!
//! Lines that have the same number of separators are rows of a table, and are cut into `fields`.
//! In all other text, the values are the numbers, and their `context` gives their column.

mod context;
mod fields;
mod rows;
mod tokens;

use self::context::Context;
use self::fields::Shapes;
use self::rows::Rows;
pub use self::tokens::Nature;
use self::tokens::Tokens;
use crate::kernel::{Kernel, Token};

/// The separator is looked for anew in each piece of about this size, since one file may hold
/// several tables. Its lists of positions stay in the nearest caches.
const PIECE: usize = 32 << 10;

#[derive(Default)]
pub struct Cutter {
    /// In the order of the text, and not overlapping.
    pub tokens: Vec<Token>,
    /// What each column seems to hold.
    pub natures: Vec<Nature>,
    rows: Rows,
    context: Context,
}

impl Cutter {
    pub fn cut(&mut self, kernel: &dyn Kernel, text: &[u8]) {
        let Self { tokens, natures, rows, context } = self;
        let (mut found, mut shapes) = (Tokens::new(tokens, natures), Shapes::default());
        let (mut start, mut syntax) = (0, None);
        context.start_span();
        while start < text.len() && !found.is_full() {
            let end = piece_end(text, start);
            syntax = rows.find_syntax(kernel, &text[..end], start, syntax);
            if let Some(syntax) = syntax {
                rows.split(kernel, &text[..end], start, syntax);
                shapes.learn(text, rows, syntax, &mut found);
                for (first, ends) in rows.iter() {
                    let Some(shape) = shapes.get(syntax, ends.len()) else {
                        continue;
                    };
                    context.cut(kernel, text, start..first, &mut found);
                    shape.cut(kernel, text, (first, ends), context, &mut found);
                    start = ends[ends.len() - 1] as usize + 1;
                }
            }
            context.cut(kernel, text, start..end, &mut found);
            start = end;
        }
    }

    /// Leaves a value's bytes to the template, but keeps its place in its column.
    pub fn make_empty(&mut self, token: Token) {
        // Only empty ones can share its start, and they come first.
        let place = self.tokens.partition_point(|other| other.start <= token.start) - 1;
        self.tokens[place].len = 0;
    }
}

/// Where the piece that starts at `start` ends: after a line, or in an endless one after a comma
/// or space, if there is any near.
fn piece_end(text: &[u8], start: usize) -> usize {
    let Some(window) = text.get(start + PIECE..start + PIECE + PIECE / 2) else {
        return text.len();
    };
    let after = |ends: &[u8]| window.iter().position(|byte| ends.contains(byte));
    start + PIECE + after(b"\n").or_else(|| after(b", ")).map_or(0, |place| place + 1)
}
