//! Leaving nothing behind when a signal ends the program.
//!
//! A signal kills the process without running destructors, so a temporary file would stay. The
//! handler therefore removes the file that [`RemoveOnSignal`] names, then lets the signal take its
//! usual course, so the parent sees what happened.
//!
//! A tree is too much to remove in a handler. While [`DeferSignals`] lives, the handler only notes
//! the signal. The work sees [`interrupted`] and fails as on any error, which removes the tree, and
//! dropping the guard raises the signal again.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr};

use nix::libc;
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};

static TEMPORARY: AtomicPtr<c_char> = AtomicPtr::new(std::ptr::null_mut());
static DEFERRING: AtomicBool = AtomicBool::new(false);
static PENDING_SIGNAL: AtomicI32 = AtomicI32::new(0);

pub fn install() {
    use Signal::*;
    let set = |signal, handler| {
        // Without SA_RESTART, a deferred signal wakes a read that is waiting.
        // SAFETY: the handler uses only atomics and calls that POSIX allows in one.
        unsafe { sigaction(signal, &SigAction::new(handler, SaFlags::empty(), SigSet::all())) }
    };
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGABRT] {
        // What the parent chose to ignore stays ignored, as `nohup` expects.
        if set(signal, SigHandler::Handler(on_signal))
            .is_ok_and(|old| matches!(old.handler(), SigHandler::SigIgn))
        {
            let _ = set(signal, SigHandler::SigIgn);
        }
    }
    // Rust ignores this one. A closed pipe should end huff silently, as it does gzip.
    let _ = set(SIGPIPE, SigHandler::Handler(on_signal));
    // A file-size limit then shows as an ordinary failed write.
    let _ = set(SIGXFSZ, SigHandler::SigIgn);
}

extern "C" fn on_signal(signal: c_int) {
    if DEFERRING.load(SeqCst) {
        PENDING_SIGNAL.store(signal, SeqCst);
        return;
    }
    let temporary = TEMPORARY.load(SeqCst);
    // SAFETY: a pointer that is not null is to a string that `RemoveOnSignal` keeps alive.
    unsafe {
        if !temporary.is_null() {
            libc::unlink(temporary);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// While this lives, a signal removes a file. There is one at a time, and it is made and dropped
/// while no other thread runs.
pub struct RemoveOnSignal {
    _path: CString,
}

impl RemoveOnSignal {
    pub fn new(path: &Path) -> Self {
        let path = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
        TEMPORARY.store(path.as_ptr().cast_mut(), SeqCst);
        Self { _path: path }
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        TEMPORARY.store(std::ptr::null_mut(), SeqCst);
    }
}

/// While this lives, a signal waits. Long work should watch [`interrupted`].
pub struct DeferSignals(());

impl DeferSignals {
    pub fn new() -> Self {
        DEFERRING.store(true, SeqCst);
        Self(())
    }
}

impl Drop for DeferSignals {
    fn drop(&mut self) {
        DEFERRING.store(false, SeqCst);
        if interrupted() {
            on_signal(PENDING_SIGNAL.load(SeqCst));
        }
    }
}

pub fn interrupted() -> bool {
    PENDING_SIGNAL.load(SeqCst) != 0
}
