//! Turning a stream's records into original bytes, a piece at a time.

use std::io::{Read, Write};

use super::buffer::{Inbox, Outbox};
use super::records::{Record, Records};
use super::source::{Buffered, Source};
use super::{Adaptive, classic, pipeline};
use crate::block::decode::Block;
use crate::format::block::{BlockHeader, BlockKind};
use crate::kernel::{self, Kernel, ensure_len};
use crate::{Error, Options, Result};

pub struct Unpacker<S> {
    kernel: &'static dyn Kernel,
    options: Options,
    pub(super) records: Records<S>,
    pub(super) adaptive: Adaptive,
    pub(super) classic: Option<Box<classic::Reader>>,
}

enum Step {
    /// This many bytes depended on those before, and so are decoded already.
    Decoded(usize),
    /// This block can be decoded on any thread. Its body is still to be read.
    Independent(BlockHeader),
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
            records: Records::new(source, options.max_output),
            adaptive: Adaptive::default(),
            classic: None,
        })
    }

    /// Decodes the next piece to `out[at..]`, growing `out` if it must, and returns its size.
    /// Zero is the end.
    pub fn next_piece(&mut self, out: &mut Vec<u8>, at: usize) -> Result<usize> {
        let header = match self.step(out, at)? {
            Step::Decoded(size) => return Ok(size),
            Step::Independent(header) => header,
        };
        let block = self.records.block(header)?;
        let out = &mut ensure_len(out, at + header.size as usize)[at..];
        let result = block.decode(self.kernel, self.options.table.as_ref(), out);
        result.map_err(|error| error.in_record(self.records.record_start))?;
        Ok(header.size as usize)
    }

    fn step(&mut self, out: &mut Vec<u8>, at: usize) -> Result<Step> {
        self.step_unplaced(out, at).map_err(|error| error.in_record(self.records.record_start))
    }

    fn step_unplaced(&mut self, out: &mut Vec<u8>, at: usize) -> Result<Step> {
        loop {
            if let Some(classic) = &mut self.classic {
                let size = classic.next_piece(&mut self.records, out, at)?;
                self.classic.take_if(|classic| classic.size_left() == 0);
                return Ok(Step::Decoded(size));
            }
            let header = match self.records.next()? {
                None => return Ok(Step::Decoded(0)),
                Some(Record::Block(header)) => header,
                Some(Record::Index(_)) => continue,
                Some(Record::Frame(_)) => {
                    self.adaptive = Adaptive::default();
                    continue;
                }
            };
            match header.kind {
                BlockKind::Stored | BlockKind::Coded | BlockKind::Long => {
                    return Ok(Step::Independent(header));
                }
                BlockKind::Classic => {
                    self.classic =
                        Some(Box::new(classic::Reader::start(&mut self.records, header)?))
                }
                BlockKind::Adaptive => {
                    let (model, size) =
                        (self.adaptive.model_at(header.offset), header.size as usize);
                    let out = &mut ensure_len(out, at + size)[at..];
                    self.records.block(header)?.decode_adaptive(model, out)?;
                    return Ok(Step::Decoded(size));
                }
            }
        }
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
            (job.size, job.pending) = match self.step(&mut job.output, 0)? {
                Step::Decoded(size) => (size, None),
                Step::Independent(header) => {
                    let checksum = self.records.block_into(header, &mut job.body)?;
                    (header.size as usize, Some((header, checksum, self.records.record_start)))
                }
            };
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
