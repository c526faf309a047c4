//! Times coders on one file. They take turns, so that a slow spell of the machine falls on all
//! alike, and the best time of each counts.

use std::time::{Duration, Instant};

use crate::coders::Entrant;
use crate::figures::Figures;

/// A small file is coded repeatedly, until a timing covers this many bytes or `LONG_TIMING`.
const BYTES_PER_TIMING: usize = 2 << 20;
const LONG_TIMING: Duration = Duration::from_millis(20);

const MIN_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 40;
/// The time that all coders together get for a file. A smaller file counts as 1 MB.
const SECONDS_PER_MB: f64 = 2.5;

/// How many turns each coder gets on a file. All get the same, since more turns flatter a coder.
#[derive(Clone, Copy)]
pub enum Rounds {
    Exactly(usize),
    /// From `MIN_ROUNDS` to `MAX_ROUNDS`, as `SECONDS_PER_MB` allows.
    AsTimeAllows,
}

impl Rounds {
    fn are_over(self, done: usize, spent: Duration, file_len: usize) -> bool {
        match self {
            Self::Exactly(rounds) => done >= rounds,
            Self::AsTimeAllows => {
                let allowed = SECONDS_PER_MB * (file_len as f64 / 1e6).max(1.0);
                done >= MAX_ROUNDS || (done >= MIN_ROUNDS && spent.as_secs_f64() >= allowed)
            }
        }
    }
}

/// The speed in MB/s of `code`, which handles `len` bytes in a call.
fn speed(len: usize, mut code: impl FnMut()) -> f64 {
    let start = Instant::now();
    let mut bytes = 0;
    loop {
        code();
        bytes += len;
        let spent = start.elapsed();
        if bytes >= BYTES_PER_TIMING || spent >= LONG_TIMING {
            return bytes as f64 / spent.as_secs_f64() / 1e6;
        }
    }
}

/// The figures of each entrant on `original`, which is not empty. Every turn is verified.
pub fn measure(entrants: &mut [Entrant], original: &[u8], rounds: Rounds) -> Vec<Figures> {
    let len = original.len();
    let mut best = vec![Figures::default(); entrants.len()];
    let mut out = vec![0; len];
    entrants.iter_mut().for_each(|entrant| entrant.coder.prepare(original));
    let start = Instant::now();
    let mut done = 0;
    while !rounds.are_over(done, start.elapsed(), len) {
        for turn in 0..entrants.len() {
            // A short timing depends on what ran before it, so the order alternates.
            let index = if done % 2 == 0 { turn } else { entrants.len() - 1 - turn };
            let (Entrant { name, coder }, best) = (&mut entrants[index], &mut best[index]);
            let encode = speed(len, || best.size = coder.encode(original) as f64 / len as f64);
            out.fill(0xA5);
            let decode = speed(len, || coder.decode(&mut out));
            coder.reassemble(&mut out);
            assert!(out == original, "{name} did not give the original back");
            best.encode = best.encode.max(encode);
            best.decode = best.decode.max(decode);
        }
        done += 1;
    }
    best
}
