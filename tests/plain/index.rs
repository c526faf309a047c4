//! "Index": the blocks that an `I` end record must list.

use super::crc::crc;
use super::read::Bytes;
use super::{Result, require};

const MIN_POSITION_STEP: usize = 8192;
const MARK: u8 = 0xFF;

#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub position: usize,
    pub offset: usize,
    pub checksum_so_far: u32,
}

/// "A writer has no choice of which blocks to list", so the blocks alone give the entries.
#[derive(Default)]
pub struct Index {
    listed: Vec<Entry>,
    has_met_adaptive: bool,
}

impl Index {
    /// Takes each block of the frame in turn, and lists it if the page says to.
    pub fn add_block(&mut self, block: Entry, is_adaptive: bool) {
        self.has_met_adaptive |= is_adaptive;
        let p = self.listed.last().map_or(0, |entry| entry.position);
        if block.position - p >= MIN_POSITION_STEP.max(p / 65_536) && !self.has_met_adaptive {
            self.listed.push(block);
        }
    }

    /// Reads an index, which must be "exactly this one". No part of it is waived for a fuzzer.
    pub fn check<'a>(&self, input: &mut Bytes<'a>, frame_start: &'a [u8]) -> Result<()> {
        let entries_length = input.varint()?;
        let entries = input.take(entries_length)?;
        self.check_entries(entries)?;
        require(input.u32()? == crc(&[entries]), "an index's checksum does not match")?;

        let frame_length = input.u64()?;
        require(input.byte()? == MARK, "an index's mark is wrong")?;
        require(input.u32()? as usize == entries_length, "an index's two lengths differ")?;
        require(
            frame_length == input.since(frame_start).len() as u64,
            "an index's frame length is wrong",
        )
    }

    fn check_entries(&self, entries: &[u8]) -> Result<()> {
        let mut input = Bytes::new(entries);
        let mut before = Entry::default();
        for &entry in &self.listed {
            require(!input.rest().is_empty(), "an index lacks an entry")?;
            require(
                input.varint()? == entry.position - before.position,
                "an entry's position is wrong",
            )?;
            require(input.varint()? == entry.offset - before.offset, "an entry's offset is wrong")?;
            require(input.u32()? == entry.checksum_so_far, "an entry's checksum is wrong")?;
            before = entry;
        }
        require(input.rest().is_empty(), "an index has an entry too many")
    }
}
