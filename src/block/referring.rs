//! From original bytes and a plan of copies to a referring block.

use super::encode::{Scratch, independent_blocks};
use crate::format::block::{BlockKind, WrittenBlock};
use crate::format::body::BodyWriter;
use crate::format::crc::crc;
use crate::format::referring::{MIN_CITABLE, OwnPart, content_crc, head_checksum, head_fields};
use crate::kernel::{Kernel, ensure_len};
use crate::params::Params;
use crate::reference::{Plan, copies, patch, primed};
use crate::sections::SectionWriter;
use crate::{Options, Result};

/// A block that has shrunk to one part in this many has little to gain from a second try.
const SMALL_ALREADY: usize = 256;

/// Appends the block for `bytes`, or independent ones if those are no larger and none will cite it.
pub fn planned_blocks(
    kernel: &dyn Kernel,
    options: &Options,
    (plan, bytes): (&Plan, &[u8]),
    scratch: &mut Scratch,
    out: &mut Vec<u8>,
) -> Result<Vec<WrittenBlock>> {
    let (offset, start) = (plan.block.offset, out.len());
    let may_be_cited = may_be_cited(options, plan);
    if plan.copies.is_empty() && !may_be_cited {
        return Ok(independent_blocks(kernel, options, offset, bytes, scratch, out));
    }
    let referring = vec![referring_block(kernel, options, (plan, bytes), scratch, out)?];
    let len = out.len() - start;
    // Floats are copied only where that pays, but the finder of bytes knows nothing of their price.
    let is_sure = len < bytes.len() / SMALL_ALREADY || plan.float_bytes() > bytes.len() / 2;
    if may_be_cited || is_sure && len < bytes.len() {
        return Ok(referring);
    }
    let independent = independent_blocks(kernel, options, offset, bytes, scratch, out);
    if out.len() - (start + len) <= len {
        out.drain(start..start + len);
        return Ok(independent);
    }
    out.truncate(start + len);
    Ok(referring)
}

fn referring_block(
    kernel: &dyn Kernel,
    options: &Options,
    (plan, bytes): (&Plan, &[u8]),
    scratch: &mut Scratch,
    out: &mut Vec<u8>,
) -> Result<WrittenBlock> {
    let (offset, own_bytes) = (plan.block.offset, &plan.block.own[..]);
    scratch.references.clear();
    if !plan.copies.is_empty() {
        write_references(kernel, options, (plan, bytes), scratch)?;
    }
    let mut spans = std::mem::take(&mut scratch.own_spans);
    let (own_crc, checksum) = write_own(kernel, options, own_bytes, scratch, &mut spans);
    let mut own = OwnPart { size: own_bytes.len(), is_primed: false, spans: &spans, checksum };
    let primed =
        (!may_be_cited(options, plan)).then(|| write_primed(kernel, options, plan, scratch));
    if let Some(Some(spans)) = &primed
        && spans.len() < own.spans.len()
    {
        own = OwnPart { is_primed: true, spans, checksum: crc(own_crc, spans), ..own };
    }

    let mut body = BodyWriter::start(BlockKind::Referring, offset, bytes.len(), out);
    let (head_start, cited) =
        (body.out.len(), Vec::from_iter(plan.cited.iter().map(|it| it.offset)));
    body.payload(&head_fields(offset, own, &cited, scratch.references.len()));
    body.payload(&scratch.references);
    let head_checksum = head_checksum(offset, plan.block.size, &body.out[head_start..]);
    for part in [&head_checksum.to_le_bytes(), own.spans, &own.checksum.to_le_bytes()] {
        body.payload(part);
    }
    let original_crc = if plan.copies.is_empty() { own_crc } else { crc(0, bytes) };
    let block = body.finish(content_crc(original_crc, head_checksum, own.checksum));
    scratch.own_spans = spans;
    Ok(block)
}

fn may_be_cited(options: &Options, plan: &Plan) -> bool {
    options.window > 0 && plan.block.size >= MIN_CITABLE
}

/// The own bytes as matches into the copied ones, which are still in the scratch.
fn write_primed(
    kernel: &dyn Kernel,
    options: &Options,
    plan: &Plan,
    scratch: &mut Scratch,
) -> Option<Vec<u8>> {
    let (own, size, mut out) = (&plan.block.own[..], plan.block.size as usize, Vec::new());
    let is_worth_trying =
        (1..=primed::MOST_OWN).contains(&own.len()) && plan.float_bytes() < size / 2;
    let params = options.params().matches.filter(|_| is_worth_trying)?;
    let body = BodyWriter::start_part(own.len(), &mut out);
    let mut sections = SectionWriter::new(kernel, None, body, &mut scratch.spans.sections);
    let copied = (&plan.copies[..], &scratch.copied[..size]);
    primed::write(&mut sections, params, copied, own, &mut scratch.primed).then_some(out)
}

fn write_references(
    kernel: &dyn Kernel,
    options: &Options,
    (plan, bytes): (&Plan, &[u8]),
    Scratch { spans, references, copied, patches, streams, .. }: &mut Scratch,
) -> Result<()> {
    let (copied, params) = (ensure_len(copied, bytes.len()), options.params().streams);
    let cited = Vec::from_iter(plan.cited.iter().map(|block| &block.own[..]));
    let sources = (options.base.as_ref(), &cited[..]);
    let base_crc = copies::carry_out(&plan.copies, sources, copied)?;
    copies::fill_gaps(&plan.copies, &plan.block.own, copied);

    let body = BodyWriter::start_part(bytes.len(), references);
    let mut sections = SectionWriter::new(kernel, None, body, &mut spans.sections);
    let buffers = (&mut patches.integers, &mut *streams);
    copies::write(&mut sections, params, plan.block.offset, &plan.copies, buffers);
    sections.body.payload(&base_crc.to_le_bytes());
    patch::write(&mut sections, params, &plan.copies, [copied, bytes], (patches, streams));
    Ok(())
}

/// Makes `out` the spans of the `own` bytes. Returns the CRC of those bytes, and the spans' checksum.
fn write_own(
    kernel: &dyn Kernel,
    options: &Options,
    own: &[u8],
    scratch: &mut Scratch,
    out: &mut Vec<u8>,
) -> (u32, u32) {
    let params = options.params();
    out.clear();
    let mut write = |params, out: &mut Vec<u8>| {
        let body = BodyWriter::start_part(own.len(), out);
        let (body, own_crc) = scratch.spans.write(kernel, (options, params), own, body);
        (own_crc, body.continue_crc(own_crc))
    };
    if own.is_empty() {
        return (0, 0);
    }
    let first = write(params, out);
    let Some(rival) = params.rival_level.map(Params::of_level) else {
        return first;
    };
    let (middle, second) = (out.len(), write(rival, out));
    if out.len() - middle < middle {
        out.drain(..middle);
        return second;
    }
    out.truncate(middle);
    first
}
