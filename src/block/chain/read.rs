//! Decoding the blocks of a chain.

use super::{CLASSES, LITERAL_RUNS, LITERALS, MATCH_LENS, OFFSETS, first_codes};
use crate::Result;
use crate::block::decode::Block;
use crate::coder::bits::{check_end, peek};
use crate::coder::symbol_order::DecodeTable;
use crate::error::{Damage, require, require_in};
use crate::format::block::{BlockKind, CHAIN_CODES, MAX_CHAIN, MAX_CHAIN_BLOCKS};
use crate::format::crc::crc;
use crate::format::lengths;
use crate::huffman::Code;
use crate::kernel::{FIRST_OFFSETS, MIN_MATCH, REPEATS, raw_width};

#[derive(Default)]
pub struct Reader {
    /// Where the chain starts in its frame, its bytes, and how many blocks they are.
    offset: u64,
    bytes: Vec<u8>,
    blocks: usize,
    /// How many of the bytes have been taken.
    taken: usize,
    /// The last few offsets of matches, the latest last.
    repeats: [u32; REPEATS],
    /// Empty until a chain has started.
    tables: Vec<DecodeTable>,
}

fn table_of(code: &Code) -> DecodeTable {
    DecodeTable::new(code, 0)
}

impl Reader {
    /// How many bytes have been decoded and not taken.
    pub fn fresh_len(&self) -> usize {
        self.bytes.len() - self.taken
    }

    pub fn take_fresh(&mut self) -> &[u8] {
        &self.bytes[std::mem::replace(&mut self.taken, self.bytes.len())..]
    }

    /// Decodes and verifies a block. One that starts a chain drops all bytes before it. Any other
    /// changes nothing if it fails.
    pub fn decode(&mut self, block: Block) -> Result<()> {
        let Block { header, mut body, checksum } = block;
        if header.kind == BlockKind::ChainStart {
            let tables = first_codes().iter().map(table_of).collect();
            *self =
                Self { offset: header.offset, repeats: FIRST_OFFSETS, tables, ..Self::default() };
        }
        let (start, size) = (self.bytes.len(), header.size as usize);
        let follows = !self.tables.is_empty() && header.offset == self.offset + start as u64;
        require(follows, "a block continues no chain")?;
        require(
            start + size <= MAX_CHAIN && self.blocks < MAX_CHAIN_BLOCKS,
            "a chain is too long",
        )?;

        let (mut tables, mut repeats) = (Vec::new(), self.repeats);
        if header.kind == BlockKind::Recoded {
            for _ in 0..CHAIN_CODES {
                tables.push(table_of(&lengths::read(&mut body)?));
            }
        }
        let decoded = if tables.is_empty() && body.len() == size {
            self.bytes.extend_from_slice(body);
            Ok(())
        } else {
            let tables = if tables.is_empty() { &self.tables } else { &tables };
            Bits { body, position: 0, tables }.decode(size, &mut repeats, &mut self.bytes)
        };
        decoded
            .and_then(|()| header.verify(crc(crc(0, &self.bytes[start..]), block.body), checksum))
            .inspect_err(|_| self.bytes.truncate(start))?;
        (self.repeats, self.blocks) = (repeats, self.blocks + 1);
        if !tables.is_empty() {
            self.tables = tables;
        }
        Ok(())
    }
}

struct Bits<'a> {
    body: &'a [u8],
    position: usize,
    tables: &'a [DecodeTable],
}

impl Bits<'_> {
    /// Appends `size` bytes to `out`, which has the chain so far.
    fn decode(
        mut self,
        size: usize,
        repeats: &mut [u32; REPEATS],
        out: &mut Vec<u8>,
    ) -> Result<(), Damage> {
        let end = out.len() + size;
        while out.len() < end {
            let run = self.number(LITERAL_RUNS)?;
            require_in(run, 0..=end - out.len(), "literals run past the end of their block")?;
            for _ in 0..run {
                out.push(self.tables[LITERALS].one(self.body, &mut self.position)?);
            }
            if out.len() == end {
                break;
            }
            let (mut len, number) = (self.number(MATCH_LENS)? + MIN_MATCH, self.number(OFFSETS)?);
            let offset = match number.checked_sub(REPEATS) {
                None => repeats[REPEATS - 1 - number] as usize,
                Some(less_one) => less_one + 1,
            };
            require_in(len, 0..=end - out.len(), "a match runs past the end of its block")?;
            require_in(offset, 1..=out.len(), "a match starts before its chain")?;
            repeats.copy_within(1.., 0);
            repeats[REPEATS - 1] = offset as u32;
            // A match that overlaps itself has twice as much to copy from at each step.
            let from = out.len() - offset;
            while let step @ 1.. = len.min(out.len() - from) {
                out.extend_from_within(from..from + step);
                len -= step;
            }
        }
        check_end(self.body, self.position, self.position.wrapping_neg() % 8)
    }

    fn number(&mut self, code: usize) -> Result<usize, Damage> {
        let class = self.tables[code].one(self.body, &mut self.position)?;
        require_in(usize::from(class), 0..=CLASSES - 1, "a number's class is too large")?;
        let (width, window) = (raw_width(class), peek(self.body, self.position));
        self.position += width as usize;
        Ok((usize::from(class) - 4 * width as usize) << width
            | (window >> 1 >> (63 - width)) as usize)
    }
}
