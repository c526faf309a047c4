//! The groups of arguments that several commands take.
//!
//! The groups have plain comments, because clap would show a doc comment as the command's own.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use huff::internal::FILTERS;
use huff::{Filter, Mode, Options};

use super::level::Level;
use crate::files::input::Access;
use crate::files::output::Overwrite;
use crate::report::Verbosity;
use crate::text::parse_size;

#[derive(Args)]
pub struct Page {
    /// Also write a self-contained web page with charts
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Replace the page if it exists
    #[arg(short, long)]
    pub force: bool,
}

// What to read, how, and what to say about it.
#[derive(Args)]
pub struct Sources {
    /// Files to read; none or - is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Treat each file under a folder by itself
    #[arg(short, long)]
    pub recursive: bool,
    /// Read files instead of mapping them into memory
    #[arg(long)]
    pub no_mmap: bool,
    /// Print only errors
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Report even when the data goes to standard output
    #[arg(short, long)]
    pub verbose: bool,
    /// Report as one JSON object for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub shared: Shared,
}

// What both directions take.
#[derive(Args)]
pub struct Shared {
    /// The most threads to use [default: one for each core]
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub threads: usize,
    /// Use a shared table: a file from `huff train`, or `english`
    #[arg(long, value_name = "TABLE")]
    pub table: Option<PathBuf>,
}

// Where to write, and what becomes of the source.
#[derive(Args)]
pub struct Targets {
    /// Write to PATH; - is standard output
    #[arg(short, long, value_name = "PATH", conflicts_with_all = ["stdout", "directory", "recursive"])]
    #[arg(allow_negative_numbers = true)]
    pub output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "directory")]
    pub stdout: bool,
    /// Put outputs in DIR instead of beside their sources
    #[arg(short = 'C', long, value_name = "DIR")]
    pub directory: Option<PathBuf>,
    /// Replace existing files, and allow compressed data on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep the sources (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove each source file once its output is safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Store the file's name when compressing, and use the stored name when decompressing
    #[arg(long)]
    pub name: bool,
}

// How to compress.
#[derive(Args)]
pub struct Coding {
    #[command(flatten)]
    pub level: Level,
    /// How to reshape numbers before coding them: as byte planes, as differences of words, or as
    /// floats rotated so the exponent fills a byte [default: auto]
    #[arg(long, value_name = "NAME", value_parser = filter_parser())]
    pub filter: Option<Filter>,
    /// Write the textbook file: one code and one bitstream
    #[arg(long, conflicts_with_all = ["adaptive",  "filter", "table"])]
    pub classic: bool,
    /// Code in one pass with no table, passing data on whenever the input pauses
    #[arg(long, conflicts_with_all = [ "filter", "table"])]
    pub adaptive: bool,
}

#[derive(Args)]
pub struct Limit {
    /// Fail rather than decode more than SIZE bytes of a file, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<u64>,
}

fn filter_parser() -> impl TypedValueParser<Value = Filter> {
    let named =
        |given: String| FILTERS.iter().find(|(name, _)| *name == given).map(|&(_, filter)| filter);
    PossibleValuesParser::new(FILTERS.iter().map(|(name, _)| name))
        .map(move |given| named(given).unwrap_or_default())
}

impl Page {
    pub fn overwrite(&self) -> Overwrite {
        if self.force { Overwrite::Allow } else { Overwrite::Refuse }
    }
}

impl Sources {
    pub fn access(&self) -> Access {
        if self.no_mmap { Access::Read } else { Access::Map }
    }

    pub fn verbosity(&self) -> Verbosity {
        if self.quiet { Verbosity::Quiet } else { Verbosity::Normal }
    }
}

impl Targets {
    pub fn overwrite(&self) -> Overwrite {
        if self.force { Overwrite::Allow } else { Overwrite::Refuse }
    }
}

impl Shared {
    pub fn options(&self) -> anyhow::Result<Options> {
        crate::files::table::add(Options::new().threads(self.threads), self.table.as_deref())
    }
}

impl Coding {
    pub fn apply(&self, options: Options) -> Options {
        let mode = match (self.classic, self.adaptive) {
            (true, _) => Mode::Classic,
            (_, true) => Mode::Adaptive,
            _ => Mode::Blocks,
        };
        let options = options.mode(mode).filter(self.filter.unwrap_or_default());
        match self.level.0 {
            Some(level) => options.level(level),
            None => options,
        }
    }
}

impl Limit {
    pub fn apply(&self, options: Options) -> Options {
        options.max_output(self.max_output.unwrap_or(u64::MAX))
    }
}
