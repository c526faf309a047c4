//! A buffer that has, at one end, a page that faults when touched.

use std::ops::{Deref, DerefMut, Range};

use crate::kernel::Group;

/// The largest page size in common use.
const PAGE: usize = 64 << 10;

pub struct Guarded {
    memory: Vec<u8>,
    /// Where in `memory` the bytes lie, and where the guard page starts.
    bytes: Range<usize>,
    #[cfg_attr(not(unix), allow(dead_code, reason = "only Unix protects it"))]
    guard: usize,
}

impl Guarded {
    /// The guard page follows the last byte.
    pub fn new(bytes: impl IntoIterator<Item = u8>) -> Self {
        let bytes: Vec<u8> = bytes.into_iter().collect();
        Self::around(&bytes, bytes.len(), |guard| guard - bytes.len())
    }

    /// The guard page comes before the first byte.
    pub fn at_start(bytes: Vec<u8>) -> Self {
        Self::around(&bytes, 0, |guard| guard + PAGE)
    }

    /// Puts the guard at least `room_before` into the memory, and the bytes where `start` says.
    fn around(bytes: &[u8], room_before: usize, start: impl Fn(usize) -> usize) -> Self {
        let mut memory = vec![0; bytes.len() + 2 * PAGE];
        let base = memory.as_ptr().addr();
        let guard = (base + room_before).next_multiple_of(PAGE) - base;
        let range = start(guard)..start(guard) + bytes.len();
        memory[range.clone()].copy_from_slice(bytes);
        let mut guarded = Self { memory, bytes: range, guard };
        guarded.set_guard(true);
        guarded
    }

    pub fn groups(&mut self) -> &mut [Group] {
        self.as_chunks_mut().0
    }

    #[cfg(unix)]
    fn set_guard(&mut self, on: bool) {
        let access = if on { libc::PROT_NONE } else { libc::PROT_READ | libc::PROT_WRITE };
        let page = self.memory[self.guard..].as_mut_ptr();
        // SAFETY: the page lies inside `memory`, is never read through it, and is opened again
        // before `memory` is freed.
        let status = unsafe { libc::mprotect(page.cast(), PAGE, access) };
        assert_eq!(status, 0);
    }

    #[cfg(not(unix))]
    fn set_guard(&mut self, _on: bool) {}
}

impl Drop for Guarded {
    fn drop(&mut self) {
        self.set_guard(false);
    }
}

impl Deref for Guarded {
    type Target = [u8];
    fn deref(&self) -> &[u8] {
        &self.memory[self.bytes.clone()]
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.memory[self.bytes.clone()]
    }
}
