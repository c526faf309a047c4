//! An entry that is ready to be measured, and the settings that every format records for it.

use std::num::NonZero;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use huff::Options;

use super::entry::{Entry, Method};
use super::measurement::Measurement;
use super::process::{Program, is_installed};
use crate::args::Bench;
use crate::messages;
use crate::text::escape_invalid_utf8;

pub struct Contender {
    pub settings: Settings,
    pub runner: Runner,
}

pub enum Runner {
    Memory(Options),
    Process(Program),
}

pub struct Settings {
    /// As one would type it, such as `huff -1` or `zstd -3`.
    pub method: String,
    /// Unknown for a program whose flags huff does not know.
    pub threads: Option<usize>,
    pub backend: Option<&'static str>,
    pub version: Option<String>,
    /// `memory` or `process`.
    pub timing: &'static str,
    /// What a process takes for next to no data.
    pub start_up: Option<Measurement>,
}

impl Settings {
    /// In the order above. What is unknown is empty.
    pub fn cells(&self) -> [String; 5] {
        [
            self.method.clone(),
            self.threads.map(|threads| threads.to_string()).unwrap_or_default(),
            self.backend.unwrap_or_default().to_owned(),
            self.version.clone().unwrap_or_default(),
            self.timing.to_owned(),
        ]
    }
}

impl Contender {
    /// A program that is missing or does not work is named, and left out.
    pub fn all(args: &Bench) -> Result<Vec<Self>> {
        let entries = Entry::all(args);
        let has_rival = entries.iter().any(|entry| matches!(entry, Entry::Rival { .. }));
        let threads = match args.shared.threads {
            0 => std::thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads,
        };
        let mut contenders = Vec::new();
        for entry in entries {
            match entry {
                Entry::Huff(method) => {
                    contenders.push(Self::own(method, args, threads, has_rival)?)
                }
                Entry::Rival { program, .. } if !is_installed(&program) => {
                    messages::warn(Path::new(&program), "not installed, so it is skipped")
                }
                Entry::Rival { program, level } => match Self::rival(&program, level, threads) {
                    Ok(rival) => contenders.push(rival),
                    Err(error) => messages::error(&error.context(format!("{program} is skipped"))),
                },
            }
        }
        ensure!(!contenders.is_empty(), "nothing is left to measure");
        Ok(contenders)
    }

    fn own(method: Method, args: &Bench, threads: usize, as_process: bool) -> Result<Self> {
        let (flags, options) = (method.flags(args), method.options(args)?);
        let mut settings = Settings {
            method: flags
                .iter()
                .fold("huff".to_owned(), |name, flag| name + " " + &escape_invalid_utf8(flag)),
            threads: Some(threads),
            backend: Some(huff::backend()?),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            timing: if as_process { "process" } else { "memory" },
            start_up: None,
        };
        let runner = match as_process {
            true => {
                let huff =
                    Program::huff(flags, args, threads).context("cannot find huff itself")?;
                settings.start_up = Some(huff.start_up().context(settings.method.clone())?);
                Runner::Process(huff)
            }
            false => Runner::Memory(options),
        };
        Ok(Self { settings, runner })
    }

    fn rival(name: &str, level: Option<i32>, threads: usize) -> Result<Self> {
        let (program, threads) = Program::rival(name, level, threads)?;
        let method = match level {
            Some(level @ 0..) => format!("{name} -{level}"),
            Some(level) => format!("{name} --fast={}", level.unsigned_abs()),
            None => name.to_owned(),
        };
        let settings = Settings {
            method,
            threads,
            backend: None,
            version: program.version(),
            timing: "process",
            start_up: Some(program.start_up()?),
        };
        Ok(Self { settings, runner: Runner::Process(program) })
    }
}
