//! Where the program's words go: standard output, errors and warnings.

use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result};

use crate::text::escape_for_terminal;
use crate::{os, progress};

static VERBOSITY: OnceLock<Verbosity> = OnceLock::new();
static ERRORS: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone, Copy, PartialEq)]
pub enum Verbosity {
    /// Errors only.
    Quiet,
    Normal,
    Verbose,
}

pub fn set_verbosity(verbosity: Verbosity) {
    VERBOSITY.get_or_init(|| verbosity);
}

pub fn verbosity() -> Verbosity {
    *VERBOSITY.get().unwrap_or(&Verbosity::Normal)
}

/// A standard stream. Rust's own would hide that it is closed, and fail where it is non-blocking.
pub enum Standard {
    Output,
    Error,
}

impl Write for Standard {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Output => os::write_waiting(&io::stdout(), bytes),
            Self::Error => os::write_waiting(&io::stderr(), bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub const CANNOT_PRINT: &str = "standard output: cannot write";

/// Writes a line to standard output.
pub fn print(line: &str) -> Result<()> {
    Standard::Output.write_all(format!("{line}\n").as_bytes()).context(CANNOT_PRINT)
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(line: &str) {
    let _ = progress::suspend(|| Standard::Error.write_all(format!("{line}\n").as_bytes()));
}

pub fn warn(path: &Path, message: &str) {
    if verbosity() != Verbosity::Quiet {
        note(&format!("huff: {}: warning: {message}", escape_for_terminal(path)));
    }
}

/// Reports an error. The work may go on, but the exit status will be 1.
pub fn error(error: &anyhow::Error) {
    ERRORS.fetch_add(1, Ordering::Relaxed);
    // Some causes quote an archive's own bytes, so the whole message is made safe.
    note(&format!("huff: {}", escape_for_terminal(format!("{error:#}"))));
    if let Some(hint) = error.downcast_ref().and_then(hint_for) {
        note(&format!("      {hint}"));
    }
}

/// How many errors have been reported.
pub fn errors() -> usize {
    ERRORS.load(Ordering::Relaxed)
}

/// Runs `each` on every item. One that fails is reported, and the rest go on.
pub fn for_each<T>(
    items: impl IntoIterator<Item = Result<T>>,
    mut each: impl FnMut(T) -> Result<()>,
) {
    let failures = items.into_iter().filter_map(|item| item.and_then(&mut each).err());
    failures.for_each(|failure| error(&failure));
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
        BaseNeeded { .. } => "give it as --base FILE",
        BaseDiffers { .. } => "give --base the very file that it was compressed against",
        OutOfMemory { .. } => "see --memlimit, `ulimit -d`, `ulimit -v` and the container's limit",
        InputChanged => "try again when nothing is writing to it",
        _ => return None,
    })
}
