//! Finding the machine code in a block, with no help from a file's header.
//!
//! A piece is taken for code if a sample of it has several branches, and it repeats itself more once
//! they are absolute.

use crate::format::programs::Region;
use crate::kernel::{Conversion, Kernel, Machine, Word};

/// A block is judged in pieces of this size, first by a sample from the middle of each.
const PIECE: usize = 32 << 10;
const SAMPLE: usize = 512;

/// Code has about a dozen in a sample, and noise has one in every ten samples.
const FEWEST_BRANCHES: usize = 3;

/// So much of a piece is then converted, and must gain so many repeats.
const TRIED: usize = 8 << 10;
const FEWEST_GAINED: usize = 8;

/// ARM counts in pages of 4 KiB, and in a tar a program starts at any multiple of 512 bytes.
const ARM_ORIGINS: [u32; 8] = [0, 512, 1024, 1536, 2048, 2560, 3072, 3584];

/// Code with few branches may lie between two regions. So far apart, they are still one.
const BRIDGED: usize = 2 * PIECE;

pub fn find(kernel: &dyn Kernel, block: &[u8]) -> Vec<Region> {
    let mut regions = Vec::<Region>::new();
    for (start, piece) in (0..).step_by(PIECE).zip(block.chunks(PIECE)) {
        let middle = piece.len().saturating_sub(SAMPLE) / 8 * 4;
        let has_branches = |&machine: &Machine| {
            piece[middle..].first_chunk::<SAMPLE>().copied().is_some_and(|mut sample| {
                kernel.convert_branches(machine, Conversion::ToAbsolute, 0, &mut sample)
                    >= FEWEST_BRANCHES
            })
        };
        let Some(machine) = [Machine::X86, Machine::Arm64].into_iter().find(has_branches) else {
            continue;
        };
        let skip = middle.saturating_sub(TRIED / 2);
        let tried = &piece[skip..piece.len().min(skip + TRIED)];
        let last = regions
            .last()
            .filter(|last| last.machine == machine && last.range.end + BRIDGED >= start);
        let repeats_from = |origin: u32| {
            let mut code = tried.to_vec();
            kernel.convert_branches(
                machine,
                Conversion::ToAbsolute,
                origin + (start + skip) as u32,
                &mut code,
            );
            repeats(machine, &code)
        };
        let origins = match (last, machine) {
            (Some(last), _) => &[last.origin],
            (None, Machine::X86) => &[0][..],
            (None, Machine::Arm64) => &ARM_ORIGINS,
        };
        let best = origins
            .iter()
            .rev()
            .map(|&origin| (repeats_from(origin), origin))
            .max_by_key(|best| best.0);
        if let Some((_, origin)) =
            best.filter(|best| best.0 >= repeats(machine, tried) + FEWEST_GAINED)
        {
            let from = last.map(|last| last.range.start);
            regions.pop_if(|_| from.is_some());
            regions.push(Region {
                machine,
                range: from.unwrap_or(start)..start + piece.len(),
                origin,
            });
        }
    }
    regions
}

/// About how many words of `code` have come before, of those where an instruction may start.
fn repeats(machine: Machine, code: &[u8]) -> usize {
    const SLOT_BITS: u32 = 12;
    let mut seen = [0; 1 << SLOT_BITS];
    let is_repeat = |&word: &u32| {
        std::mem::replace(
            &mut seen[(word.wrapping_mul(0x9E37_79B1) >> (32 - SLOT_BITS)) as usize],
            word,
        ) == word
    };
    code.windows(4)
        .step_by(if machine == Machine::Arm64 { 4 } else { 1 })
        .map(u32::read)
        .filter(is_repeat)
        .count()
}

pub fn convert(kernel: &dyn Kernel, regions: &[Region], conversion: Conversion, block: &mut [u8]) {
    for region in regions {
        kernel.convert_branches(
            region.machine,
            conversion,
            region.address(),
            &mut block[region.range.clone()],
        );
    }
}
