//! The most memory that coding takes, by which threads are fitted to a limit.
//!
//! These are addresses, touched or not, since `ulimit` counts those. Each figure is a third or more over
//! the most that a stream of many kinds of data has taken, as a thread keeps the buffers of every model
//! that it has used. Too high a figure costs only threads.

use crate::{Error, Mode, Options};

const MIB: u64 = 1 << 20;

/// The program's code and stack, the windows of mapped files, and the headroom.
const PROCESS: u64 = 16 * MIB;

/// The tables of a base of any size, and the decoded windows of one that is compressed.
const BASE: u64 = 96 * MIB;

/// What a thread needs besides to copy from a base or from far blocks.
const COPIES: u64 = 16 * MIB;

/// A thread's stack, and the addresses that glibc sets aside for its heap unless it is told not to.
const THREAD: u64 = 66 * MIB;

/// What all threads share, and what each adds.
#[derive(Clone, Copy)]
pub struct Footprint {
    shared: u64,
    per_thread: u64,
}

impl Footprint {
    /// For compressing with these options.
    pub fn of_packing(options: &Options) -> Self {
        let per_thread = match options.params().block_size as u64 {
            _ if options.mode != Mode::Blocks => 16,
            _ if options.is_extreme => 136,
            ..=MIB => 28,
            size if size <= 2 * MIB => 48,
            _ => 64,
        };
        // The window comes with a table of its anchors.
        Self::new(per_thread * MIB, options, options.window.saturating_add(options.window / 4))
    }

    /// For decompressing, where `far_blocks` bytes of earlier blocks are kept.
    pub fn of_unpacking(options: &Options, far_blocks: u64) -> Self {
        /// Any block may turn out to be a sorted one, which takes the most.
        const PER_THREAD: u64 = 48 * MIB;
        Self::new(PER_THREAD, options, far_blocks)
    }

    fn new(per_thread: u64, options: &Options, far_blocks: u64) -> Self {
        let base = if options.base.is_some() { BASE } else { 0 };
        let copies = if base > 0 || far_blocks > 0 { COPIES } else { 0 };
        Self { shared: far_blocks.saturating_add(PROCESS + base), per_thread: per_thread + copies }
    }

    /// The bytes in all.
    pub fn of_one_thread(self) -> u64 {
        self.shared.saturating_add(self.per_thread)
    }

    /// The error that says how much is needed.
    pub fn out_of_memory(self) -> Error {
        Error::OutOfMemory { needed: Some(self.of_one_thread()) }
    }

    /// As many of the `wanted` threads as the system has addresses for now, and at least one. Several that
    /// ran out together could take the headroom from each other.
    pub fn threads_that_fit(self, wanted: usize) -> usize {
        let fit =
            |&threads: &usize| threads == 1 || can_map(threads as u64 * (self.per_thread + THREAD));
        std::iter::successors(Some(wanted), |threads| Some(threads / 2)).find(fit).unwrap_or(1)
    }

    /// At least one, which may well need less than this allows for.
    pub fn threads_within(self, limit: u64) -> usize {
        (limit.saturating_sub(self.shared) / self.per_thread)
            .max(1)
            .try_into()
            .unwrap_or(usize::MAX)
    }
}

/// It asks the system, since memory that is free in one thread's heap may be of no use to another.
#[cfg(unix)]
fn can_map(bytes: u64) -> bool {
    bytes.try_into().is_ok_and(|len| memmap2::MmapMut::map_anon(len).is_ok())
}

#[cfg(not(unix))]
fn can_map(_bytes: u64) -> bool {
    true
}
