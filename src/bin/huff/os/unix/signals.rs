//! Leaving nothing behind when a signal ends the program, and answering one that asks for progress.
//!
//! A signal kills the process without running destructors, so a temporary file would stay. The
//! handler therefore removes the file that [`RemoveOnSignal`] names, then lets the signal take its
//! usual course, so the parent sees what happened.
//!
//! A tree is too much to remove in a handler. While [`DeferSignals`] lives, the handler only notes
//! the signal. The work sees [`interrupted`] and fails as on any error, which removes the tree, and
//! dropping the guard raises the signal again.
#![allow(unsafe_code)]

use std::ffi::{CString, OsStr, c_char, c_int};
use std::io::Cursor;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr};

use nix::errno::Errno;
use nix::libc;
use nix::sys::signal::SigSet;

use crate::os::OpenFolder;
use crate::progress::TALLY;

static TEMPORARY_FOLDER: AtomicI32 = AtomicI32::new(-1);
static TEMPORARY_NAME: AtomicPtr<c_char> = AtomicPtr::new(std::ptr::null_mut());
static DEFERRING: AtomicBool = AtomicBool::new(false);
static PENDING_SIGNAL: AtomicI32 = AtomicI32::new(0);

/// The signals that end a process, less those that tell of a fault in it.
fn fatal_signals() -> impl Iterator<Item = c_int> {
    use libc::*;
    let everywhere =
        [SIGHUP, SIGINT, SIGQUIT, SIGABRT, SIGUSR2, SIGALRM, SIGTERM, SIGXCPU, SIGVTALRM, SIGPROF];
    #[cfg(target_os = "linux")]
    let local = [SIGIO, SIGPWR].into_iter().chain(SIGRTMIN()..=SIGRTMAX());
    #[cfg(not(target_os = "linux"))]
    let local = [];
    everywhere.into_iter().chain(local)
}

/// As with dd and xz. The second is what Ctrl-T sends.
const PROGRESS_SIGNALS: &[c_int] = &[
    libc::SIGUSR1,
    #[cfg(any(target_vendor = "apple", target_os = "freebsd"))]
    libc::SIGINFO,
];

/// Returns the handler before.
fn set_handler(signal: c_int, handler: libc::sighandler_t) -> libc::sighandler_t {
    // A fatal signal must cut a wait short, and a question must not disturb the work.
    let flags = if PROGRESS_SIGNALS.contains(&signal) { libc::SA_RESTART } else { 0 };
    // SAFETY: zeros are a valid action, and the handlers use only atomics and calls that POSIX allows
    // in one.
    unsafe {
        let [mut action, mut before]: [libc::sigaction; 2] = std::mem::zeroed();
        (action.sa_sigaction, action.sa_mask) = (handler, *SigSet::all().as_ref());
        action.sa_flags = flags;
        libc::sigaction(signal, &action, &mut before);
        before.sa_sigaction
    }
}

pub fn install() {
    let handler = on_signal as extern "C" fn(c_int) as libc::sighandler_t;
    for signal in fatal_signals() {
        // What the parent chose to ignore stays ignored, as `nohup` expects.
        if set_handler(signal, handler) == libc::SIG_IGN {
            set_handler(signal, libc::SIG_IGN);
        }
    }
    for &signal in PROGRESS_SIGNALS {
        set_handler(signal, report_progress as extern "C" fn(c_int) as libc::sighandler_t);
    }
    // Rust ignores this one. A closed pipe should end huff silently, as it does gzip.
    set_handler(libc::SIGPIPE, handler);
    // A file-size limit then shows as an ordinary failed write.
    set_handler(libc::SIGXFSZ, libc::SIG_IGN);
}

extern "C" fn report_progress(_: c_int) {
    /// A pipe takes this much whole. Only a line with a very long name is cut short.
    const LONGEST_LINE: usize = 4096;
    let (mut line, errno) = (Cursor::new([0; LONGEST_LINE]), Errno::last_raw());
    let _ = TALLY.describe(&mut line);
    // SAFETY: the buffer has the bytes up to its position.
    unsafe {
        libc::write(libc::STDERR_FILENO, line.get_ref().as_ptr().cast(), line.position() as usize)
    };
    Errno::set_raw(errno);
}

extern "C" fn on_signal(signal: c_int) {
    if DEFERRING.load(SeqCst) {
        PENDING_SIGNAL.store(signal, SeqCst);
        return;
    }
    let name = TEMPORARY_NAME.load(SeqCst);
    set_handler(signal, libc::SIG_DFL);
    // SAFETY: a name that is not null is a string that `RemoveOnSignal` keeps alive, and
    // the set is a valid one.
    unsafe {
        if !name.is_null() {
            libc::unlinkat(TEMPORARY_FOLDER.load(SeqCst), name, 0);
        }
        let mut only = *SigSet::empty().as_ref();
        libc::sigaddset(&mut only, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, std::ptr::null_mut());
        libc::raise(signal);
        // No signal takes its usual course in process 1, as huff may be in a container.
        libc::_exit(128 + signal);
    }
}

/// While this lives, a signal removes a file. There is one at a time, it is made and dropped while
/// no other thread runs, and the folder outlives it.
pub struct RemoveOnSignal {
    _name: CString,
}

impl RemoveOnSignal {
    pub fn new(folder: &OpenFolder, name: &OsStr) -> Self {
        let name = CString::new(name.as_bytes()).unwrap_or_default();
        TEMPORARY_FOLDER.store(folder.dir.as_raw_fd(), SeqCst);
        TEMPORARY_NAME.store(name.as_ptr().cast_mut(), SeqCst);
        Self { _name: name }
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        TEMPORARY_NAME.store(std::ptr::null_mut(), SeqCst);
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
