//! Memory for large buffers that are touched only once or twice.
//!
//! Faulting in small pages then takes longer than the work does, so Linux is asked for huge ones.

use std::ops::{Deref, DerefMut};

use crate::memory;

pub struct Pages(Box<dyn DerefMut<Target = [u8]> + Send + Sync>);

impl Pages {
    pub fn zeroed(len: usize) -> Self {
        #[cfg(target_os = "linux")]
        if len >= HUGE_PAGE
            && memory::has_room_for(len)
            && let Ok(pages) = memmap2::MmapMut::map_anon(len)
            && pages.advise(memmap2::Advice::HugePage).is_ok()
        {
            return Self(Box::new(pages));
        }
        Self(Box::new(memory::zeros(len)))
    }

    /// The `pieces`, end to end.
    pub fn join(pieces: &[&[u8]]) -> Self {
        let (mut pages, mut end) = (Self::zeroed(pieces.iter().map(|piece| piece.len()).sum()), 0);
        for piece in pieces {
            pages.0[end..end + piece.len()].copy_from_slice(piece);
            end += piece.len();
        }
        pages
    }

    /// Room for `count` words, with anything in them.
    pub fn words(&mut self, count: usize) -> &mut [[u8; 4]] {
        if self.len() < 4 * count {
            *self = Self::zeroed(4 * count);
        }
        &mut self.0.as_chunks_mut().0[..count]
    }
}

#[cfg(target_os = "linux")]
const HUGE_PAGE: usize = 2 << 20;

impl Default for Pages {
    fn default() -> Self {
        Self::zeroed(0)
    }
}

impl Deref for Pages {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}
