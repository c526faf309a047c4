//! The progress bar. Unless it is forced, it appears only on a terminal, once the work has lasted.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use console::Term;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle, WeakProgressBar};

use crate::messages::{Verbosity, verbosity};

const SHOW_AFTER: Duration = Duration::from_millis(250);
const DRAWS_A_SECOND: u8 = 10;

static FORCED: AtomicBool = AtomicBool::new(false);
/// The latest bar, which messages must not be printed over.
static LATEST: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// Shows every bar from the start, on a terminal or not.
pub fn force() {
    FORCED.store(true, Ordering::Relaxed);
}

pub fn is_forced() -> bool {
    FORCED.load(Ordering::Relaxed)
}

/// Runs `print` with the bar out of the way.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    let latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match latest.and_then(|bar| bar.upgrade()) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// The default shows nothing.
#[derive(Default, Clone)]
pub struct Progress {
    bar: Option<ProgressBar>,
    /// When the bar is due, until it has appeared.
    due: Option<Instant>,
}

impl Progress {
    /// `total` is the bytes that will be read, if that is known.
    pub fn new(total: Option<u64>) -> Self {
        let is_wanted = verbosity() != Verbosity::Quiet && std::io::stderr().is_terminal();
        if !is_wanted && !is_forced() {
            return Self::default();
        }
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden())
            .with_style(style("{spinner} {decimal_bytes}  {decimal_bytes_per_sec}  {elapsed}"))
            .with_finish(ProgressFinish::AndClear);
        *LATEST.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
        let delay = if is_forced() { Duration::ZERO } else { SHOW_AFTER };
        let progress = Self { bar: Some(bar), due: Some(Instant::now() + delay) };
        total.inspect(|&total| progress.set_total(total));
        progress
    }

    pub fn may_show(&self) -> bool {
        self.bar.is_some()
    }

    /// From now on it shows the time that is left.
    pub fn set_total(&self, total: u64) {
        if let Some(bar) = &self.bar {
            bar.set_style(style(
                "{wide_bar} {percent:>3} %  {decimal_bytes_per_sec:>12}  {eta:>3} left",
            ));
            bar.set_length(total);
        }
    }

    pub fn advance(&mut self, bytes: usize) {
        let Some(bar) = &self.bar else {
            return;
        };
        if self.due.take_if(|due| *due <= Instant::now()).is_some() {
            let terminal = Box::new(Term::buffered_stderr());
            bar.set_draw_target(ProgressDrawTarget::term_like_with_hz(terminal, DRAWS_A_SECOND));
        }
        bar.inc(bytes as u64);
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
        *LATEST.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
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
