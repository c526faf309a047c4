//! How far the job in hand has come, kept so that a signal handler can read it.

use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU64};
use std::sync::{Mutex, PoisonError};

pub static TALLY: Tally = Tally {
    label: Mutex::new(String::new()),
    read: AtomicU64::new(0),
    done: AtomicU64::new(0),
    total: AtomicU64::new(0),
    uncounted: AtomicI64::new(0),
};

/// In bytes of the input.
pub struct Tally {
    /// It is empty for a command whose work the coders do not report.
    label: Mutex<String>,
    read: AtomicU64,
    done: AtomicU64,
    /// Zero while it is not known.
    total: AtomicU64,
    /// How far a coder's position is ahead of the bytes that the total counts.
    uncounted: AtomicI64,
}

impl Tally {
    pub fn begin(&self, label: &str) {
        label.clone_into(&mut self.label.lock().unwrap_or_else(PoisonError::into_inner));
        [&self.read, &self.done, &self.total].iter().for_each(|count| count.store(0, Relaxed));
        self.uncounted.store(0, Relaxed);
    }

    pub fn add_read(&self, bytes: usize) {
        self.read.fetch_add(bytes as u64, Relaxed);
    }

    pub fn add_uncounted(&self, bytes: i64) {
        self.uncounted.fetch_add(bytes, Relaxed);
    }

    pub(super) fn set_total(&self, total: u64) {
        self.total.store(total, Relaxed);
    }

    /// The bytes of the total that a coder's `position` stands for.
    pub fn counted(&self, position: u64) -> u64 {
        position.saturating_add_signed(-self.uncounted.load(Relaxed))
    }

    /// Returns what is done, which never falls, though a decoder may go back.
    pub(super) fn reach(&self, position: u64) -> u64 {
        let done = self.counted(position);
        self.done.fetch_max(done, Relaxed).max(done)
    }

    /// Writes it as a line. It neither allocates nor waits.
    #[cfg_attr(windows, allow(dead_code, reason = "no signal asks for it there"))]
    pub fn describe(&self, out: &mut impl Write) -> io::Result<()> {
        let [read, done, total] = [&self.read, &self.done, &self.total].map(|it| it.load(Relaxed));
        let megabytes = |bytes: u64| bytes as f64 / 1e6;
        let Some(label) = self.label.try_lock().ok().filter(|label| !label.is_empty()) else {
            return writeln!(out, "huff: {:.1} MB read", megabytes(read));
        };
        write!(out, "huff: {label}: {:.1} MB done", megabytes(done))?;
        if total > 0 {
            let percent = (100.0 * done as f64 / total as f64).min(100.0).floor();
            write!(out, " of {:.1} MB ({percent} %)", megabytes(total))?;
        }
        if read > 0 {
            write!(out, ", {:.1} MB read", megabytes(read))?;
        }
        writeln!(out)
    }
}
