//! Seeking in the original bytes, by the index if there is one, and then from header to header.

use std::io::{self, Read, Seek, SeekFrom};

use super::Adaptive;
use super::index::Indexes;
use super::records::{Checkpoint, Record};
use crate::format::block::BlockKind;
use crate::{Decoder, Result};

/// A checkpoint is kept about this often, in original bytes, so that later seeks hop little.
const CHECKPOINT_GAP: u64 = 16 << 20;

/// A shorter way takes fewer reads to hop than an index takes to fetch.
const INDEX_FROM: u64 = 2 << 20;

impl<R: Read + Seek> Seek for Decoder<R> {
    /// As with a file, a position past the end is allowed, and reads nothing.
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let target = match from {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => size_up_to(self, u64::MAX)?.checked_add_signed(distance),
        };
        let target = target.ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidInput, "seek to before the start")
        })?;
        // Decoding on is the only way forward in a classic or adaptive block.
        let in_reach = target <= self.piece.end
            || self.unpacker.classic.is_some()
            || self.unpacker.adaptive.0.is_some();
        if self.broken || target < self.piece.start || !in_reach {
            self.hop_to(target)?;
        }
        self.position = target;
        Ok(target)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

/// The size of the original, or `limit` if that is less. It reads no header beyond `limit`.
pub fn size_up_to<R: Read + Seek>(decoder: &mut Decoder<R>, limit: u64) -> Result<u64> {
    let size = decoder.hop_to(limit.saturating_sub(1))?;
    if decoder.position < decoder.piece.start {
        decoder.hop_to(decoder.position)?;
    }
    Ok(size.min(limit))
}

impl<R: Read + Seek> Decoder<R> {
    /// Goes to the last place at or before `target` that decoding can start from. Returns where
    /// the block that holds `target` ends, or the size of the original if there is none.
    fn hop_to(&mut self, target: u64) -> Result<u64> {
        self.broken = false;
        let reached = self.guarded(|decoder| {
            let Self { unpacker, seek_index, indexes, .. } = decoder;
            (unpacker.classic, unpacker.adaptive) = (None, Adaptive::default());
            let records = &mut unpacker.records;
            let known = &seek_index
                [..seek_index.partition_point(|checkpoint| checkpoint.produced <= target)];
            let mut start: Checkpoint = known.last().copied().unwrap_or_default();
            if indexes.is_none() && target - start.produced >= INDEX_FROM {
                *indexes = Some(Indexes::read(records)?);
            }
            let jump =
                |from| indexes.as_ref().and_then(|all| all.jump(from, target)).unwrap_or(from);
            start = jump(start);
            records.return_to(start)?;

            // After an adaptive block, the rest of the frame depends on it.
            let mut depends = false;
            let reached = loop {
                match records.next()? {
                    None => break records.checkpoint.produced,
                    Some(Record::Frame(_)) => {
                        depends = false;
                        records.return_to(jump(records.checkpoint))?;
                    }
                    Some(Record::Index(_)) => {}
                    Some(Record::Block(header)) => {
                        let end = records.checkpoint.produced + header.size;
                        if end > target {
                            break end;
                        }
                        depends |= header.kind == BlockKind::Adaptive;
                        records.skip_block(header, header.body_len)?;
                    }
                }
                if !depends {
                    start = records.checkpoint;
                    if start.produced
                        >= seek_index.last().map_or(0, |last| last.produced) + CHECKPOINT_GAP
                    {
                        seek_index.push(start);
                    }
                }
            };
            records.return_to(start)?;
            decoder.piece = start.produced..start.produced;
            Ok(reached)
        });
        // A hop that stopped half-way, for whatever reason, is nowhere that reading can go on from.
        self.broken = reached.is_err();
        reached
    }
}
