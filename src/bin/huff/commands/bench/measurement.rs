//! What a round trip gave, and how often it is repeated.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::report::Sizes;

pub const MISMATCH: &str = "the round trip did not give the original back";

/// How long a file is repeated for, in each direction.
const BUDGET: Duration = Duration::from_millis(150);
/// A warm-up changes little in a run that takes this long.
const LONG_RUN: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Default)]
pub struct Measurement {
    pub sizes: Sizes,
    pub compress: Duration,
    pub decompress: Duration,
}

impl Measurement {
    /// In MB/s, to compress and to decompress.
    pub fn speeds(self) -> [f64; 2] {
        [self.compress, self.decompress].map(|time| self.sizes.speed(time))
    }

    /// The same, as every table shows them.
    pub fn speed_cells(self) -> [String; 2] {
        self.speeds().map(|speed| format!("{speed:.1}"))
    }
}

impl std::ops::AddAssign for Measurement {
    fn add_assign(&mut self, other: Self) {
        self.sizes += other.sizes;
        self.compress += other.compress;
        self.decompress += other.decompress;
    }
}

pub fn timed<T, E>(run: impl FnOnce() -> Result<T, E>) -> Result<Duration, E> {
    let start = Instant::now();
    run().map(|_| start.elapsed())
}

/// Warms up, and then runs until the budget is spent. The fastest run counts, since anything else
/// on the machine can only add time.
pub fn fastest(mut run: impl FnMut() -> Result<Duration>) -> Result<Duration> {
    let (began, mut best) = (Instant::now(), run()?);
    while best < LONG_RUN {
        best = best.min(run()?);
        if began.elapsed() >= BUDGET {
            break;
        }
    }
    Ok(best)
}
