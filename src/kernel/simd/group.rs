//! The units that vectors work on, and buffers of them.

use crate::memory;

/// How many bytes one step handles: as many as a `u64` has bits, so one word masks a group.
pub const GROUP: usize = 64;
pub type Group = [u8; GROUP];

/// How many numbers one step handles.
pub const LANES: usize = 8;
pub type Lanes = [u32; LANES];

/// The table that maps each byte to itself.
pub static IDENTITY: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = byte as u8;
        byte += 1;
    }
    table
};

/// The first `len` items of a reused buffer, which grows if it must and is never cleared.
pub fn ensure_len<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        memory::resize(buffer, len, T::default());
    }
    &mut buffer[..len]
}

/// Like [`ensure_len`], but in groups that start on cache lines, where vector stores are fastest.
pub fn ensure_groups(buffer: &mut Vec<u8>, groups: usize) -> &mut [Group] {
    let bytes = ensure_len(buffer, (groups + 1) * GROUP);
    let skip = bytes.as_ptr().addr().wrapping_neg() % GROUP;
    &mut bytes[skip..].as_chunks_mut().0[..groups]
}

/// The bytes that one shuffle reaches on every CPU.
pub const LANE: usize = 16;
pub type Lane = [u8; LANE];
