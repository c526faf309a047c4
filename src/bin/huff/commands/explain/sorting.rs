//! Block sorting and move-to-front, on a text that is short enough to show every suffix of.

use serde_json::{Value, json};

use super::subject::Subject;
use crate::render::grid::Column::{Number, Text};
use crate::render::grid::Grid;

pub const HEADING: &str = "What block sorting would add";
pub const INTRODUCTION: &str = "\
Sort all the suffixes, and write down the byte before each; the whole text has none.
Then give each of those bytes its rank in a list, and move it to the front of the list.";

/// A longer text would not fit a screen.
const LONGEST: usize = 40;

struct Row<'a> {
    suffix: &'a [u8],
    /// The byte before it, the list as that finds it, and its rank there.
    step: Option<(u8, Vec<u8>, usize)>,
}

pub struct Sorting<'a>(Vec<Row<'a>>);

fn quoted(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.escape_ascii())
}

impl<'a> Sorting<'a> {
    /// This is the textbook's move-to-front, with a list of only the bytes that occur.
    pub fn of(subject: &'a Subject) -> Option<Self> {
        let text = Some(&subject.sample[..]).filter(|text| (2..=LONGEST).contains(&text.len()))?;
        let (mut starts, mut list) = (Vec::from_iter(0..=text.len()), text.to_vec());
        starts.sort_by_key(|&start| &text[start..]);
        list.sort_unstable();
        list.dedup();
        let row = |start: usize| {
            let step = text[..start].last().and_then(|&byte| {
                let (rank, found) = (list.iter().position(|&other| other == byte)?, list.clone());
                list[..=rank].rotate_right(1);
                Some((byte, found, rank))
            });
            Row { suffix: &text[start..], step }
        };
        Some(Self(starts.into_iter().map(row).collect()))
    }

    fn column_and_ranks(&self) -> (Vec<u8>, Vec<usize>) {
        self.0.iter().flat_map(|row| &row.step).map(|&(byte, _, rank)| (byte, rank)).unzip()
    }

    pub fn table(&self) -> Grid {
        let cells = |Row { suffix, step }: &Row| match step {
            Some((byte, list, rank)) => {
                [quoted(&[*byte]), quoted(suffix), quoted(list), rank.to_string()]
            }
            None => [String::new(), quoted(suffix), String::new(), String::new()],
        };
        Grid::new(
            [Text("before"), Text("suffix"), Text("list"), Number("rank")],
            self.0.iter().map(cells),
        )
    }

    pub fn verdict(&self) -> String {
        let (column, ranks) = self.column_and_ranks();
        let zeros = ranks.iter().filter(|&&rank| rank == 0).count();
        format!(
            "That gives {}, and {zeros} of its {} ranks are 0.\n\
             In a book over half are, and a Huffman code of the ranks beats matches. That is --extreme.",
            quoted(&column),
            ranks.len()
        )
    }

    pub fn json(&self) -> Value {
        let (column, ranks) = self.column_and_ranks();
        json!({ "column": column, "ranks": ranks })
    }
}
