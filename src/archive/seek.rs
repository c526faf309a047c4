//! Seeking in the original bytes, by the index if there is one, and then from header to header.

use std::io::{self, Read, Seek, SeekFrom};

use super::Adaptive;
use super::index::Indexes;
use crate::format::block::BlockKind;
use crate::format::frame::Record;
use crate::{Decoder, Result};

/// A shorter way takes fewer reads to hop than an index takes to fetch.
const INDEX_FROM: u64 = 2 << 20;

impl<R: Read + Seek> Seek for Decoder<R> {
    /// As with a file, a position past the end is allowed, and reads nothing.
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let target = match from {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.size_up_to(u64::MAX)?.checked_add_signed(distance),
        };
        let target = target.ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidInput, "seek to before the start")
        })?;
        self.go_to(target)?;
        Ok(target)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// The size of the original, or `limit` if that is less. It decodes nothing, needs no header
    /// beyond `limit`, and leaves the position as it is.
    pub fn size_up_to(&mut self, limit: u64) -> Result<u64> {
        let size = self.hop_to(limit.saturating_sub(1))?;
        if self.position < self.piece.start {
            self.hop_to(self.position)?;
        }
        Ok(size.min(limit))
    }

    pub(super) fn go_to(&mut self, target: u64) -> Result<()> {
        // Decoding on is the only way forward in a classic or adaptive block.
        let in_reach = target <= self.piece.end
            || self.unpacker.classic.is_some()
            || self.unpacker.adaptive.0.is_some();
        if self.broken || target < self.piece.start || !in_reach {
            self.hop_to(target)?;
        }
        self.position = target;
        Ok(())
    }

    /// Goes to the last place at or before `target` that decoding can start from. Returns where
    /// the block that holds `target` ends, or the size of the original if there is none.
    fn hop_to(&mut self, target: u64) -> Result<u64> {
        self.broken = false;
        let reached = self.guarded(|decoder| {
            let Self { unpacker, map, .. } = decoder;
            (unpacker.classic, unpacker.adaptive) = (None, Adaptive::default());
            let framing = &mut unpacker.framing;
            let mut start = map.before(target);
            if map.indexes.get().is_none() && target - start.produced >= INDEX_FROM {
                let indexes = Indexes::read(framing)?;
                map.indexes.get_or_init(|| indexes);
            }
            start = map.jump(start, target);
            framing.return_to(start)?;

            // After an adaptive block, the rest of the frame depends on it.
            let mut depends = false;
            let reached = loop {
                match framing.next()? {
                    None => break framing.checkpoint.produced,
                    Some(Record::Frame(_)) => {
                        depends = false;
                        framing.return_to(map.jump(framing.checkpoint, target))?;
                    }
                    Some(Record::End(_)) => {}
                    Some(Record::Block(header)) => {
                        let end = framing.checkpoint.produced + header.size;
                        if end > target {
                            break end;
                        }
                        depends |= header.kind == BlockKind::Adaptive;
                        framing.skip_block(header, header.body_len)?;
                    }
                }
                if !depends {
                    start = framing.checkpoint;
                    map.offer(start);
                }
            };
            framing.return_to(start)?;
            decoder.piece = start.produced..start.produced;
            Ok(reached)
        });
        // A hop that stopped half-way, for whatever reason, is nowhere that reading can go on from.
        self.broken = reached.is_err();
        reached
    }
}
