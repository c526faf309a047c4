//! The buffers that coding reuses, and who owns them.

use std::ops::{Deref, DerefMut};
use std::sync::Mutex;

use crate::block::{decode, encode};
use crate::memory;
use crate::{Error, Result};

/// Memory that compressing and decompressing reuse from call to call.
///
/// Fresh pages cost more than coding a small input does. So functions such as
/// [`compress`](crate::compress) borrow a context from a few that the process keeps. With one of
/// your own, nothing is shared, and the memory is freed when you drop it. The bytes are the same.
///
/// ```
/// let (options, mut context) = (huff::Options::new(), huff::Context::new());
/// let (mut packed, mut restored) = (Vec::new(), Vec::new());
/// for message in ["a first message", "and many more"] {
///     context.compress_into(message.as_bytes(), &mut packed, &options)?;
///     context.decompress_into(&packed, &mut restored, &options)?;
///     assert_eq!(restored, message.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Default)]
pub struct Context {
    pub(super) encoding: encode::Scratch,
    pub(super) decoding: decode::Scratch,
    /// A block on its way into a caller's slice.
    pub(super) staged: Vec<u8>,
    /// Whether room for its small buffers has been found. Looking in each call would slow a small one.
    has_had_room: bool,
}

impl Context {
    /// A context that holds no memory until it is used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs `work`. If memory runs out, the buffers may be half changed, so they are given back.
    pub(super) fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outcome = memory::catch(|| {
            if !std::mem::replace(&mut self.has_had_room, true) {
                memory::require_room_for(0);
            }
            work(self)
        });
        if let Err(Error::OutOfMemory { .. }) = outcome {
            *self = Self::new();
        }
        outcome
    }
}

impl std::fmt::Debug for Context {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Context").finish_non_exhaustive()
    }
}

/// A context lies here only between two calls, so a few serve many busy threads.
const MOST_IDLE: usize = 8;

/// No lock is ever waited for, so a process that forks cannot find one held for ever.
static IDLE: [Mutex<Option<Box<Context>>>; MOST_IDLE] = [const { Mutex::new(None) }; MOST_IDLE];

/// The use of an idle context, or of a new one, until this is dropped.
pub struct Lease(Option<Box<Context>>);

impl Lease {
    pub fn new() -> Self {
        let idle = IDLE.iter().find_map(|slot| slot.try_lock().ok()?.take());
        Self(Some(idle.unwrap_or_else(|| {
            memory::require_room_for(0);
            Box::new(Context { has_had_room: true, ..Context::new() })
        })))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        // Unwinding may have left its buffers half changed.
        if std::thread::panicking() {
            return;
        }
        let mut slots = IDLE.iter().filter_map(|slot| slot.try_lock().ok());
        if let Some(mut slot) = slots.find(|slot| slot.is_none()) {
            *slot = self.0.take();
        }
    }
}

impl Deref for Lease {
    type Target = Context;

    fn deref(&self) -> &Context {
        self.0.as_ref().expect("only dropping takes it")
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut Context {
        self.0.as_mut().expect("only dropping takes it")
    }
}
