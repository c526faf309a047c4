//! What is being explained: its symbols, their weights and their names.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use unicode_width::UnicodeWidthChar;

use super::weights::{Unit, Weights};
use crate::args::Explain;
use crate::files::input::{Access, Input};
use crate::messages::warn;
use crate::text::escape_for_terminal;

/// The most bytes of output that any format shows.
pub const MAX_OUTPUT_BYTES: usize = 4096;
/// Enough symbols to give that, since each has at least one bit.
const MAX_KEPT_SYMBOLS: usize = 8 * MAX_OUTPUT_BYTES;
/// How much of the input is kept, to be shown and searched for matches.
const MAX_SAMPLE_SIZE: u64 = 4 << 20;
const CHUNK_SIZE: usize = 256 << 10;
const MAX_UTF8_LEN: usize = 4;

pub enum Alphabet {
    Bytes,
    /// The characters that occur, in order.
    Characters(Vec<char>),
    Labels(Vec<String>),
}

pub struct Subject {
    pub name: String,
    pub alphabet: Alphabet,
    /// By symbol, as multiples of the unit.
    pub weights: Vec<u128>,
    pub unit: Unit,
    /// In the same units. A label counts as one byte.
    pub original_bits: u128,
    /// The first symbols of the input, if it has an order.
    pub start: Option<Vec<usize>>,
    /// The first bytes of the input.
    pub sample: Vec<u8>,
}

impl Subject {
    /// `file` is present if the arguments give neither text nor weights.
    pub fn gather(args: &Explain, file: Option<&Path>) -> Result<Self> {
        if let Some(given) = &args.weights {
            return Ok(Self::of_weights("the weights", given.clone()));
        }
        let Some(file) = file else {
            let mut text = args.text.as_deref().unwrap_or_default().as_encoded_bytes();
            return Self::of_stream(args, "the text", &mut text).context("the text");
        };
        let mut input = Input::open(file, Access::Map)?;
        let label = input.label.clone();
        input.is_done_once_read = true;
        input.track_progress(true);
        let subject = match args.weights_file {
            Some(_) => Weights::from_sheet(&mut input, args.encoding)
                .map(|read| Self::of_weights(&label, read)),
            None => Self::of_stream(args, &label, &mut input),
        };
        let subject = subject.context(label)?;
        input.finish()?;
        Ok(subject)
    }

    fn of_weights(source: &str, Weights { by_label, unit, doubts }: Weights) -> Self {
        doubts.iter().for_each(|doubt| warn(Path::new(source), &escape_for_terminal(doubt)));
        let (labels, weights): (_, Vec<u128>) = by_label.into_iter().unzip();
        Self {
            name: "the weights".to_owned(),
            alphabet: Alphabet::Labels(labels),
            original_bits: 8 * weights.iter().sum::<u128>(),
            weights,
            unit,
            start: None,
            sample: Vec::new(),
        }
    }

    fn of_stream(args: &Explain, name: &str, input: &mut dyn Read) -> Result<Self> {
        let mut sample = Vec::new();
        input.take(MAX_SAMPLE_SIZE).read_to_end(&mut sample).context("cannot read")?;
        // A terminal would wait for more after the end of the input.
        let rest = input.take(if sample.len() as u64 == MAX_SAMPLE_SIZE { u64::MAX } else { 0 });
        let count = if args.chars { Self::of_characters } else { Self::of_bytes };
        let counted = count(name.to_owned(), &mut sample.chain(rest))?;
        Ok(Self { sample, ..counted })
    }

    fn of_bytes(name: String, mut input: &mut dyn Read) -> Result<Self> {
        let (mut weights, mut start, mut buffer) = (vec![0; 256], Vec::new(), vec![0; CHUNK_SIZE]);
        let mut len = CHUNK_SIZE;
        while len == CHUNK_SIZE {
            len = read_fully(&mut input, &mut buffer)?;
            // Four tables, so that a run of one byte does not wait on one counter.
            let mut counts = [[0u32; 256]; 4];
            for (place, &byte) in buffer[..len].iter().enumerate() {
                counts[place % 4][usize::from(byte)] += 1;
            }
            for (byte, weight) in weights.iter_mut().enumerate() {
                *weight += counts.iter().map(|counts| u128::from(counts[byte])).sum::<u128>();
            }
            start.extend(
                buffer[..len]
                    .iter()
                    .take(MAX_KEPT_SYMBOLS - start.len())
                    .map(|&byte| usize::from(byte)),
            );
        }
        let original_bits = 8 * weights.iter().sum::<u128>();
        Ok(Self {
            name,
            alphabet: Alphabet::Bytes,
            weights,
            unit: Unit::ONE,
            sample: Vec::new(),
            original_bits,
            start: Some(start),
        })
    }

    fn of_characters(name: String, mut input: &mut dyn Read) -> Result<Self> {
        let (mut counts, mut start, mut buffer) =
            (vec![0u64; char::MAX as usize + 1], Vec::new(), vec![0; CHUNK_SIZE]);
        // A character cut by the end of one chunk is carried to the start of the next.
        let (mut size, mut carried, mut len) = (0, 0, CHUNK_SIZE);
        while len == CHUNK_SIZE {
            len = carried + read_fully(&mut input, &mut buffer[carried..])?;
            let text = buffer[..len].utf8_chunks().next().map_or("", |chunk| chunk.valid());
            text.chars().for_each(|character| counts[character as usize] += 1);
            start.extend(text.chars().take(MAX_KEPT_SYMBOLS - start.len()));
            size += text.len() as u128;
            carried = len - text.len();
            let max_carried = if len == CHUNK_SIZE { MAX_UTF8_LEN - 1 } else { 0 };
            if carried > max_carried {
                bail!("not UTF-8 at offset {size}; leave out --chars to count bytes");
            }
            buffer.copy_within(len - carried..len, 0);
        }
        let characters: Vec<char> =
            ('\0'..=char::MAX).filter(|&character| counts[character as usize] > 0).collect();
        let weights =
            characters.iter().map(|&character| counts[character as usize].into()).collect();
        let start = Some(
            start.iter().filter_map(|character| characters.binary_search(character).ok()).collect(),
        );
        Ok(Self {
            name,
            alphabet: Alphabet::Characters(characters),
            weights,
            unit: Unit::ONE,
            sample: Vec::new(),
            original_bits: 8 * size,
            start,
        })
    }

    /// The symbol itself. A byte outside ASCII is no character, and becomes `\xNN`.
    pub fn literal(&self, symbol: usize) -> String {
        match &self.alphabet {
            Alphabet::Bytes if symbol < 128 => char::from(symbol as u8).to_string(),
            Alphabet::Bytes => format!("\\x{symbol:02x}"),
            Alphabet::Characters(characters) => characters[symbol].to_string(),
            Alphabet::Labels(labels) => labels[symbol].clone(),
        }
    }

    /// The symbol in a form that can be seen.
    pub fn display_name(&self, symbol: usize) -> String {
        let literal = self.literal(symbol);
        let is_alone = literal.chars().count() == 1;
        let visible = |character: char| match character {
            ' ' => "<sp>".to_owned(),
            '\u{80}'.. if character.is_whitespace() || is_alone && character.width() == Some(0) => {
                character.escape_unicode().to_string()
            }
            _ => character.to_string(),
        };
        escape_for_terminal(literal.chars().map(visible).collect::<String>())
    }

    /// The byte value or code point.
    pub fn value(&self, symbol: usize) -> Option<u32> {
        match &self.alphabet {
            Alphabet::Bytes => Some(symbol as u32),
            Alphabet::Characters(characters) => Some(characters[symbol].into()),
            Alphabet::Labels(labels) => {
                (labels[symbol].len() == 1).then(|| labels[symbol].as_bytes()[0].into())
            }
        }
    }

    /// Whether the weights say how often, as opposed to how likely.
    pub fn has_counts(&self) -> bool {
        self.unit == Unit::ONE
    }

    pub fn is_sample_whole(&self) -> bool {
        8 * self.sample.len() as u128 == self.original_bits
    }

    /// The sample, if it is UTF-8 but for a last character that is cut in two.
    pub fn sample_text(&self) -> Option<&str> {
        let text = self.sample.utf8_chunks().next()?.valid();
        let cut = if self.is_sample_whole() { 0 } else { MAX_UTF8_LEN - 1 };
        (text.len() + cut >= self.sample.len()).then_some(text)
    }

    pub fn splits_characters(&self) -> bool {
        matches!(self.alphabet, Alphabet::Bytes)
            && self.sample_text().is_some_and(|text| !text.is_ascii())
    }
}

/// Reads until `buffer` is full or the input ends, and returns how much it got.
fn read_fully(input: &mut impl Read, mut buffer: &mut [u8]) -> Result<usize> {
    let copied = std::io::copy(&mut input.take(buffer.len() as u64), &mut buffer);
    Ok(copied.context("cannot read")? as usize)
}
