//! Keeping decoded bytes, so that small reads near each other do not each decode a block.
//!
//! The library does not say where blocks lie, so the original is cut into fixed windows. A lone
//! read decodes only its blocks. One that follows another, in its window or the one before, decodes
//! the whole window and keeps it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use huff::{Error, RangeReader, ReadAt, Result};

/// At every level, blocks end at the multiples of this.
const WINDOW: usize = 4 << 20;
/// That is 64 MiB: room for threads to read in several places, or for a small model in any order.
const MOST_WINDOWS: usize = 16;

#[derive(Default)]
struct Window {
    number: u64,
    /// Only one read tries to fill it. Others do not wait, but decode their own blocks.
    is_claimed: AtomicBool,
    bytes: OnceLock<Vec<u8>>,
}

pub struct CachedReader<S> {
    reader: RangeReader<S>,
    /// The windows that reads have touched, with the latest first.
    recent: Mutex<VecDeque<Arc<Window>>>,
}

impl<S: ReadAt> CachedReader<S> {
    pub fn new(reader: RangeReader<S>) -> Self {
        Self { reader, recent: Mutex::default() }
    }

    pub fn size(&self) -> Result<u64> {
        self.reader.size()
    }

    /// As [`RangeReader::read_at`].
    pub fn read_at(&self, out: &mut [u8], offset: u64) -> Result<usize> {
        // Such a read uses most of what it decodes.
        if out.len() >= WINDOW {
            return self.reader.read_at(out, offset);
        }
        let (mut filled, mut follows_another) = (0, true);
        while filled < out.len() {
            let (rest, position) = (&mut out[filled..], offset + filled as u64);
            let (window, is_near) = self.touch(position / WINDOW as u64);
            // A read that crosses into a second window does not follow itself.
            follows_another &= is_near;
            if follows_another && !window.is_claimed.swap(true, Ordering::Relaxed) {
                self.fill(&window)?;
            }
            let start = position % WINDOW as u64;
            let count = match window.bytes.get() {
                Some(bytes) => bytes.read_at(rest, start).map_err(Error::Read)?,
                None => {
                    let len = rest.len().min(WINDOW - start as usize);
                    self.reader.read_at(&mut rest[..len], position)?
                }
            };
            match count {
                0 => break,
                count => filled += count,
            }
        }
        Ok(filled)
    }

    /// Makes a window the latest, and tells whether it or the one before it was touched lately.
    fn touch(&self, number: u64) -> (Arc<Window>, bool) {
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let place = recent.iter().position(|window| window.number == number);
        let is_near = place.is_some() || recent.iter().any(|window| window.number + 1 == number);
        let known = place.and_then(|place| recent.remove(place));
        let window = known.unwrap_or_else(|| Arc::new(Window { number, ..Window::default() }));
        recent.truncate(MOST_WINDOWS - 1);
        recent.push_front(window.clone());
        (window, is_near)
    }

    fn fill(&self, window: &Window) -> Result<()> {
        // With no memory to spare, each read decodes its own blocks.
        let Ok(mut bytes) = bytemuck::allocation::try_zeroed_vec(WINDOW) else {
            return Ok(());
        };
        crate::buffer::advise_huge_pages(&mut bytes);
        match self.reader.read_at(&mut bytes, window.number * WINDOW as u64) {
            Ok(len) => {
                bytes.truncate(len);
                window.bytes.get_or_init(|| bytes);
                Ok(())
            }
            Err(error @ (Error::Cancelled | Error::Read(_))) => Err(error),
            // The damage may lie in a block that nobody asks for.
            Err(_) => Ok(()),
        }
    }
}
