//! Decoding one bitstream in several places at once.
//!
//! Each lookup must wait for the one before to say where it starts, which leaves a CPU mostly
//! idle. But a Huffman decoder that starts in the middle of a codeword soon falls into step. So
//! scouts decode from guessed places side by side. The true decoder then comes up behind each,
//! and once it stands where the scout once stood, takes the rest of the scout's bytes as they are.

use super::table::{Cursor, DecodeTable, ROUND_BITS, ROUND_BYTES};
use crate::coder::BITS_RUN_OUT;
use crate::error::Damage;
use crate::huffman::Code;

const SCOUTS: usize = 4;

/// Scouts start a multiple of this many bits apart. A code whose lengths are all the same would
/// never fall into step, but every such length divides this, so it starts in step.
const UNIT: usize = 840;
const STRETCH_UNITS: std::ops::RangeInclusive<usize> = 4..=64;

pub struct Decoder {
    table: DecodeTable,
    shortest: usize,
    scouted: Vec<u8>,
}

impl Decoder {
    /// Prepares for about `size` bytes.
    pub fn new(code: &Code, size: u64) -> Self {
        let shortest = (1..code.longest())
            .find(|&length| !code.of_length(length).is_empty())
            .unwrap_or(code.longest());
        Self { table: DecodeTable::new(code, size), shortest, scouted: Vec::new() }
    }

    /// Fills `out` from the bits that start at number `*position`, and moves that on.
    pub fn decode(
        &mut self,
        bits: &[u8],
        position: &mut usize,
        out: &mut [u8],
    ) -> Result<(), Damage> {
        let mut cursor = Cursor { position: *position, done: 0 };
        loop {
            // Even if every codeword is the shortest, all the stretches must fit in `out`.
            let sure_bits = ((out.len() - cursor.done) * self.shortest)
                .saturating_sub(2 * ROUND_BITS + ROUND_BYTES * self.shortest);
            let units = (sure_bits / (SCOUTS * UNIT)).min(*STRETCH_UNITS.end());
            if !STRETCH_UNITS.contains(&units) {
                break;
            }
            self.decode_with_scouts(bits, units * UNIT, &mut cursor, out)?;
        }
        self.decode_up_to(bits, usize::MAX, &mut cursor, out)?;
        for slot in &mut out[cursor.done..] {
            *slot = self.table.one(bits, &mut cursor.position)?;
        }
        *position = cursor.position;
        if *position > 8 * bits.len() { Err(BITS_RUN_OUT) } else { Ok(()) }
    }

    /// Decodes whole rounds until it reaches `end` or is short of room.
    fn decode_up_to(
        &self,
        bits: &[u8],
        end: usize,
        cursor: &mut Cursor,
        out: &mut [u8],
    ) -> Result<(), Damage> {
        let mut alone = [*cursor];
        while alone[0].position < end && alone[0].done + ROUND_BYTES <= out.len() {
            self.table.round(bits, &mut alone, out)?;
        }
        *cursor = alone[0];
        Ok(())
    }

    fn decode_with_scouts(
        &mut self,
        bits: &[u8],
        stretch: usize,
        cursor: &mut Cursor,
        out: &mut [u8],
    ) -> Result<(), Damage> {
        let room = (stretch + ROUND_BITS) / self.shortest + ROUND_BYTES;
        let scouted = crate::kernel::ensure_len(&mut self.scouted, SCOUTS * room);
        let starts: [Cursor; SCOUTS] = std::array::from_fn(|scout| Cursor {
            position: cursor.position + scout * stretch,
            done: scout * room,
        });
        let mut scouts = starts;
        while scouts
            .iter()
            .zip(&starts)
            .all(|(scout, start)| scout.position < start.position + stretch)
        {
            self.table.round(bits, &mut scouts, scouted)?;
        }

        for (mut trail, end) in starts.into_iter().zip(scouts) {
            self.decode_up_to(bits, trail.position, cursor, out)?;
            // Whichever is behind takes a step, until they meet or the scout's trail ends.
            while cursor.position != trail.position && trail.position < end.position {
                if trail.position < cursor.position {
                    self.table.one(bits, &mut trail.position)?;
                    trail.done += 1;
                } else {
                    out[cursor.done] = self.table.one(bits, &mut cursor.position)?;
                    cursor.done += 1;
                }
            }
            if cursor.position == trail.position {
                let taken = &self.scouted[trail.done..end.done];
                out[cursor.done..][..taken.len()].copy_from_slice(taken);
                *cursor = Cursor { position: end.position, done: cursor.done + taken.len() };
            }
        }
        Ok(())
    }
}
