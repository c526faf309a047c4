//! For tests: a buffer whose last byte is followed by a page that faults when touched.

use std::ops::{Deref, DerefMut};

use crate::kernel::Group;

/// The largest page size in common use.
const PAGE: usize = 64 << 10;

pub struct Guarded {
    memory: Vec<u8>,
    len: usize,
    /// Where in `memory` the bytes end and the guard page starts.
    end: usize,
}

impl Guarded {
    pub fn new(bytes: impl IntoIterator<Item = u8>) -> Self {
        let bytes: Vec<u8> = bytes.into_iter().collect();
        let mut memory = vec![0; bytes.len() + 2 * PAGE];
        let end =
            (memory.as_ptr().addr() + bytes.len()).next_multiple_of(PAGE) - memory.as_ptr().addr();
        memory[end - bytes.len()..end].copy_from_slice(&bytes);
        let mut guarded = Self { memory, len: bytes.len(), end };
        guarded.set_guard(true);
        guarded
    }

    pub fn groups(&mut self) -> &mut [Group] {
        self.as_chunks_mut().0
    }

    #[cfg(unix)]
    fn set_guard(&mut self, on: bool) {
        let access = if on { libc::PROT_NONE } else { libc::PROT_READ | libc::PROT_WRITE };
        let page = self.memory[self.end..].as_mut_ptr();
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
        &self.memory[self.end - self.len..self.end]
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.memory[self.end - self.len..self.end]
    }
}
