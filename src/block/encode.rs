//! From original bytes to one whole block.

use std::cell::RefCell;

use crate::Options;
use crate::coder::adaptive::{self, Model};
use crate::format::block::{BlockKind, MAX_BLOCK};
use crate::format::body::BodyWriter;
use crate::format::wire::crc;
use crate::kernel::Kernel;
use crate::model::choose;
use crate::params::Params;
use crate::sections::{self, SectionWriter};

/// The most bytes in an adaptive block. Even at their longest, their bits fit the limit on a body.
pub const MAX_ADAPTIVE_BLOCK: usize = 64 << 10;
const _: () = assert!(MAX_ADAPTIVE_BLOCK * adaptive::MAX_BITS / 8 < MAX_BLOCK);

#[derive(Default)]
struct Scratch {
    models: choose::Scratch,
    sections: sections::Scratch,
}

thread_local! {
    /// Kept between calls, because fresh pages cost more than coding a small input.
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// Appends the block for `bytes`, which start at `offset` in their frame. Returns its checksum.
pub fn independent_block(
    kernel: &dyn Kernel,
    options: &Options,
    offset: u64,
    bytes: &[u8],
    out: &mut Vec<u8>,
) -> u32 {
    let start = out.len();
    let mut checksum = block_with(kernel, options, &Params::QUICK, offset, bytes, out);
    if options.best {
        // The search goes by estimates, so only a comparison can promise that it is no larger.
        let quick_end = out.len();
        let thorough = block_with(kernel, options, &Params::THOROUGH, offset, bytes, out);
        if out.len() - quick_end < quick_end - start {
            out.drain(start..quick_end);
            checksum = thorough;
        } else {
            out.truncate(quick_end);
        }
    }
    checksum
}

fn block_with(
    kernel: &dyn Kernel,
    options: &Options,
    params: &Params,
    offset: u64,
    bytes: &[u8],
    out: &mut Vec<u8>,
) -> u32 {
    let start = out.len();
    SCRATCH.with_borrow_mut(|scratch| {
        let body = BodyWriter::start(BlockKind::Coded, offset, bytes.len(), out);
        let table = options.table.as_ref();
        let mut sections = SectionWriter::new(kernel, table, body, &mut scratch.sections);
        let original_crc =
            choose::write_spans(&mut sections, params, options.filter, bytes, &mut scratch.models);
        // A stored block has no length field, which takes up to three bytes.
        if sections.body.len() + 3 <= bytes.len() {
            return sections.body.finish(original_crc);
        }
        out.truncate(start);
        let mut body = BodyWriter::start(BlockKind::Stored, offset, bytes.len(), out);
        body.payload(bytes);
        body.finish(original_crc)
    })
}

/// Appends an adaptive block for at most [`MAX_ADAPTIVE_BLOCK`] bytes. Returns its checksum.
pub fn adaptive_block(model: &mut Model, offset: u64, bytes: &[u8], out: &mut Vec<u8>) -> u32 {
    let body = BodyWriter::start(BlockKind::Adaptive, offset, bytes.len(), out);
    model.encode(bytes, body.out);
    body.finish(crc(0, bytes))
}
