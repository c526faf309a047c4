//! Buffers that grow without ending the process when memory runs out.
//!
//! Rust aborts when an allocation fails, which a library must not do to its host. So a buffer whose
//! size follows the data's grows through the functions here. If one fails, it unwinds to [`catch`],
//! which each call into the crate runs in. That spares every model and kernel an error path that it
//! could do nothing with.
//!
//! All other allocations are small. To keep room for those, a large one is not made if it would leave
//! less than [`HEADROOM`]. A program that is built with `panic = "abort"` cannot unwind, and aborts.

use std::alloc::{Layout, handle_alloc_error};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use bytemuck::Zeroable;

use crate::{Error, Result};

/// More than the small allocations that a block has at one time.
const HEADROOM: usize = 4 << 20;

/// From this size on, an allocation is worth the few system calls that checking the headroom takes.
const LARGE: usize = 256 << 10;

struct Exhausted;

/// Runs `work`, and gives [`Error::OutOfMemory`] if a buffer cannot grow. What `work` was changing
/// may then be half changed, so the caller must discard it.
pub fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| match payload.is::<Exhausted>() {
        true => Err(Error::OutOfMemory { needed: None }),
        false => resume_unwind(payload),
    })
}

#[cold]
fn give_up(bytes: usize) -> ! {
    if cfg!(panic = "unwind") {
        resume_unwind(Box::new(Exhausted));
    }
    handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>()))
}

/// Whether `bytes` more could be had now, and leave the headroom.
pub fn has_room_for(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve_exact(bytes.saturating_add(HEADROOM)).is_ok();
    // Once glibc has freed a large block, it serves the next from its heap and has to clear them.
    std::hint::black_box(&mut probe).shrink_to(1);
    has_room
}

/// Gives up unless [`has_room_for`] says yes.
pub fn require_room_for(bytes: usize) {
    if cfg!(panic = "unwind") && !has_room_for(bytes) {
        give_up(bytes);
    }
}

/// Like `vec![0; len]`, whose pages cost nothing until they are touched.
pub fn zeros<T: Zeroable>(len: usize) -> Vec<T> {
    let bytes = len.saturating_mul(size_of::<T>());
    if bytes >= LARGE {
        require_room_for(bytes);
    }
    bytemuck::allocation::try_zeroed_vec(len).unwrap_or_else(|()| give_up(bytes))
}

/// Like [`Vec::reserve`].
#[inline(always)]
pub fn reserve<T>(buffer: &mut Vec<T>, more: usize) {
    #[cold]
    fn grow<T>(buffer: &mut Vec<T>, more: usize) {
        // A vector at least doubles.
        let capacity = buffer.len().saturating_add(more).max(2 * buffer.capacity());
        let bytes = capacity.saturating_mul(size_of::<T>());
        if bytes >= LARGE {
            require_room_for(bytes - buffer.capacity() * size_of::<T>());
        }
        buffer.try_reserve(more).unwrap_or_else(|_| give_up(bytes));
    }
    if buffer.capacity() - buffer.len() < more {
        grow(buffer, more);
    }
}

/// Like [`Vec::resize`].
#[inline(always)]
pub fn resize<T: Clone>(buffer: &mut Vec<T>, len: usize, value: T) {
    reserve(buffer, len.saturating_sub(buffer.len()));
    buffer.resize(len, value);
}

/// Like [`Vec::push`].
#[inline(always)]
pub fn push<T>(buffer: &mut Vec<T>, item: T) {
    reserve(buffer, 1);
    buffer.push(item);
}

/// Like [`Vec::extend_from_slice`].
pub fn extend<T: Clone>(buffer: &mut Vec<T>, items: &[T]) {
    reserve(buffer, items.len());
    buffer.extend_from_slice(items);
}

/// Like [`ToOwned::clone_into`].
pub fn copy_into<T: Clone>(items: &[T], buffer: &mut Vec<T>) {
    buffer.clear();
    extend(buffer, items);
}

/// Like [`slice::to_vec`].
pub fn copy<T: Clone>(items: &[T]) -> Vec<T> {
    collect(items.iter().cloned())
}

/// Like [`Iterator::collect`], with room for the most that `items` can give, which it must know.
pub fn collect<T>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut buffer = Vec::new();
    reserve(&mut buffer, items.size_hint().1.unwrap_or(0));
    buffer.extend(items);
    buffer
}

/// The same for items that may fail.
pub fn try_collect<T, E>(mut items: impl Iterator<Item = Result<T, E>>) -> Result<Vec<T>, E> {
    let mut buffer = Vec::new();
    reserve(&mut buffer, items.size_hint().1.unwrap_or(0));
    items.try_for_each(|item| item.map(|item| buffer.push(item))).map(|()| buffer)
}
