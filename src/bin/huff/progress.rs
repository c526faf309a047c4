//! The progress bar, which appears only on a terminal and only once the work has lasted.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const SHOW_AFTER: Duration = Duration::from_millis(250);

#[derive(Default)]
pub enum Progress {
    #[default]
    Hidden,
    Waiting {
        since: Instant,
        done: u64,
        total: Option<u64>,
    },
    Shown(ProgressBar),
}

impl Progress {
    /// `total` is the bytes that will be read, if that is known.
    pub fn new(total: Option<u64>) -> Self {
        if std::io::stderr().is_terminal() {
            Self::Waiting { since: Instant::now(), done: 0, total }
        } else {
            Self::Hidden
        }
    }

    pub fn advance(&mut self, bytes: usize) {
        match self {
            Self::Hidden => {}
            Self::Shown(bar) => bar.inc(bytes as u64),
            Self::Waiting { since, done, total } => {
                *done += bytes as u64;
                if since.elapsed() > SHOW_AFTER {
                    *self =
                        Self::Shown(bar(*total).with_elapsed(since.elapsed()).with_position(*done));
                }
            }
        }
    }

    /// Runs `print` with the bar out of the way.
    pub fn suspend(&self, print: impl FnOnce()) {
        match self {
            Self::Shown(bar) => bar.suspend(print),
            _ => print(),
        }
    }
}

fn bar(total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (
            ProgressBar::new(total),
            "{wide_bar} {percent:>3} %  {decimal_bytes_per_sec:>12}  {eta:>3} left",
        ),
        None => (
            ProgressBar::no_length(),
            "{spinner} {decimal_bytes}  {decimal_bytes_per_sec}  {elapsed}",
        ),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
