//! The one driver that decodes a stream's records into original bytes, a piece at a time.

use std::sync::Arc;

use super::citations::{self, Citations};
use super::context::Context;
use super::footprint::Footprint;
use super::framing::Framing;
use super::pipeline::{self, Threads};
use super::seek_map::SeekMap;
use super::sink::Room;
use super::source::Source;
use super::{Adaptive, classic};
use crate::block::chain;
use crate::block::cited::CitedBlock;
use crate::block::decode::{Block, Sources};
use crate::error::Damage;
use crate::format::block::{BlockHeader, BlockKind};
use crate::format::frame::{FrameHeader, Record};
use crate::kernel::{self, Kernel, ensure_len};
use crate::{Error, Options, Result};

pub struct Unpacker<S> {
    kernel: &'static dyn Kernel,
    options: Options,
    pub(super) framing: Framing<S>,
    pub(super) adaptive: Adaptive,
    pub(super) classic: Option<Box<classic::Reader>>,
    pub(super) chain: Option<Box<chain::Reader>>,
    pub(super) citations: Citations,
    pub(super) map: Arc<SeekMap>,
}

/// What comes next in the stream. It comes again until it has been decoded.
#[derive(Clone, Copy)]
pub enum Piece {
    /// This block can be decoded on any thread.
    Independent(BlockHeader),
    Adaptive(BlockHeader),
    /// This many bytes of a classic block.
    Classic(usize),
    /// This many bytes of a chain, which have been decoded.
    Chained(usize),
    End,
}

impl Piece {
    pub fn size(self) -> usize {
        match self {
            Self::Independent(header) | Self::Adaptive(header) => header.size as usize,
            Self::Classic(size) | Self::Chained(size) => size,
            Self::End => 0,
        }
    }
}

#[derive(Default)]
struct Job<Held, Place> {
    /// A block still to be decoded, with its checksum.
    pending: Option<(BlockHeader, u32, Setting)>,
    body: Held,
    size: usize,
    place: Place,
    /// Where it ends in the stream.
    end: u64,
}

/// What a block needs from the stream around it, to be decoded or to have an error explained.
struct Setting {
    /// Where it starts in the stream.
    start: u64,
    cited: Vec<Arc<CitedBlock>>,
    base_size: Option<u64>,
    base_name: Option<String>,
}

impl Setting {
    fn decode(
        self,
        block: Block,
        (kernel, options): (&dyn Kernel, &Options),
        context: &mut Context,
        out: &mut [u8],
    ) -> Result<()> {
        let base = options.base.as_ref().filter(|_| self.base_size.is_some());
        let sources = Sources { table: options.table.as_ref(), base, cited: &self.cited };
        let (size, name) = (self.base_size, self.base_name);
        block.decode(kernel, sources, &mut context.decoding, out).map_err(|error| match error {
            Error::BaseNeeded { .. } if size.is_none() => {
                let damage = Damage::new("a block copies from a base, but its frame has none");
                Error::from(damage).in_record(self.start)
            }
            Error::BaseNeeded { .. } => Error::BaseNeeded { size, name },
            Error::BaseDiffers { given, .. } => Error::BaseDiffers { size, name, given },
            other => other.in_record(self.start),
        })
    }
}

impl<S: Source> Unpacker<S> {
    pub fn new(source: S, options: &Options) -> Result<Self> {
        Ok(Self {
            kernel: kernel::active()?,
            options: options.clone(),
            framing: Framing::new(source, options),
            adaptive: Adaptive::default(),
            classic: None,
            chain: None,
            citations: Citations::default(),
            map: Arc::default(),
        })
    }

    pub fn footprint(&self) -> Footprint {
        let (window, can_seek) =
            (self.framing.checkpoint.reach().window, self.framing.source.can_seek());
        Footprint::of_unpacking(&self.options, citations::most_held(window, can_seek))
    }

    /// Decodes the next piece to `out[at..]`, growing `out` if it must, and returns its size.
    /// Zero is the end.
    pub fn next_piece(
        &mut self,
        context: &mut Context,
        out: &mut Vec<u8>,
        at: usize,
    ) -> Result<usize> {
        let piece = self.peek()?;
        self.decode(context, piece, &mut ensure_len(out, at + piece.size())[at..])
            .map(|()| piece.size())
    }

    pub fn peek(&mut self) -> Result<Piece> {
        self.options.check_cancelled()?;
        loop {
            if let Some(classic) = &self.classic {
                return Ok(Piece::Classic(classic.piece_len()));
            }
            if let Some(len @ 1..) = self.chain.as_ref().map(|chain| chain.fresh_len()) {
                return Ok(Piece::Chained(len));
            }
            match self.framing.next()? {
                None => return Ok(Piece::End),
                Some(Record::End(_)) => {}
                Some(Record::Frame(_)) => (self.adaptive, self.chain) = Default::default(),
                Some(Record::Block(header)) => match header.kind {
                    BlockKind::Stored
                    | BlockKind::Coded
                    | BlockKind::Long
                    | BlockKind::Referring => {
                        return Ok(Piece::Independent(header));
                    }
                    BlockKind::Adaptive => return Ok(Piece::Adaptive(header)),
                    BlockKind::ChainStart | BlockKind::Chained | BlockKind::Recoded => {
                        self.decode_chain(header)?;
                    }
                    BlockKind::Classic => {
                        let reader = classic::Reader::start(&mut self.framing, header);
                        let reader =
                            reader.map_err(|error| error.in_record(self.framing.record_start))?;
                        self.classic = Some(Box::new(reader));
                    }
                },
            }
        }
    }

    /// Decodes a block of a chain. Such blocks are short, so it goes on with those that have arrived.
    fn decode_chain(&mut self, first: BlockHeader) -> Result<()> {
        /// That is enough to pay for a write.
        const BATCH: usize = 64 << 10;
        let (framing, chain) = (&mut self.framing, self.chain.get_or_insert_default());
        let start = framing.record_start;
        chain.decode(framing.peek_block(first)?).map_err(|error| error.in_record(start))?;
        framing.block(first)?;
        // One that fails stays in the source, and fails again once these bytes have been given.
        while chain.fresh_len() < BATCH
            && framing.peek_chained().is_some_and(|block| chain.decode(block).is_ok())
            && let Some(Record::Block(header)) = framing.next()?
        {
            framing.block(header)?;
        }
        Ok(())
    }

    /// Decodes the piece that [`peek`](Self::peek) gave into `out`, which has its size.
    pub fn decode(&mut self, context: &mut Context, piece: Piece, out: &mut [u8]) -> Result<()> {
        if let Piece::Independent(header) = piece {
            let setting = self.setting(header)?;
            setting.decode(
                self.framing.block(header)?,
                (self.kernel, &self.options),
                context,
                out,
            )?;
        } else {
            self.decode_in_order(piece, out)?;
        }
        self.options.report_progress(self.framing.checkpoint.position);
        Ok(())
    }

    /// For the block whose header has just been read.
    fn setting(&mut self, header: BlockHeader) -> Result<Setting> {
        let Self { framing, citations, map, .. } = self;
        let (start, base_size) = (framing.record_start, framing.checkpoint.reach().base_size);
        let cited = citations.of(header, framing, map).map_err(|error| error.in_record(start))?;
        // A seek may have passed over the header of this frame, but joined ones mostly share a base.
        let first =
            framing.first_header.as_ref().filter(|first| first.reach.base_size == base_size);
        Ok(Setting { start, cited, base_size, base_name: first.and_then(FrameHeader::base_name) })
    }

    /// The same for a piece that builds on the one before.
    fn decode_in_order(&mut self, piece: Piece, out: &mut [u8]) -> Result<()> {
        let Self { framing, adaptive, classic, chain, .. } = self;
        if let (Piece::Chained(_), Some(chain)) = (piece, chain) {
            out.copy_from_slice(chain.take_fresh());
        }
        let decoded = match (piece, classic.as_mut()) {
            (Piece::Adaptive(header), _) => {
                framing.block(header)?.decode_adaptive(adaptive.model_at(header.offset), out)
            }
            (Piece::Classic(_), Some(reader)) => reader.next_piece(framing, out),
            _ => Ok(()),
        };
        decoded.map_err(|error| error.in_record(framing.record_start))?;
        classic.take_if(|reader| reader.piece_len() == 0);
        Ok(())
    }

    /// Decodes all the rest into `room`, on as many threads as the options allow and an original of
    /// at most `size` bytes is worth. `put` gets each piece in order.
    pub fn unpack<R: Room>(
        &mut self,
        context: &mut Context,
        (room, size): (&mut R, Option<usize>),
        mut put: impl FnMut(&[u8]) -> Result<()> + Send,
    ) -> Result<()>
    where
        S: Send,
    {
        // The frame's header tells how much is kept.
        self.peek()?;
        let (kernel, options, footprint) = (self.kernel, self.options.clone(), self.footprint());
        let read = |job: &mut Job<S::Held, R::Place>| {
            let piece = self.peek()?;
            (job.size, job.pending) = (piece.size(), None);
            room.reserve(job.size, &mut job.place)?;
            if let Piece::Independent(header) = piece {
                let setting = self.setting(header)?;
                let checksum = self.framing.hand_over_block(header, &mut job.body)?;
                job.pending = Some((header, checksum, setting));
            } else {
                self.decode_in_order(piece, &mut job.place.as_mut()[..job.size])?;
            }
            job.end = self.framing.checkpoint.position;
            Ok(job.size)
        };
        let work = |job: &mut Job<S::Held, R::Place>, context: &mut Context| {
            let Some((header, checksum, setting)) = job.pending.take() else {
                return Ok(());
            };
            let block =
                Block { header, body: &job.body.as_ref()[..header.body_len as usize], checksum };
            let out = &mut job.place.as_mut()[..job.size];
            setting.decode(block, (kernel, &options), context, out)
        };
        let write = |job: &mut Job<S::Held, R::Place>| {
            put(&job.place.as_mut()[..job.size]).map(|()| options.report_progress(job.end))
        };
        pipeline::run(Threads::new(&options, footprint, size), context, read, work, write)
    }
}
