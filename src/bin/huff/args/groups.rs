//! The groups of arguments that several commands take.
//!
//! The groups have plain comments, because clap would show a doc comment as the command's own.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use huff::internal::{FILTERS, MAX_WINDOW, Supervisor};
use huff::{Filter, Mode, Options};

use super::level::Level;
use crate::files::base::BaseFile;
use crate::files::input::Access;
use crate::files::output::Durability;
use crate::files::pattern::Exclusions;
use crate::files::suffix::Suffix;
use crate::files::walk::Walk;
use crate::memory;
use crate::messages::Verbosity;
use crate::os::{Keep, Links, Overwrite};
use crate::progress;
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
    #[command(flatten)]
    pub search: Search,
    /// Store only what differs from FILE, an older version or its .huf file; decompressing needs it too
    #[arg(long, value_name = "FILE", visible_alias = "patch-from")]
    pub base: Option<PathBuf>,
    /// Read files instead of mapping them into memory
    #[arg(long)]
    pub no_mmap: bool,
    /// Use at most SIZE of memory, with fewer threads if need be; 0 ignores a cgroup's limit too
    #[arg(short = 'M', long, value_name = "SIZE", value_parser = parse_size)]
    pub memlimit: Option<u64>,
    /// Print only errors
    #[arg(short, long, alias = "silent", overrides_with_all = ["verbose", "progress"])]
    pub quiet: bool,
    /// Report even when the data goes to standard output
    #[arg(short, long)]
    pub verbose: bool,
    /// Show the progress bar at once, even if standard error is not a terminal
    #[arg(long)]
    pub progress: bool,
    /// Report as one JSON object for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub shared: Shared,
    #[arg(skip)]
    pub form: Form,
}

/// How the command line was written.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Form {
    #[default]
    Command,
    /// With no command, where huff has gzip's habits.
    Gzip,
}

// Which files count.
#[derive(Args, Default)]
pub struct Search {
    /// Treat each file under a folder by itself
    #[arg(short, long)]
    pub recursive: bool,
    /// In folders, take what symbolic links lead to instead of the links
    #[arg(short = 'L', long)]
    pub dereference: bool,
    /// Leave out what matches GLOB, as tar does; may be repeated
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<PathBuf>,
    /// End the names of compressed files with SUFFIX
    #[arg(short = 'S', long, default_value = Suffix::USUAL, allow_hyphen_values = true)]
    #[arg(value_parser = OsStringValueParser::new().try_map(Suffix::new))]
    pub suffix: Suffix,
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
    /// Write to PATH; - is standard output. Several inputs are compressed into one archive
    #[arg(short, long, value_name = "PATH", conflicts_with_all = ["stdout", "directory", "recursive"])]
    #[arg(allow_negative_numbers = true)]
    pub output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "directory")]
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
    /// Keep owners, extended attributes and ACLs too; give it in both directions
    #[arg(long)]
    pub preserve: bool,
    /// Wait until each output is safely on disk
    #[arg(long)]
    pub synchronous: bool,
    /// Store the file's name and time when compressing, and restore them when decompressing
    #[arg(short = 'N', long)]
    pub name: bool,
    /// Neither store nor restore them (the default)
    #[arg(short, long, overrides_with = "name")]
    pub no_name: bool,
}

// How to compress.
#[derive(Args)]
pub struct Coding {
    #[command(flatten)]
    pub level: Level,
    /// Go beyond level 9, whatever level is given: smaller than xz on most files, and faster
    #[arg(short, long, conflicts_with_all = ["classic", "adaptive"])]
    pub extreme: bool,
    /// How to reshape numbers before coding them: as byte planes, as differences of words, or as
    /// floats rotated so the exponent fills a byte [default: auto]
    #[arg(long, value_name = "NAME", value_parser = filter_parser())]
    pub filter: Option<Filter>,
    /// End blocks where the content says, so that rsync resends little after a small change
    #[arg(long, conflicts_with_all = ["classic", "adaptive"])]
    pub rsyncable: bool,
    /// Also find repeats up to SIZE apart, with as much memory; 10 to 31 mean powers of two [default: 1G]
    #[arg(long, value_name = "SIZE", num_args = 0..=1, require_equals = true, value_parser = parse_window)]
    #[arg(conflicts_with_all = ["classic", "adaptive"])]
    pub long: Option<Option<u64>>,
    /// Write the textbook file: one code and one bitstream
    #[arg(long, conflicts_with_all = ["adaptive", "filter", "table"])]
    pub classic: bool,
    /// Code in one pass with no table, passing data on whenever the input pauses
    #[arg(long, conflicts_with_all = ["filter", "table"])]
    pub adaptive: bool,
}

#[derive(Args)]
pub struct Limit {
    /// Fail rather than decode more than SIZE bytes of a file, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<u64>,
}

/// zstd takes the power of two, and no window of so few bytes would be of use.
fn parse_window(text: &str) -> Result<u64, String> {
    match (text.parse(), parse_size(text)?) {
        (Ok(power @ 10..=31u32), _) => Ok(1 << power),
        (_, size @ 1024..=MAX_WINDOW) => Ok(size),
        _ => Err("the window must be from 1K to the limit of 16G".to_owned()),
    }
}

fn filter_parser() -> impl TypedValueParser<Value = Filter> {
    let named =
        |given: String| FILTERS.iter().find(|(name, _)| *name == given).map(|&(_, filter)| filter);
    PossibleValuesParser::new(FILTERS.iter().map(|(name, _)| name))
        .map(move |given| named(given).unwrap_or_default())
}

impl Page {
    pub fn overwrite(&self) -> Overwrite {
        Overwrite::allowed_if(self.force)
    }
}

impl Sources {
    /// The options of both directions, and the base that they have.
    pub fn options(&self, stores_names: bool) -> anyhow::Result<(Options, Option<BaseFile>)> {
        static PROGRAM: Supervisor =
            Supervisor { memory_limit: memory::limit, on_progress: progress::reach };
        let options = PROGRAM.over(self.shared.options()?);
        let base = BaseFile::open(self.base.as_deref())?;
        Ok((base.iter().fold(options, |options, base| base.add_to(options, stores_names)), base))
    }

    pub fn access(&self) -> Access {
        if self.no_mmap { Access::Read } else { Access::Map }
    }

    pub fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        }
    }
}

impl Search {
    pub fn walk(&self) -> Walk {
        let links = if self.dereference { Links::Follow } else { Links::Keep };
        Walk { links, exclusions: Exclusions::new(&self.exclude) }
    }
}

impl Targets {
    /// Whether several sources go to one named output.
    pub fn joins(&self, sources: &Sources) -> bool {
        self.output.as_deref().is_some_and(|output| !super::is_dash(output))
            && sources.files.len() > 1
    }

    pub fn keep(&self) -> Keep {
        if self.preserve { Keep::All } else { Keep::Usual }
    }

    pub fn durability(&self) -> Durability {
        if self.rm || self.synchronous { Durability::Synced } else { Durability::Cached }
    }

    /// The target that the flags name outright, if they do.
    pub fn named(&self) -> Option<PathBuf> {
        self.output.clone().or(self.stdout.then(|| "-".into()))
    }

    pub fn overwrite(&self) -> Overwrite {
        Overwrite::allowed_if(self.force)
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
        let options =
            options.mode(mode).filter(self.filter.unwrap_or_default()).rsyncable(self.rsyncable);
        let options = options.extreme(self.extreme);
        let options = match self.long {
            Some(Some(window)) => options.long_window(window),
            long => options.long(long.is_some()),
        };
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
