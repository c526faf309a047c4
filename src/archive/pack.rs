//! Writing one frame: cutting the input into blocks, and keeping the totals.

use std::cell::RefCell;
use std::io::{Read, Seek, Write};

use super::buffer::{Inbox, Outbox};
use super::cut::{block_len, longest_block};
use super::{Adaptive, classic, pipeline};
use crate::block::encode::{adaptive_block, independent_blocks};
use crate::format::block::{MAX_LONG_BLOCK, WrittenBlock};
use crate::format::frame::{FrameHeader, FrameTotals};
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
    frame: FrameSoFar,
    adaptive: Adaptive,
}

/// What the end record needs to know of the blocks.
struct FrameSoFar {
    totals: FrameTotals,
    index: Vec<u8>,
}

impl FrameSoFar {
    fn add(&mut self, blocks: &[WrittenBlock]) {
        self.index
            .extend(blocks.iter().filter_map(|&block| self.totals.add_block(block)).flatten());
    }
}

/// Memory that blocks are packed into.
pub trait Memory: Write + Send {
    /// Adds what `code` appends to a vector.
    fn add<T>(&mut self, code: impl FnOnce(&mut Vec<u8>) -> T) -> Result<T>;
}

impl Memory for Vec<u8> {
    fn add<T>(&mut self, code: impl FnOnce(&mut Vec<u8>) -> T) -> Result<T> {
        Ok(code(self))
    }
}

impl Memory for &mut [u8] {
    fn add<T>(&mut self, code: impl FnOnce(&mut Vec<u8>) -> T) -> Result<T> {
        thread_local! {
            /// Kept between calls, because fresh pages cost more than the copy does.
            static BLOCK: RefCell<Vec<u8>> = RefCell::default();
        }
        BLOCK.with_borrow_mut(|block| {
            block.clear();
            let value = code(block);
            self.write_all(block).map(|()| value).map_err(Error::Write)
        })
    }
}

/// What becomes of bytes that are too few to be sure where their block ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Rest {
    Pack,
    Keep,
}

impl Rest {
    /// The length of the next block of `bytes`, or zero if there is none to pack yet.
    fn next_block(self, options: &Options, offset: u64, bytes: &[u8]) -> usize {
        let must_wait = self == Self::Keep && bytes.len() < longest_block(options, offset);
        if must_wait { 0 } else { block_len(options, offset, bytes) }
    }
}

#[derive(Default)]
struct Job {
    offset: u64,
    size: usize,
    /// The block, unless it is read where it lies.
    input: Inbox,
    output: Vec<u8>,
    blocks: Vec<WrittenBlock>,
}

impl Packer {
    pub fn new(header: &FrameHeader, options: &Options) -> Result<Self> {
        header.check()?;
        Ok(Self {
            kernel: kernel::active()?,
            options: options.clone(),
            unsent: header.to_bytes(),
            frame: FrameSoFar { totals: FrameTotals::new(header), index: Vec::new() },
            adaptive: Adaptive::default(),
        })
    }

    /// How many bytes have been packed.
    pub fn size(&self) -> u64 {
        self.frame.totals.size()
    }

    /// Appends the blocks for `bytes`, and returns how many bytes those hold. In classic mode there
    /// is only one block, so it must be the whole input.
    pub fn pack_slice(&mut self, bytes: &[u8], rest: Rest, out: &mut impl Memory) -> Result<usize> {
        let start = self.size();
        let is_worth_threads = self.options.threads != 1 && bytes.len() > pipeline::THREADS_FROM;
        match self.options.mode {
            Mode::Classic if rest == Rest::Keep => {}
            Mode::Classic => self.pack_classic(&mut std::io::Cursor::new(bytes), out)?,
            Mode::Blocks if is_worth_threads => self.pack_on_threads(bytes, rest, out)?,
            Mode::Blocks | Mode::Adaptive => self.pack_in_turn(bytes, rest, out)?,
        }
        Ok((self.size() - start) as usize)
    }

    fn pack_in_turn(&mut self, mut bytes: &[u8], rest: Rest, out: &mut impl Memory) -> Result<()> {
        if rest == Rest::Pack {
            self.send_header(out)?;
        }
        while let len @ 1.. = rest.next_block(&self.options, self.size(), bytes) {
            self.options.check_cancelled()?;
            self.send_header(out)?;
            let (offset, block) = (self.size(), &bytes[..len]);
            let blocks = out.add(|out| match self.options.mode {
                Mode::Adaptive => {
                    vec![adaptive_block(self.adaptive.model_at(offset), offset, block, out)]
                }
                _ => independent_blocks(self.kernel, &self.options, offset, block, out),
            })?;
            self.frame.add(&blocks);
            bytes = &bytes[len..];
        }
        Ok(())
    }

    fn send_header(&mut self, output: &mut impl Write) -> Result<()> {
        output.write_all(&std::mem::take(&mut self.unsent)).map_err(Error::Write)
    }

    fn pack_on_threads(&mut self, bytes: &[u8], rest: Rest, out: &mut impl Memory) -> Result<()> {
        self.send_header(out)?;
        let Self { kernel, options, frame, .. } = self;
        let (start, mut done) = (frame.totals.size(), 0);
        let read = |job: &mut Job| {
            options.check_cancelled()?;
            job.offset = start + done as u64;
            job.size = rest.next_block(options, job.offset, &bytes[done..]);
            done += job.size;
            Ok(job.size)
        };
        let work = |job: &mut Job| {
            let block = &bytes[(job.offset - start) as usize..][..job.size];
            job.output.clear();
            job.output.reserve(room_for(job.size));
            job.blocks = independent_blocks(*kernel, options, job.offset, block, &mut job.output);
            Ok(())
        };
        let write = |job: &Job| {
            frame.add(&job.blocks);
            out.write_all(&job.output).map_err(Error::Write)
        };
        pipeline::run(options, read, work, write)
    }

    /// Writes the blocks for `held`, which is less than one, and all of `input`. Not for classic
    /// mode. After an error, `held` has what was read and not packed, and `outbox` what was packed
    /// and not written.
    pub fn pack_stream(
        &mut self,
        (held, input): (&mut Inbox, &mut (impl Read + Send)),
        (outbox, output): (&mut Outbox, &mut (impl Write + Send)),
    ) -> Result<()> {
        let Self { kernel, options, unsent, frame, adaptive } = self;
        let is_adaptive = options.mode == Mode::Adaptive;
        let (mut offset, mut ended) = (frame.totals.size(), false);
        let read = |job: &mut Job| {
            options.check_cancelled()?;
            job.input.clear();
            if held.len() > 0 {
                std::mem::swap(held, &mut job.input);
            }
            let most = longest_block(options, offset);
            // In adaptive mode, whatever one read gives goes out at once.
            let least = if is_adaptive { 1 } else { most };
            if !ended && let Err(error) = job.input.fill(input, least, most) {
                std::mem::swap(held, &mut job.input);
                return Err(error);
            }
            ended |= job.input.len() < least;
            (job.offset, job.size) = (offset, block_len(options, offset, job.input.bytes()));
            if job.size == 0 {
                return Ok(0);
            }
            job.input.split_off(job.size, held);
            job.output.clear();
            job.output.reserve(room_for(most));
            job.output.append(unsent);
            if is_adaptive {
                // Each block builds on the last, so they are coded here, in order.
                let (model, bytes) = (adaptive.model_at(offset), job.input.bytes());
                job.blocks = vec![adaptive_block(model, offset, bytes, &mut job.output)];
            }
            offset += job.size as u64;
            Ok(job.size)
        };
        let work = |job: &mut Job| {
            if !is_adaptive {
                let Job { offset, input, output, .. } = job;
                job.blocks = independent_blocks(*kernel, options, *offset, input.bytes(), output);
            }
            Ok(())
        };
        let write = |job: &Job| {
            frame.add(&job.blocks);
            outbox.send(&job.output, output)?;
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
        if let Some(plan) = classic::Plan::new(self.kernel, &self.options, self.size(), input)? {
            self.send_header(output)?;
            self.frame.add(&[plan.write(&self.options, input, output)?]);
        }
        Ok(())
    }

    /// Appends the end record.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        out.append(&mut self.unsent);
        let FrameSoFar { totals, index } = &self.frame;
        let is_large = totals.size() > INDEX_FROM.0 && totals.so_far.position > INDEX_FROM.1;
        let may_index =
            self.options.mode == Mode::Blocks && Params::of_level(self.options.level).has_index;
        totals.write_end((is_large && may_index).then_some(index), out);
    }
}

/// Enough for the block of `size` bytes. Growing by steps would leave a trail of freed buffers.
fn room_for(size: usize) -> usize {
    size + size / 16
}
