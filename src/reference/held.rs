//! Memory for bytes that are kept a long time, so that it is always fresh.
//!
//! Faulting in small pages takes longer than compressing weights does, so Linux is asked for huge ones.

use std::ops::Deref;

pub struct Held(Box<dyn Deref<Target = [u8]> + Send + Sync>);

impl Held {
    /// The `pieces`, end to end.
    pub fn join(pieces: &[&[u8]]) -> Self {
        #[cfg(target_os = "linux")]
        if let Some(pages) = in_huge_pages(pieces) {
            return Self(Box::new(pages));
        }
        Self(Box::new(pieces.concat()))
    }
}

#[cfg(target_os = "linux")]
fn in_huge_pages(pieces: &[&[u8]]) -> Option<memmap2::MmapMut> {
    const HUGE_PAGE: usize = 2 << 20;
    let len = pieces.iter().map(|piece| piece.len()).sum();
    let mut pages = memmap2::MmapMut::map_anon(Some(len).filter(|&len| len >= HUGE_PAGE)?).ok()?;
    pages.advise(memmap2::Advice::HugePage).ok()?;
    let mut room = &mut pages[..];
    for piece in pieces {
        room.split_off_mut(..piece.len())?.copy_from_slice(piece);
    }
    Some(pages)
}

impl Deref for Held {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}
