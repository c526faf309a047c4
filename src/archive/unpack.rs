//! Turning a stream's records into original bytes, a piece at a time.

use std::io::{Read, Write};

use super::buffer::{Inbox, Outbox};
use super::framing::{Framing, Record};
use super::source::{Buffered, Source};
use super::{Adaptive, classic, pipeline};
use crate::block::decode::Block;
use crate::format::block::{BlockHeader, BlockKind};
use crate::kernel::{self, Kernel, ensure_len};
use crate::{Error, Options, Result};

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
struct Job {
    /// A block still to be decoded: its header, checksum, and where it starts in the stream.
    pending: Option<(BlockHeader, u32, u64)>,
    body: Inbox,
    /// The piece is the first `size` bytes of `output`.
    size: usize,
    output: Vec<u8>,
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
    pub fn next_piece(&mut self, out: &mut Vec<u8>, at: usize) -> Result<usize> {
        let piece = self.peek()?;
        self.decode(piece, &mut ensure_len(out, at + piece.size())[at..]).map(|()| piece.size())
    }

    pub fn peek(&mut self) -> Result<Piece> {
        self.options.check_cancelled()?;
        loop {
            if let Some(classic) = &self.classic {
                return Ok(Piece::Classic(classic.piece_len()));
            }
            match self.framing.next()? {
                None => return Ok(Piece::End),
                Some(Record::Index(_)) => {}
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
    pub fn decode(&mut self, piece: Piece, out: &mut [u8]) -> Result<()> {
        let Self { kernel, options, framing, adaptive, classic } = self;
        let decoded = match (piece, classic.as_mut()) {
            (Piece::Independent(header), _) => {
                framing.block(header)?.decode(*kernel, options.table.as_ref(), out)
            }
            (Piece::Adaptive(header), _) => {
                framing.block(header)?.decode_adaptive(adaptive.model_at(header.offset), out)
            }
            (Piece::Classic(_), Some(reader)) => reader.next_piece(framing, out),
            (Piece::Classic(_) | Piece::End, _) => Ok(()),
        };
        decoded.map_err(|error| error.in_record(framing.record_start))?;
        classic.take_if(|reader| reader.piece_len() == 0);
        Ok(())
    }
}

impl<'a> Unpacker<&'a [u8]> {
    /// Decodes all the rest where it lies, into the start of `out`, on as many threads as the
    /// options allow. Returns its size.
    pub fn unpack_slice(&mut self, mut out: &mut [u8]) -> Result<usize> {
        let (kernel, options, len) = (self.kernel, self.options.clone(), out.len());
        let read = |job: &mut Option<(Block<'a>, _, u64)>| {
            let piece = self.peek()?;
            let place = out.split_off_mut(..piece.size()).ok_or(Error::SliceTooShort { len })?;
            match piece {
                Piece::Independent(header) => {
                    *job = Some((
                        self.framing.lasting_block(header)?,
                        place,
                        self.framing.record_start,
                    ));
                }
                _ => self.decode(piece, place)?,
            }
            Ok(piece.size())
        };
        let work = |job: &mut Option<(Block, &mut [u8], u64)>| match job.take() {
            Some((block, place, start)) => block
                .decode(kernel, options.table.as_ref(), place)
                .map_err(|error| error.in_record(start)),
            None => Ok(()),
        };
        pipeline::run(&options, read, work, |_| Ok(()))?;
        Ok(len - out.len())
    }
}

impl<R: Read + Send> Unpacker<Buffered<R>> {
    /// Decodes all the rest, on as many threads as the options allow, and adds its size to
    /// `decoded`. After an error, `outbox` has what was decoded and not written.
    pub fn unpack_stream(
        &mut self,
        output: &mut (impl Write + Send),
        outbox: &mut Outbox,
        decoded: &mut u64,
    ) -> Result<()> {
        let (kernel, options) = (self.kernel, self.options.clone());
        let read = |job: &mut Job| {
            let piece = self.peek()?;
            (job.size, job.pending) = (piece.size(), None);
            if let Piece::Independent(header) = piece {
                let checksum = self.framing.block_into(header, &mut job.body)?;
                job.pending = Some((header, checksum, self.framing.record_start));
            } else {
                self.decode(piece, ensure_len(&mut job.output, job.size))?;
            }
            Ok(job.size)
        };
        let work = |job: &mut Job| {
            let Some((header, checksum, start)) = job.pending else {
                return Ok(());
            };
            let block =
                Block { header, body: &job.body.bytes()[..header.body_len as usize], checksum };
            let result =
                block.decode(kernel, options.table.as_ref(), ensure_len(&mut job.output, job.size));
            result.map_err(|error| error.in_record(start))
        };
        let write = |job: &Job| {
            *decoded += job.size as u64;
            outbox.send(&job.output[..job.size], output)?;
            // The flush keeps a live stream live.
            output.flush().map_err(Error::Write)
        };
        pipeline::run(&options, read, work, write)
    }
}
