//! The one driver that decodes a stream's records into original bytes, a piece at a time.

use super::context::Context;
use super::framing::Framing;
use super::pipeline::{self, Threads};
use super::sink::Room;
use super::source::Source;
use super::{Adaptive, classic};
use crate::block::decode::Block;
use crate::format::block::{BlockHeader, BlockKind};
use crate::format::frame::Record;
use crate::kernel::{self, Kernel, ensure_len};
use crate::{Options, Result};

pub struct Unpacker<S> {
    kernel: &'static dyn Kernel,
    options: Options,
    pub(super) framing: Framing<S>,
    pub(super) adaptive: Adaptive,
    pub(super) classic: Option<Box<classic::Reader>>,
}

/// What comes next in the stream. It comes again until it has been decoded.
#[derive(Clone, Copy)]
pub enum Piece {
    /// This block can be decoded on any thread.
    Independent(BlockHeader),
    Adaptive(BlockHeader),
    /// This many bytes of a classic block.
    Classic(usize),
    End,
}

impl Piece {
    pub fn size(self) -> usize {
        match self {
            Self::Independent(header) | Self::Adaptive(header) => header.size as usize,
            Self::Classic(size) => size,
            Self::End => 0,
        }
    }
}

#[derive(Default)]
struct Job<Held, Place> {
    /// A block still to be decoded: its header, checksum, and where it starts in the stream.
    pending: Option<(BlockHeader, u32, u64)>,
    body: Held,
    size: usize,
    place: Place,
}

impl<S: Source> Unpacker<S> {
    pub fn new(source: S, options: &Options) -> Result<Self> {
        Ok(Self {
            kernel: kernel::active()?,
            options: options.clone(),
            framing: Framing::new(source, options),
            adaptive: Adaptive::default(),
            classic: None,
        })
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
            match self.framing.next()? {
                None => return Ok(Piece::End),
                Some(Record::End(_)) => {}
                Some(Record::Frame(_)) => self.adaptive = Adaptive::default(),
                Some(Record::Block(header)) => match header.kind {
                    BlockKind::Stored | BlockKind::Coded | BlockKind::Long => {
                        return Ok(Piece::Independent(header));
                    }
                    BlockKind::Adaptive => return Ok(Piece::Adaptive(header)),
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

    /// Decodes the piece that [`peek`](Self::peek) gave into `out`, which has its size.
    pub fn decode(&mut self, context: &mut Context, piece: Piece, out: &mut [u8]) -> Result<()> {
        let Piece::Independent(header) = piece else {
            return self.decode_in_order(piece, out);
        };
        let (table, start) = (self.options.table.as_ref(), self.framing.record_start);
        let decoded =
            self.framing.block(header)?.decode(self.kernel, table, &mut context.decoding, out);
        decoded.map_err(|error| error.in_record(start))
    }

    /// The same for a piece that builds on the one before.
    fn decode_in_order(&mut self, piece: Piece, out: &mut [u8]) -> Result<()> {
        let Self { framing, adaptive, classic, .. } = self;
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
        let (kernel, options) = (self.kernel, self.options.clone());
        let read = |job: &mut Job<S::Held, R::Place>| {
            let piece = self.peek()?;
            (job.size, job.pending) = (piece.size(), None);
            room.reserve(job.size, &mut job.place)?;
            if let Piece::Independent(header) = piece {
                let checksum = self.framing.hand_over_block(header, &mut job.body)?;
                job.pending = Some((header, checksum, self.framing.record_start));
            } else {
                self.decode_in_order(piece, &mut job.place.as_mut()[..job.size])?;
            }
            Ok(job.size)
        };
        let work = |job: &mut Job<S::Held, R::Place>, context: &mut Context| {
            let Some((header, checksum, start)) = job.pending else {
                return Ok(());
            };
            let block =
                Block { header, body: &job.body.as_ref()[..header.body_len as usize], checksum };
            let out = &mut job.place.as_mut()[..job.size];
            let decoded = block.decode(kernel, options.table.as_ref(), &mut context.decoding, out);
            decoded.map_err(|error| error.in_record(start))
        };
        let write = |job: &mut Job<S::Held, R::Place>| put(&job.place.as_mut()[..job.size]);
        pipeline::run(Threads::new(&options, size), context, read, work, write)
    }
}
