//! "Referring blocks", with their "Copies" and "Patches".

use std::ops::Range;

use super::classes::read_number;
use super::code::TrainedTable;
use super::columns::read_integers;
use super::crc::{crc, read_checksum};
use super::read::{Bits, Bytes, little_endian, undo_zigzag};
use super::section::Body;
use super::span::read_spans;
use super::stream::{read_stream, read_within};
use super::{Result, matches, require};

const MIN_COPY_LENGTH: usize = 16;

/// What the `R` blocks of a frame may take bytes from.
#[derive(Default)]
pub struct Sources<'a> {
    /// Absent if none was given, or the frame's flag is clear.
    pub base: Option<&'a [u8]>,
    pub window: u64,
    /// The `R` blocks so far that are not primed.
    earlier: Vec<Earlier>,
}

struct Earlier {
    offset: usize,
    size: usize,
    own: Vec<u8>,
}

impl Sources<'_> {
    /// Returns the block's original bytes and its covered bytes.
    pub fn decode_block(
        &mut self,
        body: &[u8],
        (offset, size): (usize, usize),
        trained: Option<&TrainedTable>,
    ) -> Result<(Vec<u8>, Vec<u8>)> {
        let mut input = Bytes::new(body);
        let own_field = input.varint()?;
        let (own_size, is_primed) = (own_field / 2, own_field % 2 == 1);
        require(own_size <= size, "a block has too many own bytes")?;
        let cited = self.read_cited(&mut input, offset, size)?;
        let references_length = input.varint()?;
        let mut references = Body::new(input.take(references_length)?, trained);
        let (head, place) = (input.since(body), [offset, size].map(|it| (it as u64).to_le_bytes()));
        let head_checksum = read_checksum(&mut input, || crc(&[head, &place[0], &place[1]]))?;
        let own_part = input.take(input.rest().len().saturating_sub(4))?;

        let (mut block, mut is_copied) = (vec![0; size], vec![false; size]);
        if own_size == size {
            require(
                references_length == 0 && cited.is_empty() && !is_primed,
                "needless references",
            )?;
        } else {
            for range in self.copy(&mut references, offset, &cited, &mut block)? {
                is_copied[range].fill(true);
            }
        }
        let copied = (0..size)
            .filter(|&place| is_copied[place])
            .map(|place| block[place])
            .collect::<Vec<_>>();
        require(copied.len() + own_size == size, "the gaps do not add up to the own size")?;

        let mut part = Body::new(own_part, trained);
        let (own, covered) = if is_primed {
            let mut both = copied;
            matches::read_span(&mut part, own_size, false, &mut both)?;
            require(part.input.rest().is_empty(), "bytes follow a primed part")?;
            (both.split_off(size - own_size), own_part.to_vec())
        } else {
            (read_spans(&mut part, own_size, true)?, part.covered)
        };
        let own_checksum = read_checksum(&mut input, || crc(&[&own, &covered]))?;
        for (place, &byte) in (0..size).filter(|&place| !is_copied[place]).zip(&own) {
            block[place] = byte;
        }

        let mut patched_to = 0;
        while !references.input.rest().is_empty() {
            patched_to = apply_patch(&mut references, patched_to, &mut block)?;
        }
        if !is_primed {
            self.earlier.push(Earlier { offset, size, own });
        }
        Ok((block, [head_checksum, own_checksum].map(u32::to_le_bytes).concat()))
    }

    /// The own bytes of each cited block.
    fn read_cited(&self, input: &mut Bytes, offset: usize, size: usize) -> Result<Vec<&[u8]>> {
        let count = input.varint()?;
        require(count <= 8, "too many blocks are cited")?;
        let (mut cited, mut at, mut total) = (Vec::new(), offset, 0);
        for _ in 0..count {
            let step = input.varint()?;
            require((1..=at).contains(&step), "a cited block is not before the last")?;
            at -= step;
            let block =
                self.earlier.iter().find(|block| block.offset == at && block.size >= 65_536);
            let block = block.ok_or("no block that can be cited is there")?;
            require(
                ((offset - (at + block.size)) as u64) < self.window,
                "a cited block is too far",
            )?;
            total += block.size;
            cited.push(&block.own[..]);
        }
        require(total <= 64 * size, "the cited blocks are too large")?;
        Ok(cited)
    }

    /// Carries out the copies, and returns what they cover.
    fn copy(
        &self,
        body: &mut Body,
        offset: usize,
        cited: &[&[u8]],
        block: &mut [u8],
    ) -> Result<Vec<Range<usize>>> {
        let count = body.input.varint()?;
        require((1..=block.len() / MIN_COPY_LENGTH).contains(&count), "no copies, or too many")?;
        let (gaps, lengths) = (read_integers(body, count)?, read_integers(body, count)?);
        let (sources, moves) = (read_integers(body, count)?, read_integers(body, count)?);

        let mut diagonals = [vec![offset as u64], vec![0; cited.len()]].concat();
        let (mut ranges, mut from_base, mut end) = (Vec::new(), Vec::new(), 0);
        for nth in 0..count {
            let start = advance(end, gaps[nth], block.len())?;
            end = advance(start + MIN_COPY_LENGTH, lengths[nth], block.len())?;
            let source = advance(0, sources[nth], cited.len())?;
            diagonals[source] = diagonals[source].wrapping_add(undo_zigzag(moves[nth]));
            let bytes = if source == 0 { self.base.ok_or("no base")? } else { cited[source - 1] };
            let first = advance(0, diagonals[source].wrapping_add(start as u64), bytes.len())?;
            let bytes = &bytes[first..advance(first, (end - start) as u64, bytes.len())?];
            block[start..end].copy_from_slice(bytes);
            from_base.extend(if source == 0 { bytes } else { &[] });
            ranges.push(start..end);
        }
        read_checksum(&mut body.input, || crc(&[&from_base]))?;
        Ok(ranges)
    }
}

/// `position` and `distance`, which must not pass `limit`.
fn advance(position: usize, distance: u64, limit: usize) -> Result<usize> {
    let sum = (position as u64).saturating_add(distance);
    require(sum <= limit as u64, "a copy or patch is out of range").map(|()| sum as usize)
}

/// Returns where the patch's last run ends.
fn apply_patch(body: &mut Body, last_end: usize, block: &mut [u8]) -> Result<usize> {
    let mut position = advance(last_end, body.input.wide_varint()?, block.len())?;
    let width = usize::from(body.input.byte()?);
    let (shift, place) = (u32::from(body.input.byte()?), u32::from(body.input.byte()?));
    let bits = 8 * width as u32;
    require(
        [1, 2, 4, 8].contains(&width) && shift < bits && place < bits,
        "a patch's words are odd",
    )?;
    let runs = body.input.varint()?;
    require((1..=65_536).contains(&runs), "a patch has no runs, or too many")?;
    let (skips, takes) = (read_integers(body, runs - 1)?, read_integers(body, runs)?);

    let mut words = Vec::new();
    let bytes_of = |less_one: u64| less_one.saturating_add(1).saturating_mul(width as u64);
    for nth in 0..runs {
        let start = if nth == 0 {
            position
        } else {
            advance(position, bytes_of(skips[nth - 1]), block.len())?
        };
        position = advance(start, bytes_of(takes[nth]), block.len())?;
        words.extend((start..position).step_by(width));
    }
    require(words.len() <= 65_536, "a patch takes too many words")?;
    let (classes, raw) = (read_stream(body, words.len())?, read_within(body, 0..=8 * words.len())?);

    let (mut raw_bits, top_bit) = (Bits::low_first(&raw), 1u64 << (bits - 1));
    let f = |x: u64| if x & top_bit == 0 { x } else { x.wrapping_neg() | top_bit };
    for (start, mut class) in words.into_iter().zip(classes) {
        let x = little_endian(&block[start..start + width]);
        if place != 0 {
            class = class.wrapping_sub((((x & !top_bit) >> place) as u8).wrapping_mul(4));
        }
        let changed = if width == 1 {
            x.wrapping_add(undo_zigzag(class.into()) << shift)
        } else {
            let number = read_number(class, 4 * (bits as u8 - 1), &mut raw_bits)?;
            f(f(x).wrapping_add(undo_zigzag(number) << shift))
        };
        block[start..start + width].copy_from_slice(&changed.to_le_bytes()[..width]);
    }
    raw_bits.padding()?;
    raw_bits.require_used_up().map(|()| position)
}
