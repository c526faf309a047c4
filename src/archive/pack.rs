//! Writing one frame: cutting the input into blocks, and keeping the tally.

use std::io::{Read, Seek, Write};

use super::{Adaptive, classic, pipeline, read_fully, read_some};
use crate::block::encode::{MAX_ADAPTIVE_BLOCK, adaptive_block, independent_blocks};
use crate::format::block::{MAX_BLOCK, MAX_LONG_BLOCK, Seal, len_to_multiple};
use crate::format::frame::{FrameHeader, Tally};
use crate::kernel::{self, Kernel};
use crate::params::Params;
use crate::{Error, Mode, Options, Result};

/// A frame gets an index if it is over both of these, in original and in compressed bytes. In a
/// smaller one, a range takes few reads without it.
const INDEX_FROM: (u64, u64) = (MAX_LONG_BLOCK as u64, 32 << 10);

pub struct Packer {
    kernel: &'static dyn Kernel,
    pub options: Options,
    /// The frame header, until it goes out with the first block.
    unsent: Vec<u8>,
    ledger: Ledger,
    adaptive: Adaptive,
}

/// What the end record needs to know of the blocks.
struct Ledger {
    tally: Tally,
    index: Vec<u8>,
}

impl Ledger {
    fn add(&mut self, seals: &[Seal]) {
        self.index.extend(seals.iter().filter_map(|&seal| self.tally.add_block(seal)).flatten());
    }
}

#[derive(Default)]
struct Job {
    offset: u64,
    /// The block is the first `size` bytes of `input`, unless it is read where it lies.
    size: usize,
    input: Vec<u8>,
    output: Vec<u8>,
    seals: Vec<Seal>,
}

impl Packer {
    pub fn new(header: &FrameHeader, options: &Options) -> Result<Self> {
        Ok(Self {
            kernel: kernel::active()?,
            options: options.clone(),
            unsent: header.to_bytes(),
            ledger: Ledger { tally: Tally::new(header), index: Vec::new() },
            adaptive: Adaptive::default(),
        })
    }

    /// How many bytes have been packed.
    pub fn size(&self) -> u64 {
        self.ledger.tally.size()
    }

    /// Appends the blocks for `bytes`. In classic mode, they must be the whole input.
    pub fn pack_slice(&mut self, mut bytes: &[u8], out: &mut Vec<u8>) -> Result<()> {
        if self.options.mode == Mode::Classic {
            return self.pack_classic(&mut std::io::Cursor::new(bytes), out);
        }
        out.append(&mut self.unsent);
        let is_worth_threads = self.options.threads != 1 && bytes.len() > pipeline::THREADS_FROM;
        if is_worth_threads && self.options.mode == Mode::Blocks {
            return self.pack_slice_on_threads(bytes, out);
        }
        while !bytes.is_empty() {
            let offset = self.size();
            let block;
            (block, bytes) = bytes.split_at(bytes.len().min(block_len(&self.options, offset)));
            let seals = match self.options.mode {
                Mode::Adaptive => {
                    vec![adaptive_block(self.adaptive.model_at(offset), offset, block, out)]
                }
                _ => independent_blocks(self.kernel, &self.options, offset, block, out),
            };
            self.ledger.add(&seals);
        }
        Ok(())
    }

    fn pack_slice_on_threads(&mut self, bytes: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let Self { kernel, options, ledger, .. } = self;
        let (start, mut done) = (ledger.tally.size(), 0);
        let read = |job: &mut Job| {
            job.offset = start + done as u64;
            job.size = block_len(options, job.offset).min(bytes.len() - done);
            done += job.size;
            Ok(job.size)
        };
        let work = |job: &mut Job| {
            let block = &bytes[(job.offset - start) as usize..][..job.size];
            job.output.clear();
            job.output.reserve(room_for(job.size));
            job.seals = independent_blocks(*kernel, options, job.offset, block, &mut job.output);
            Ok(())
        };
        let write = |job: &Job| {
            ledger.add(&job.seals);
            out.extend(&job.output);
            Ok(())
        };
        pipeline::run(options, read, work, write)
    }

    /// Writes the blocks for all of `input`, in block mode or adaptive mode.
    pub fn pack_stream(
        &mut self,
        input: &mut (impl Read + Send),
        output: &mut (impl Write + Send),
    ) -> Result<()> {
        let Self { kernel, options, unsent, ledger, adaptive } = self;
        let is_adaptive = options.mode == Mode::Adaptive;
        let (mut offset, mut ended) = (ledger.tally.size(), false);
        let read = |job: &mut Job| {
            if ended {
                return Ok(0);
            }
            if job.input.is_empty() {
                // Asking for zeros gets untouched pages, which a small input never pays for.
                job.input = vec![0; block_len(options, 0)];
                job.output.reserve(room_for(job.input.len()));
            }
            let buffer = &mut job.input[..block_len(options, offset)];
            job.output.clear();
            job.output.append(unsent);
            if is_adaptive {
                // Whatever one read gives goes out at once. Each block builds on the last, so
                // they are coded here, in order.
                job.size = read_some(input, buffer)?;
                if job.size > 0 {
                    let (model, bytes) = (adaptive.model_at(offset), &buffer[..job.size]);
                    job.seals = vec![adaptive_block(model, offset, bytes, &mut job.output)];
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
            Ok(job.size)
        };
        let work = |job: &mut Job| {
            if !is_adaptive {
                job.seals = independent_blocks(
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
            ledger.add(&job.seals);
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
            self.ledger.add(&[plan.write(input, output)?]);
        }
        Ok(())
    }

    /// Appends the end record.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        out.append(&mut self.unsent);
        let Ledger { tally, index } = &self.ledger;
        let is_large = tally.size() > INDEX_FROM.0 && tally.so_far.position > INDEX_FROM.1;
        let may_index =
            self.options.mode == Mode::Blocks && Params::of_level(self.options.level).has_index;
        tally.write_end((is_large && may_index).then_some(index), out);
    }
}

/// How long a block that starts at `offset` is, if the input lasts.
pub fn block_len(options: &Options, offset: u64) -> usize {
    match options.mode {
        Mode::Blocks => Params::of_level(options.level).block_len_at(offset),
        Mode::Adaptive => len_to_multiple(offset, MAX_BLOCK).min(MAX_ADAPTIVE_BLOCK),
        Mode::Classic => usize::MAX,
    }
}

/// Enough for the block of `size` bytes. Growing by steps would leave a trail of freed buffers.
fn room_for(size: usize) -> usize {
    size + size / 16
}
