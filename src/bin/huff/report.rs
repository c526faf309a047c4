//! What the program says: errors, warnings, and the figures for each file.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::args::Sources;
use crate::text::{escape_for_terminal, escape_invalid_utf8, json_line};

/// Stands in for a time too short to measure, which has no quotient or logarithm.
pub const MIN_SECONDS: f64 = 1e-9;

/// Whether warnings and progress are shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Verbosity {
    Quiet,
    Normal,
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes a line to standard output.
pub fn print(line: &str) -> Result<()> {
    writeln!(io::stdout(), "{line}").context("standard output: cannot write")
}

pub fn error(error: &anyhow::Error) {
    // Some causes quote an archive's own bytes, so the whole message is made safe.
    note(&format!("huff: {}", escape_for_terminal(format!("{error:#}"))));
    if let Some(hint) = error.downcast_ref().and_then(hint_for) {
        note(&format!("      {hint}"));
    }
}

pub fn warn(path: &Path, message: &str) {
    note(&format!("huff: {}: warning: {message}", escape_for_terminal(path)));
}

fn hint_for(error: &huff::Error) -> Option<&'static str> {
    use huff::Error::*;
    Some(match error {
        Damaged { .. } | Truncated { offset: 1.., .. } | TrailingBytes { .. } => {
            "`huff decompress --salvage` writes the blocks that are intact"
        }
        Unsupported { .. } => {
            "upgrade huff; if it is damage, `huff decompress --salvage` writes the blocks that are intact"
        }
        NotHuff { format: Some(_), .. } => "open it with the tool for that format",
        OutputLimit { .. } => "raise --max-output if you trust the file",
        TableNeeded { .. } => "give the table it was compressed with, as --table FILE",
        InputChanged => "try again when nothing is writing to it",
        _ => return None,
    })
}

#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub original: u64,
    pub compressed: u64,
}

impl Sizes {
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
        json!({
            "file": escape_invalid_utf8(file),
            "original_bytes": self.original,
            "compressed_bytes": self.compressed,
            "ratio": self.ratio(),
            "seconds": time.as_secs_f64(),
        })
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
            self.line(label, sizes, time);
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
            self.line(&format!("total of {files} files"), self.total_sizes, self.total_time);
        }
    }

    fn line(&self, label: &str, sizes: Sizes, time: Duration) {
        if self.args.verbose || !(self.args.quiet || self.data_on_stdout) {
            note(&format!(
                "{label}: {}{} bytes, {} compressed, ratio {:.1} %, saved {:.1} %, {:.3} s, {:.0} MB/s",
                self.verdict,
                sizes.original,
                sizes.compressed,
                100.0 * sizes.ratio(),
                100.0 * sizes.saved(),
                time.as_secs_f64(),
                sizes.speed(time),
            ));
        }
    }
}
