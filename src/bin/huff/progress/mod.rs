//! The progress bar. Unless it is forced, it appears only on a terminal, once the work has lasted.
//!
//! It counts the work that the coders report as finished. They read many blocks ahead of that.

mod tally;

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use console::Term;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle, WeakProgressBar};

pub use self::tally::TALLY;
use crate::messages::{Verbosity, verbosity};

const SHOW_AFTER: Duration = Duration::from_millis(250);
const DRAWS_A_SECOND: u8 = 10;

static FORCED: AtomicBool = AtomicBool::new(false);
/// The latest bar, which messages must not be printed over.
static LATEST: Mutex<Option<WeakProgressBar>> = Mutex::new(None);
/// When it is due, until it has appeared.
static DUE: Mutex<Option<Instant>> = Mutex::new(None);

/// Shows every bar from the start, on a terminal or not.
pub fn force() {
    FORCED.store(true, Ordering::Relaxed);
}

pub fn is_forced() -> bool {
    FORCED.load(Ordering::Relaxed)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn latest() -> Option<ProgressBar> {
    lock(&LATEST).as_ref()?.upgrade()
}

/// Runs `print` with the bar out of the way.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    match latest() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// The work is done up to `position` in a coder's input. Zero only keeps the bar alive.
pub fn reach(position: u64) {
    let done = TALLY.reach(position);
    let Some(bar) = latest() else {
        return;
    };
    if lock(&DUE).take_if(|due| *due <= Instant::now()).is_some() {
        let terminal = Box::new(Term::buffered_stderr());
        bar.set_draw_target(ProgressDrawTarget::term_like_with_hz(terminal, DRAWS_A_SECOND));
    }
    bar.set_position(done);
}

/// From now on the bar shows the time that is left.
pub fn set_total(total: u64) {
    TALLY.set_total(total);
    if let Some(bar) = latest().filter(|_| total > 0) {
        bar.set_style(style(
            "{wide_bar} {percent:>3} %  {decimal_bytes_per_sec:>12}  {eta:>3} left",
        ));
        bar.set_length(total);
    }
}

/// The bar of the job in hand, which shows until this is dropped.
pub struct Bar {
    _shown: ProgressBar,
}

impl Bar {
    /// Gives nothing if none is wanted. `total` is zero if it is not known.
    pub fn new(total: u64) -> Option<Self> {
        let is_wanted = verbosity() != Verbosity::Quiet && std::io::stderr().is_terminal();
        if !is_wanted && !is_forced() {
            return None;
        }
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden())
            .with_style(style("{spinner} {decimal_bytes}  {decimal_bytes_per_sec}  {elapsed}"))
            .with_finish(ProgressFinish::AndClear);
        let delay = if is_forced() { Duration::ZERO } else { SHOW_AFTER };
        (*lock(&LATEST), *lock(&DUE)) = (Some(bar.downgrade()), Some(Instant::now() + delay));
        set_total(total);
        reach(0);
        Some(Self { _shown: bar })
    }
}

/// A bar for a number of slow steps. It draws only between them, so it disturbs no timing.
pub struct Steps {
    bar: ProgressBar,
    begun: u64,
}

impl Steps {
    pub fn new(total: usize) -> Self {
        let bar = ProgressBar::new(total as u64)
            .with_style(style("{bar:20} {pos}/{len}  {wide_msg}"))
            .with_finish(ProgressFinish::AndClear);
        *lock(&LATEST) = Some(bar.downgrade());
        Self { bar, begun: 0 }
    }

    pub fn begin(&mut self, name: &str) {
        self.bar.set_position(self.begun);
        self.bar.set_message(name.to_owned());
        self.begun += 1;
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}
