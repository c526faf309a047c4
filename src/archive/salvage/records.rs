//! Reading and verifying the record at any position of a damaged file.

use std::collections::BTreeSet;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

use crate::archive::context::Lease;
use crate::archive::read_fully;
use crate::archive::source::{Buffered, Source};
use crate::block::chain;
use crate::block::cited::CitedBlock;
use crate::block::decode::{Block, Sources};
use crate::format::block::{BlockHeader, BlockKind, CHECKSUM_LEN, MAX_CHAIN, MAX_CHAIN_BLOCKS};
use crate::format::frame::{EndRecord, MAX_FRAME_HEADER, Record};
use crate::format::index::Trailer;
use crate::format::referring::{BAD_CITATION, CitationRules, ReferringBody};
use crate::format::wire::Fields;
use crate::kernel::{self, ensure_len};
use crate::memory;
use crate::{Error, Options, Result};

/// Whether an error is no damage to the input, so that searching on would not help.
pub fn ends_search(error: &Error) -> bool {
    use Error::*;
    matches!(
        error,
        Read(_)
            | OutputLimit { .. }
            | Cancelled
            | BaseNeeded { .. }
            | BadBase { .. }
            | OutOfMemory { .. }
    )
}

pub struct Records<'a, R> {
    pub input: &'a mut R,
    start: u64,
    pub len: u64,
    /// The offset in its frame and the position of each block that a later one may cite.
    pub citable: BTreeSet<(u64, u64)>,
    options: &'a Options,
    buffer: Vec<u8>,
    pub decoded: Vec<u8>,
    pub context: Lease,
}

impl<'a, R: Read + Seek> Records<'a, R> {
    pub fn new(input: &'a mut R, options: &'a Options) -> Result<Self> {
        let start = input.stream_position().map_err(Error::Read)?;
        let len = input.seek(SeekFrom::End(0)).map_err(Error::Read)?.saturating_sub(start);
        let (citable, buffer, decoded) = Default::default();
        Ok(Self { input, start, len, citable, options, buffer, decoded, context: Lease::new() })
    }

    /// The record whose header is at `position`, and where it ends. A chain counts as one block.
    pub fn at(&mut self, position: u64) -> Result<Option<(Record, u64)>> {
        if position >= self.len {
            return Ok(None);
        }
        self.seek(position)?;
        // No other record is as long, apart from its body.
        let mut bytes = [0; MAX_FRAME_HEADER];
        let len = read_fully(self.input, &mut bytes)?;
        let mut rest = &bytes[..len];
        let record = Record::read_any(&mut rest).ok();
        let header_end = position + (len - rest.len()) as u64;
        let end = match record {
            Some(Record::Block(header)) if header.kind == BlockKind::ChainStart => {
                let (size, end) = self.walk_chain(position, |_| true)?;
                // If even its first block is cut short, that says where it would end.
                let end = end.max(header_end + header.body_len + CHECKSUM_LEN as u64);
                return Ok(Some((
                    Record::Block(BlockHeader { size: size.max(header.size), ..header }),
                    end,
                )));
            }
            Some(Record::Block(header)) => header_end + header.body_len + CHECKSUM_LEN as u64,
            Some(Record::End(EndRecord { entries_len: Some(len), .. })) => {
                self.index_end(header_end, len)?
            }
            _ => header_end,
        };
        Ok(record.map(|record| (record, end)))
    }

    /// Where an index that starts at `start` ends. A damaged length could pass over whole frames,
    /// so unless the trailer agrees with it, the search goes on from the start.
    fn index_end(&mut self, start: u64, entries_len: u64) -> Result<u64> {
        let (entries_end, mut bytes) = (start.saturating_add(entries_len), [0; Trailer::LEN]);
        self.seek(entries_end.min(self.len))?;
        read_fully(self.input, &mut bytes)?;
        let agrees = Trailer::parse(&bytes)
            .is_some_and(|trailer| u64::from(trailer.entries_len) == entries_len);
        Ok(if agrees { entries_end + Trailer::LEN as u64 } else { start })
    }

    /// Goes along the chain at `position`, for as long as its blocks are whole and `accept` them. Returns
    /// their original size, and where they end.
    fn walk_chain(
        &mut self,
        position: u64,
        mut accept: impl FnMut(Block) -> bool,
    ) -> Result<(u64, u64)> {
        /// No header of a block is longer.
        const HEADER: usize = 32;
        self.seek(position)?;
        let mut source = Buffered::new(&mut *self.input, &Options::new());
        let (mut offset, mut size, mut end) = (None, 0, position);
        for _ in 0..MAX_CHAIN_BLOCKS {
            let held = source.peek(HEADER)?;
            let mut rest = held;
            let Ok(Record::Block(mut header)) = Record::read_in_frame(&mut rest) else { break };
            let follows = if size == 0 {
                header.kind == BlockKind::ChainStart
            } else {
                header.kind.continues_chain()
            };
            if !follows || size + header.size > MAX_CHAIN as u64 {
                break;
            }
            header.offset = *offset.get_or_insert(header.offset) + size;
            let body = held.len() - rest.len()..held.len() - rest.len() + header.body_len as usize;
            let Some(bytes) = source.peek(body.end + CHECKSUM_LEN)?.get(..body.end + CHECKSUM_LEN)
            else {
                break;
            };
            let (len, checksum) = (bytes.len(), (&bytes[body.end..]).word()?);
            if !accept(Block { header, body: &bytes[body], checksum }) {
                break;
            }
            source.take(len);
            (size, end) = (size + header.size, end + len as u64);
        }
        Ok((size, end))
    }

    /// The original bytes of the block at `position` if it is intact and needs none before it, or those of
    /// the intact start of a chain. With them comes where that ends.
    pub fn verified(&mut self, position: u64) -> Result<Option<(&[u8], u64)>> {
        let Some((Record::Block(header), end)) = self.at(position)? else {
            return Ok(None);
        };
        if header.kind == BlockKind::ChainStart {
            let mut chain = chain::Reader::default();
            let (size, end) = self.walk_chain(position, |block| chain.decode(block).is_ok())?;
            memory::copy_into(chain.take_fresh(), &mut self.decoded);
            return Ok((size > 0).then_some((&self.decoded, end)));
        }
        if end > self.len || !header.kind.is_independent() {
            return Ok(None);
        }
        match self.decode_block(header, position, end) {
            Ok(()) => Ok(Some((&self.decoded[..header.size as usize], end))),
            Err(error) if ends_search(&error) => Err(error),
            Err(_) => Ok(None),
        }
    }

    fn decode_block(&mut self, header: BlockHeader, position: u64, end: u64) -> Result<()> {
        let mut cited = Vec::new();
        if header.kind == BlockKind::Referring {
            // The window is in the frame's header, which may be lost.
            let mut rules = CitationRules::new(header, u64::MAX);
            for offset in ReferringBody::read(header, self.read_block(header, end)?.body)?.cited {
                let nearest = self.citable.range((offset, 0)..(offset, position)).next_back();
                let record = self.at(nearest.ok_or(BAD_CITATION)?.1)?;
                let Some((Record::Block(header), end)) = record else {
                    return Err(Error::InputChanged);
                };
                rules.admit(header)?;
                cited.push(Arc::new(CitedBlock::new(header, self.read_block(header, end)?.body)?));
            }
        }
        let checksum = self.read_block(header, end)?.checksum;
        let block = Block { header, body: &self.buffer[..header.body_len as usize], checksum };
        let out = ensure_len(&mut self.decoded, header.size as usize);
        let Options { table, base, .. } = self.options;
        let sources = Sources { table: table.as_ref(), base: base.as_ref(), cited: &cited };
        block.decode(kernel::any(), sources, &mut self.context.decoding, out)
    }

    /// Reads the body of the block that ends at `end` to the start of the buffer.
    fn read_block(&mut self, header: BlockHeader, end: u64) -> Result<Block<'_>> {
        self.seek(end - CHECKSUM_LEN as u64 - header.body_len)?;
        let bytes = ensure_len(&mut self.buffer, header.body_len as usize + CHECKSUM_LEN);
        read_fully(self.input, bytes)?;
        let (body, mut checksum) = bytes.split_at(header.body_len as usize);
        Ok(Block { header, body, checksum: checksum.word()? })
    }

    pub fn seek(&mut self, position: u64) -> Result<()> {
        self.input.seek(SeekFrom::Start(self.start + position)).map(drop).map_err(Error::Read)
    }
}
