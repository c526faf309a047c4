//! The one driver that encodes blocks, whatever they come from and go to.

use std::io::{Read, Seek, Write};
use std::sync::Mutex;

use super::context::Context;
use super::cut::{longest_block, suits_chain};
use super::feed::{Drain, Feed, Rest, SliceFeed, VecDrain};
use super::footprint::Footprint;
use super::pipeline::{self, Threads, lock};
use super::{Adaptive, classic};
use crate::block::chain;
use crate::block::encode::{adaptive_block, independent_blocks};
use crate::block::referring::planned_blocks;
use crate::format::block::{MAX_LONG_BLOCK, WrittenBlock};
use crate::format::frame::{FrameHeader, FrameTotals, Reach};
use crate::kernel::{self, Kernel};
use crate::memory;
use crate::reference::{History, Plan};
use crate::{Base, Error, Mode, Options, Result};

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
    history: Option<History>,
    /// Whether the last block was a short one that a flush had ended, and the chain if there is one.
    follows_short_flush: bool,
    chain: Option<Box<chain::Writer>>,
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

#[derive(Default)]
struct Job<Held> {
    offset: u64,
    input: Held,
    plan: Option<Plan>,
    output: Vec<u8>,
    blocks: Vec<WrittenBlock>,
}

impl Packer {
    pub fn new(header: &FrameHeader, options: &Options) -> Result<Self> {
        let mut header = header.clone();
        let base = options.base.as_ref().filter(|_| options.mode == Mode::Blocks);
        let window = if options.mode == Mode::Blocks { options.window } else { 0 };
        header.reach = Reach { base_size: base.map(Base::size), window };
        header.base_name = base.map(|base| base.name.clone()).unwrap_or_default();
        header.check()?;
        Ok(Self {
            kernel: kernel::active()?,
            options: options.clone(),
            unsent: header.to_bytes(),
            frame: FrameSoFar { totals: FrameTotals::new(&header), index: Vec::new() },
            adaptive: Adaptive::default(),
            history: (window > 0).then(|| History::new(window)),
            follows_short_flush: false,
            chain: None,
        })
    }

    /// How many bytes have been packed.
    pub fn size(&self) -> u64 {
        self.frame.totals.size()
    }

    /// Packs all the blocks that `feed` gives. Not for classic mode.
    pub fn pack<F: Feed>(
        &mut self,
        context: &mut Context,
        mut feed: F,
        drain: &mut impl Drain,
    ) -> Result<()> {
        let Self { kernel, options, unsent, frame, adaptive, history, follows_short_flush, .. } =
            self;
        let threads = Threads::new(options, Footprint::of_packing(options), feed.len());
        let is_adaptive = options.mode == Mode::Adaptive;
        let (mut offset, drain) = (frame.totals.size(), Mutex::new(drain));
        let is_in_memory = feed.len().is_some();
        let read = |job: &mut Job<F::Held>| {
            options.check_cancelled()?;
            feed.next_block(options, offset, &mut job.input)?;
            let bytes = job.input.as_ref();
            if bytes.is_empty() {
                return Ok(0);
            }
            match threads {
                Threads::One if is_in_memory => lock(&drain).lend(&mut job.output),
                _ => memory::reserve(&mut job.output, room_for(longest_block(options, offset))),
            }
            job.output.append(unsent);
            if is_adaptive {
                // Each block builds on the last, so they are coded here, in order.
                let model = adaptive.model_at(offset);
                job.blocks = vec![adaptive_block(model, offset, bytes, &mut job.output)];
            }
            if let Some(history) = history {
                // Each block may cite those before it, so they are planned here, in order.
                let base = options.base.as_ref();
                job.plan = Some(Plan::new(*kernel, (offset, bytes), base, Some(history))?);
            }
            (job.offset, offset) = (offset, offset + bytes.len() as u64);
            Ok(bytes.len())
        };
        let work = |job: &mut Job<F::Held>, context: &mut Context| {
            let (offset, bytes, out) = (job.offset, job.input.as_ref(), &mut job.output);
            if is_adaptive {
                return Ok(());
            }
            let plan = match (job.plan.take(), &options.base) {
                (None, Some(base)) => Some(Plan::new(*kernel, (offset, bytes), Some(base), None)?),
                (plan, _) => plan,
            };
            let scratch = &mut context.encoding;
            job.blocks = match plan {
                Some(plan) => planned_blocks(*kernel, options, (&plan, bytes), scratch, out)?,
                None => independent_blocks(*kernel, options, offset, bytes, scratch, out),
            };
            Ok(())
        };
        let write = |job: &mut Job<F::Held>| {
            frame.add(&job.blocks);
            *follows_short_flush = false;
            lock(&drain).put(&mut job.output).map(|()| options.report_progress(frame.totals.size()))
        };
        pipeline::run(threads, context, read, work, write)
    }

    /// Packs the `bytes` that a flush or the end has left, which are less than a block.
    ///
    /// A chain starts only with the second short flush in a row. Many writers flush once before they
    /// finish, and their files should be no different for that.
    pub fn pack_rest(
        &mut self,
        context: &mut Context,
        bytes: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        out.append(&mut self.unsent);
        if bytes.is_empty() {
            return Ok(());
        }
        let is_short = suits_chain(&self.options, bytes);
        if is_short && self.follows_short_flush {
            self.options.check_cancelled()?;
            let offset = self.size();
            self.chain.take_if(|chain| !chain.takes(offset, bytes.len()));
            let chain = self.chain.get_or_insert_with(|| Box::new(chain::Writer::new(offset)));
            self.frame.add(&[chain.write(self.kernel, bytes, out)]);
            self.options.report_progress(self.size());
        } else {
            self.pack(context, SliceFeed { bytes, rest: Rest::Pack }, &mut VecDrain(out))?;
        }
        self.follows_short_flush = is_short;
        Ok(())
    }

    /// Writes the frame header, unless it has gone out.
    fn send_header(&mut self, output: &mut impl Write) -> Result<()> {
        output.write_all(&std::mem::take(&mut self.unsent)).map_err(Error::Write)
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
        let may_index = self.options.mode == Mode::Blocks && self.options.params().has_index;
        totals.write_end((is_large && may_index).then_some(index), out);
    }
}

/// Enough for the block of `size` bytes. Growing by steps would leave a trail of freed buffers.
fn room_for(size: usize) -> usize {
    size + size / 16
}
