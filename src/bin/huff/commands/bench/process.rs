//! Timing a round trip through a program, from its start to its exit.
//!
//! A program gets flags, standard input and standard output, and never a file's name. So whatever
//! it is, it cannot replace or remove the user's file.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::entry::table_flag;
use super::measurement::{MISMATCH, Measurement, fastest, timed};
use crate::args::Bench;
use crate::files::{TEMPORARY_FOLDER, transfer};
use crate::report::Sizes;

/// The programs that can use several threads, with the flag for that.
const THREAD_FLAGS: [(&str, &str); 7] = [
    ("zstd", "-T"),
    ("xz", "-T"),
    ("lz4", "-T"),
    ("pigz", "-p"),
    ("pbzip2", "-p"),
    ("lbzip2", "-n"),
    ("plzip", "-n"),
];
const SINGLE_THREADED: [&str; 5] = ["gzip", "bzip2", "brotli", "lzip", "lzop"];

/// These would change a program's settings from those that are recorded.
const SETTINGS_IN_ENVIRONMENT: [&str; 11] = [
    "GZIP",
    "PIGZ",
    "BZIP",
    "BZIP2",
    "LZOP",
    "XZ_OPT",
    "XZ_DEFAULTS",
    "ZSTD_CLEVEL",
    "ZSTD_NBTHREADS",
    "LZ4_CLEVEL",
    "LZ4_NBWORKERS",
];

const SAMPLE: &[u8] = b"a sample, a sample";
/// Enough for one of them to go undisturbed, in a few hundredths of a second.
const START_UP_RUNS: usize = 10;

/// Starting it would not tell, since a folder on the path that is closed to the user hides why it failed.
pub fn is_installed(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let name = program.to_owned() + std::env::consts::EXE_SUFFIX;
    let is_path = program.contains(std::path::is_separator);
    is_path && Path::new(program).exists()
        || std::env::split_paths(&path).any(|folder| folder.join(&name).is_file())
}

/// It takes `-c` and `-d` as gzip does.
pub struct Program {
    path: PathBuf,
    compress_flags: Vec<OsString>,
    /// For both directions.
    common_flags: Vec<OsString>,
}

impl Program {
    pub fn huff(flags: Vec<OsString>, args: &Bench, threads: usize) -> io::Result<Self> {
        let mut common_flags = vec![format!("-T{threads}").into()];
        common_flags.extend(table_flag(args).filter(|table| flags.contains(table)));
        Ok(Self { path: std::env::current_exe()?, compress_flags: flags, common_flags })
    }

    /// Tries the program on a sample. Also gives how many threads it uses, if that is known.
    pub fn rival(path: &str, level: Option<i32>, threads: usize) -> Result<(Self, Option<usize>)> {
        let name = Path::new(path).file_stem().and_then(|name| name.to_str()).unwrap_or(path);
        let compress_flags = level_flags(name, level)?.into_iter().map(OsString::from).collect();
        let mut program = Self { path: path.into(), compress_flags, common_flags: Vec::new() };
        let thread_flag = THREAD_FLAGS.iter().find(|(known, _)| *known == name);
        if let Some((_, flag)) = thread_flag {
            program.common_flags.push(format!("{flag}{threads}").into());
            if program.try_out().is_ok() {
                return Ok((program, Some(threads)));
            }
            // Older versions have no threads.
            program.common_flags.clear();
        }
        program.try_out()?;
        Ok((program, (thread_flag.is_some() || SINGLE_THREADED.contains(&name)).then_some(1)))
    }

    fn try_out(&self) -> Result<()> {
        self.round_trip(&copy_to_temporary(SAMPLE)?, |run| run()).map(drop)
    }

    /// The times for next to no data.
    pub fn start_up(&self) -> Result<Measurement> {
        self.round_trip(&copy_to_temporary(SAMPLE)?, |run| {
            (0..START_UP_RUNS).try_fold(Duration::MAX, |best, _| Ok(best.min(run()?)))
        })
    }

    /// The first word of `--version` that looks like one.
    pub fn version(&self) -> Option<String> {
        let output =
            Command::new(&self.path).arg("--version").stdin(Stdio::null()).output().ok()?;
        let text = [output.stdout, output.stderr].join(&b' ');
        let text = String::from_utf8_lossy(&text);
        let words = text.split(|character: char| !character.is_ascii_digit() && character != '.');
        words.map(|word| word.trim_matches('.')).find(|word| word.contains('.')).map(str::to_owned)
    }

    pub fn measure(&self, original: &File) -> Result<Measurement> {
        self.round_trip(original, |run| fastest(run))
    }

    fn round_trip(
        &self,
        original: &File,
        repeat: fn(&dyn Fn() -> Result<Duration>) -> Result<Duration>,
    ) -> Result<Measurement> {
        let (packed, restored) = (temporary()?, temporary()?);
        let compress = repeat(&|| self.run(&self.compress_flags, original, &packed))?;
        let decompress = repeat(&|| self.run(&["-d".into()], &packed, &restored))?;
        ensure!(are_equal(original, &restored)?, MISMATCH);
        let sizes = Sizes::of_file(original.metadata()?.len(), packed.metadata()?.len());
        Ok(Measurement { sizes, compress, decompress })
    }

    fn run(&self, flags: &[OsString], mut input: &File, mut output: &File) -> Result<Duration> {
        input.rewind()?;
        output.rewind()?;
        output.set_len(0)?;
        let mut command = Command::new(&self.path);
        command.arg("-c").args(flags).args(&self.common_flags);
        command.stdin(input.try_clone()?).stdout(output.try_clone()?);
        for name in SETTINGS_IN_ENVIRONMENT {
            command.env_remove(name);
        }
        timed(|| {
            let ended = command.output().context("cannot start it")?;
            let complaint = String::from_utf8_lossy(&ended.stderr);
            let complaint = complaint.lines().map(str::trim).find(|line| !line.is_empty());
            ensure!(
                ended.status.success(),
                "it failed ({}): {}",
                ended.status,
                complaint.unwrap_or("no message")
            );
            Ok(())
        })
    }
}

fn level_flags(name: &str, level: Option<i32>) -> Result<Vec<String>> {
    Ok(match (name, level) {
        (_, None) => Vec::new(),
        ("zstd" | "lz4", Some(level @ ..0)) => vec![format!("--fast={}", level.unsigned_abs())],
        ("zstd", Some(level @ 0..=22)) => vec!["--ultra".to_owned(), format!("-{level}")],
        ("brotli", Some(level @ 0..=11)) => vec![format!("--quality={level}")],
        // Most would read -12 as -1 -2.
        (_, Some(level @ 0..=9))
        | ("lz4" | "libdeflate-gzip", Some(level @ 10..=12))
        | ("pigz", Some(level @ 11)) => vec![format!("-{level}")],
        (_, Some(level)) => bail!("it has no level {level}"),
    })
}

fn temporary() -> Result<File> {
    tempfile::tempfile().context(TEMPORARY_FOLDER)
}

/// Every program then reads the same bytes from a warm cache, whatever becomes of the source.
pub fn copy_to_temporary(input: impl Read) -> Result<File> {
    let mut copy = temporary()?;
    match transfer::copy(input, &mut copy) {
        Err(huff::Error::Write(error)) => Err(error).context(TEMPORARY_FOLDER),
        copied => copied.map(drop).map_err(Into::into),
    }?;
    Ok(copy)
}

fn are_equal(mut a: &File, mut b: &File) -> io::Result<bool> {
    a.rewind()?;
    b.rewind()?;
    let [mut a, mut b] = [a, b].map(|file| BufReader::with_capacity(1 << 20, file));
    loop {
        let (next_a, next_b) = (a.fill_buf()?, b.fill_buf()?);
        let len = next_a.len().min(next_b.len());
        if len == 0 || next_a[..len] != next_b[..len] {
            return Ok(next_a.is_empty() && next_b.is_empty());
        }
        a.consume(len);
        b.consume(len);
    }
}
