//! Writing one frame: cutting the input into blocks, and keeping the tally.

use std::io::{Read, Seek, Write};

use super::{Adaptive, classic, pipeline, read_fully, read_some};
use crate::block::encode::{MAX_ADAPTIVE_BLOCK, adaptive_block, independent_block};
use crate::format::block::{MAX_BLOCK, room_at};
use crate::format::frame::{FrameHeader, Tally};
use crate::kernel::{self, Kernel};
use crate::{Error, Mode, Options, Result};

pub struct Packer {
    kernel: &'static dyn Kernel,
    pub options: Options,
    /// The frame header, until it goes out with the first block.
    unsent: Vec<u8>,
    tally: Tally,
    adaptive: Adaptive,
}

#[derive(Default)]
struct Job {
    offset: u64,
    /// The block is the first `size` bytes of `input`.
    size: usize,
    input: Vec<u8>,
    output: Vec<u8>,
    checksum: u32,
}

impl Packer {
    pub fn new(header: &FrameHeader, options: &Options) -> Result<Self> {
        Ok(Self {
            kernel: kernel::active()?,
            options: options.clone(),
            unsent: header.to_bytes(),
            tally: Tally::new(header),
            adaptive: Adaptive::default(),
        })
    }

    /// How many bytes have been packed.
    pub fn size(&self) -> u64 {
        self.tally.size
    }

    /// Appends the blocks for `bytes`. In classic mode, they must be the whole input.
    pub fn pack_slice(&mut self, mut bytes: &[u8], out: &mut Vec<u8>) -> Result<()> {
        if self.options.mode == Mode::Classic {
            return self.pack_classic(&mut std::io::Cursor::new(bytes), out);
        }
        if self.options.threads != 1 && bytes.len() > pipeline::THREADS_FROM {
            return self.pack_stream(&mut bytes, out);
        }
        out.append(&mut self.unsent);
        while !bytes.is_empty() {
            let offset = self.tally.size;
            let block;
            (block, bytes) = bytes.split_at(bytes.len().min(block_len(self.options.mode, offset)));
            let checksum = match self.options.mode {
                Mode::Adaptive => {
                    adaptive_block(self.adaptive.model_at(offset), offset, block, out)
                }
                _ => independent_block(self.kernel, &self.options, offset, block, out),
            };
            self.tally.add_block(block.len() as u64, checksum);
        }
        Ok(())
    }

    /// Writes the blocks for all of `input`, in block mode or adaptive mode.
    pub fn pack_stream(
        &mut self,
        input: &mut (impl Read + Send),
        output: &mut (impl Write + Send),
    ) -> Result<()> {
        let Self { kernel, options, unsent, tally, adaptive } = self;
        let is_adaptive = options.mode == Mode::Adaptive;
        let (mut offset, mut ended) = (tally.size, false);
        let read = |job: &mut Job| {
            if ended {
                return Ok(false);
            }
            if job.input.is_empty() {
                // Asking for zeros gets untouched pages, which a small input never pays for.
                job.input = vec![0; MAX_BLOCK];
            }
            let buffer = &mut job.input[..block_len(options.mode, offset)];
            job.output.clear();
            job.output.append(unsent);
            if is_adaptive {
                // Whatever one read gives goes out at once. Each block builds on the last, so
                // they are coded here, in order.
                job.size = read_some(input, buffer)?;
                if job.size > 0 {
                    job.checksum = adaptive_block(
                        adaptive.model_at(offset),
                        offset,
                        &buffer[..job.size],
                        &mut job.output,
                    );
                }
            } else {
                job.size = read_fully(input, buffer)?;
                ended = job.size < buffer.len();
            }
            if job.size == 0 {
                unsent.append(&mut job.output);
            }
            job.offset = offset;
            offset += job.size as u64;
            Ok(job.size > 0)
        };
        let work = |job: &mut Job| {
            if !is_adaptive {
                job.checksum = independent_block(
                    *kernel,
                    options,
                    job.offset,
                    &job.input[..job.size],
                    &mut job.output,
                );
            }
            Ok(())
        };
        let write = |job: &Job| {
            tally.add_block(job.size as u64, job.checksum);
            output.write_all(&job.output).map_err(Error::Write)?;
            if is_adaptive { output.flush().map_err(Error::Write) } else { Ok(()) }
        };
        pipeline::run(options, read, work, write)
    }

    /// Writes all of `input`, which is read twice, as one classic block.
    pub fn pack_classic(
        &mut self,
        input: &mut (impl Read + Seek),
        output: &mut impl Write,
    ) -> Result<()> {
        if let Some(plan) = classic::Plan::new(self.kernel, input)? {
            output.write_all(&std::mem::take(&mut self.unsent)).map_err(Error::Write)?;
            let checksum = plan.write(input, output)?;
            self.tally.add_block(plan.size(), checksum);
        }
        Ok(())
    }

    /// Appends the end record.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        out.append(&mut self.unsent);
        self.tally.write_end(out);
    }
}

/// How long a block that starts at `offset` is, if the input lasts.
fn block_len(mode: Mode, offset: u64) -> usize {
    match mode {
        Mode::Adaptive => room_at(offset).min(MAX_ADAPTIVE_BLOCK),
        _ => room_at(offset),
    }
}
