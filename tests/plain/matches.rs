//! "Matches": a span that repeats earlier bytes of its block.

use super::classes::read_number;
use super::read::{Bits, Bytes};
use super::section::Body;
use super::{Result, require};

const MIN_MATCH_LENGTH: usize = 3;
const ESCAPE: u8 = 255;
const CLASS_COUNT: u8 = 92;
const REPEAT_COUNT: usize = 8;

struct MatchesHeader {
    matches: usize,
    literals: usize,
    extras_length: usize,
    bits_length: usize,
}

/// Reads a span of matches from where its header "goes on", and appends its bytes to `block`.
pub fn read_span(body: &mut Body, size: usize, is_last: bool, block: &mut Vec<u8>) -> Result<()> {
    let header = read_header(body, size)?;
    let mut raw_bits = Bits::low_first(body.input.take(header.bits_length)?);

    let literals = body.read_stream(header.literals, false)?;
    let literal_lengths = body.read_stream(header.matches, false)?;
    let match_lengths = body.read_stream(header.matches, false)?;
    let extras = body.read_stream(header.extras_length, false)?;
    let offset_classes = body.read_stream(header.matches, is_last)?;

    let span_end = block.len() + size;
    let mut literals = Bytes::new(&literals);
    let mut extras = Bytes::new(&extras);
    let mut offsets = Vec::new();
    for nth in 0..header.matches {
        // Step 1.
        let literal_length = read_length(literal_lengths[nth], &mut extras)?;
        let match_length =
            read_length(match_lengths[nth], &mut extras)?.saturating_add(MIN_MATCH_LENGTH);

        // Step 2.
        let n = read_number(offset_classes[nth], CLASS_COUNT, &mut raw_bits)?;
        let offset = offset_for(n as usize, &offsets);
        offsets.push(offset);

        // Step 3.
        block.extend(literals.take(literal_length).map_err(|_| "the literals run out")?);

        // Step 4. The length is checked first, as an extra can ask for more than memory holds.
        require(block.len().saturating_add(match_length) <= span_end, "a match passes its span")?;
        require(offset <= block.len(), "a match starts before its block")?;
        for _ in 0..match_length {
            block.push(block[block.len() - offset]);
        }
    }

    block.extend(literals.rest());
    require(block.len() == span_end, "matches and literals do not make the span's size")?;
    require(extras.rest().is_empty(), "extras are left over")?;
    raw_bits.padding()?;
    raw_bits.require_used_up()
}

fn read_header(body: &mut Body, size: usize) -> Result<MatchesHeader> {
    let matches = body.header_field(Bytes::varint)?;
    require(matches >= 1, "a span of matches has none")?;
    let literals = body.header_field(Bytes::varint)?;
    require(
        matches.saturating_mul(MIN_MATCH_LENGTH).saturating_add(literals) <= size,
        "a span is too small for its matches and literals",
    )?;
    let extras_length = body.header_field(Bytes::varint)?;
    require(extras_length <= size, "a span's extras are longer than it is")?;
    let bits_length = body.header_field(Bytes::varint)?;
    Ok(MatchesHeader { matches, literals, extras_length, bits_length })
}

/// "A length byte of 255 has the next of the extras added to it." No span fits a saturated sum.
fn read_length(byte: u8, extras: &mut Bytes) -> Result<usize> {
    let extra = if byte == ESCAPE { extras.varint()? } else { 0 };
    Ok(extra.saturating_add(usize::from(byte)))
}

/// `earlier` is the offset of each match so far in this span.
pub fn offset_for(n: usize, earlier: &[usize]) -> usize {
    if n < REPEAT_COUNT { earlier.iter().rev().nth(n).copied().unwrap_or(1) } else { n - 7 }
}
