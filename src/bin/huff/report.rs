//! The figures for each file: sizes, ratio and time.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use serde_json::{Value, json};

use crate::args::Sources;
use crate::messages::{note, print};
use crate::text::{escape_invalid_utf8, json_line};

/// Stands in for a time too short to measure, which has no quotient or logarithm.
pub const MIN_SECONDS: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
pub struct Sizes {
    /// Of a folder, the bytes of its files.
    pub original: u64,
    pub compressed: u64,
    /// The size of a folder's tar stream.
    pub tar: Option<u64>,
}

impl Sizes {
    pub fn of_file(original: u64, compressed: u64) -> Self {
        Self { original, compressed, tar: None }
    }

    pub fn ratio(self) -> f64 {
        self.original as f64 / self.compressed.max(1) as f64
    }

    /// The share of the original that is saved, which is negative if the file grew.
    pub fn saved(self) -> f64 {
        if self.original == 0 { 0.0 } else { 1.0 - self.compressed as f64 / self.original as f64 }
    }

    /// Millions of original bytes a second.
    pub fn speed(self, time: Duration) -> f64 {
        self.original as f64 / 1e6 / time.as_secs_f64().max(MIN_SECONDS)
    }

    /// The keys that every command's `--json` has.
    pub fn to_json(self, file: &Path, time: Duration) -> Value {
        let mut object = json!({
            "file": escape_invalid_utf8(file),
            "original_bytes": self.original,
            "compressed_bytes": self.compressed,
            "ratio": self.ratio(),
            "seconds": time.as_secs_f64(),
        });
        if let Some(tar) = self.tar {
            object["tar_bytes"] = tar.into();
        }
        object
    }
}

impl std::ops::AddAssign for Sizes {
    fn add_assign(&mut self, other: Self) {
        self.original += other.original;
        self.compressed += other.compressed;
    }
}

/// Reports each file of a run, and their total.
pub struct Reporter<'a> {
    args: &'a Sources,
    /// What the line for a file starts with, after its name.
    verdict: &'static str,
    pub data_on_stdout: bool,
    /// The part of the file in hand that its sizes are of, if they are not of the whole.
    pub part: Option<String>,
    /// What to call the output of the file in hand.
    pub wrote: Option<String>,
    total_sizes: Sizes,
    total_time: Duration,
    files: usize,
}

impl<'a> Reporter<'a> {
    pub fn new(args: &'a Sources, verdict: &'static str) -> Self {
        Self {
            args,
            verdict,
            data_on_stdout: false,
            part: None,
            wrote: None,
            total_sizes: Sizes::default(),
            total_time: Duration::ZERO,
            files: 0,
        }
    }

    pub fn file(&mut self, path: &Path, label: &str, sizes: Sizes, time: Duration) -> Result<()> {
        self.total_sizes += sizes;
        self.total_time += time;
        self.files += 1;
        if !self.args.json {
            let part = self.part.as_ref().map_or(String::new(), |part| format!(", {part}"));
            self.line(&format!("{label}{part}"), sizes, time, self.wrote.as_deref());
        } else if self.data_on_stdout {
            note(&json_line(&sizes.to_json(path, time)));
        } else {
            print(&json_line(&sizes.to_json(path, time)))?;
        }
        Ok(())
    }

    pub fn total(&self) {
        let files = self.files;
        if files > 1 && !self.args.json {
            self.line(&format!("total of {files} files"), self.total_sizes, self.total_time, None);
        }
    }

    fn line(&self, label: &str, sizes: Sizes, time: Duration, wrote: Option<&str>) {
        if self.args.verbose || !(self.args.quiet || self.data_on_stdout) {
            let Sizes { original, compressed, .. } = sizes;
            let share = match original {
                0 => String::new(),
                _ => format!(" ({:.1} % of the original)", 100.0 / sizes.ratio()),
            };
            note(&format!(
                "{label}: {}{original} bytes, {compressed} compressed{share}, ratio {:.1} %, \
                 saved {:.1} %, {:.3} s, {:.0} MB/s{}",
                self.verdict,
                100.0 * sizes.ratio(),
                // Adding zero turns the -0.0 of a file that grew by a hair into 0.0.
                (1000.0 * sizes.saved()).round() / 10.0 + 0.0,
                time.as_secs_f64(),
                sizes.speed(time),
                wrote.map_or(String::new(), |output| format!(", wrote {output}")),
            ));
        }
    }
}
