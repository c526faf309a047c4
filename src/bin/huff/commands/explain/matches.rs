//! What matches would add to Huffman coding alone.

use std::collections::HashMap;

use anyhow::Result;
use huff::{Filter, Options};
use serde_json::{Value, json};

use super::subject::Subject;
use crate::render::grid::Column::{Number, Text};
use crate::render::grid::Grid;
use crate::text::escape_invalid_utf8;

const MATCHES_SHOWN: usize = 5;
const BYTES_SHOWN: usize = 32;
/// The shortest match that the format has.
const MIN_LEN: usize = 4;
/// Matches to show are looked for this far.
const SEARCHED: usize = 64 << 10;

struct Match {
    start: usize,
    len: usize,
    distance: usize,
}

pub struct Matches<'a> {
    sample: &'a [u8],
    is_whole: bool,
    first: Vec<Match>,
    /// Of real files, without matches and with them.
    sizes: [usize; 2],
}

impl<'a> Matches<'a> {
    pub fn of(subject: &'a Subject) -> Result<Option<Self>> {
        let sample = &subject.sample[..];
        if sample.is_empty() {
            return Ok(None);
        }
        let options = |level| Options::new().filter(Filter::None).level(level);
        let size = |level| huff::compress(sample, &options(level)).map(|packed| packed.len());
        let first = first_matches(sample);
        Ok(Some(Self {
            sample,
            is_whole: subject.is_sample_whole(),
            first,
            sizes: [size(0)?, size(1)?],
        }))
    }

    pub fn table(&self) -> Option<Grid> {
        let cells = |&Match { start, len, distance }: &Match| {
            let text = String::from_utf8_lossy(&self.sample[start..][..len.min(BYTES_SHOWN)]);
            let text = format!("\"{text}\"{}", if len > BYTES_SHOWN { "..." } else { "" });
            [start.to_string(), len.to_string(), distance.to_string(), escape_invalid_utf8(text)]
        };
        let columns = [Number("at byte"), Number("length"), Number("bytes back"), Text("copies")];
        (!self.first.is_empty()).then(|| Grid::new(columns, self.first.iter().map(cells)))
    }

    pub fn introduction(&self) -> &'static str {
        match self.first.is_empty() {
            true => "A match stands for bytes that came before. The start of this input has none.",
            false => "A match stands for bytes that came before. The first ones here are:",
        }
    }

    pub fn verdict(&self) -> String {
        let [without, with] = self.sizes;
        let what = match self.is_whole {
            true => "the input".to_owned(),
            false => format!("the first {} bytes", self.sample.len()),
        };
        let sizes = format!("A .huf file of {what} takes {without} bytes without matches (-0),");
        match with < without {
            true => format!("{sizes}\nand {with} with them (-1)."),
            false => {
                format!("{sizes}\nand {with} where they are allowed (-1): here they do not pay.")
            }
        }
    }

    pub fn json(&self) -> Value {
        let each = |found: &Match| json!({ "start": found.start, "length": found.len, "distance": found.distance });
        json!({
            "first": self.first.iter().map(each).collect::<Value>(),
            "sample_bytes": self.sample.len(),
            "bytes_without": self.sizes[0],
            "bytes_with": self.sizes[1],
        })
    }
}

/// The textbook's greedy search. huff's own pass over matches too short to pay.
fn first_matches(bytes: &[u8]) -> Vec<Match> {
    let (mut last_seen, mut found, mut covered) = (HashMap::new(), Vec::new(), 0);
    for (start, prefix) in bytes.windows(MIN_LEN).enumerate().take(SEARCHED) {
        if let Some(before) = last_seen.insert(prefix, start).filter(|_| start >= covered) {
            let len =
                bytes[start..].iter().zip(&bytes[before..]).take_while(|(a, b)| a == b).count();
            found.push(Match { start, len, distance: start - before });
            covered = start + len;
        }
        if found.len() == MATCHES_SHOWN {
            break;
        }
    }
    found
}
