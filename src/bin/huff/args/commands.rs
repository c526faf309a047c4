//! The arguments of each command.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, ArgGroup, Args, ValueEnum};

use super::{Coding, Limit, Page, Search, Shared, Sources, Targets};
use crate::commands::bench::Entry;
use crate::commands::explain::{Weights, parse_bits, parse_encoding};
use crate::folder::clamp;
use crate::os::Time;
use crate::text::{parse_range, parse_size};

#[derive(Args)]
pub struct Compress {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub coding: Coding,
    /// When the input pauses, write out what has waited MS milliseconds, so that a live log survives a kill; 0 is never
    #[arg(long, value_name = "MS", conflicts_with = "classic")]
    pub flush_timeout: Option<u64>,
    /// Store no time later than TIME: @SECONDS, a date in UTC, or ./FILE [default: $SOURCE_DATE_EPOCH]
    #[arg(long, value_name = "TIME", value_parser = clamp::parse_limit)]
    pub mtime: Option<Time>,
}

impl Compress {
    pub fn flush_timeout(&self) -> Option<Duration> {
        self.flush_timeout.filter(|&timeout| timeout > 0).map(Duration::from_millis)
    }
}

/// Words the options that both directions share for one that only reads .huf files.
fn help_for_reading(option: Arg) -> Arg {
    let help = match option.get_id().as_str() {
        "output" => "Write to PATH; - is standard output",
        "force" => "Replace existing files",
        "name" => "Restore the stored name and time, if there are any",
        "no_name" => "Name the output after the .huf file (the default)",
        "preserve" => "Restore owners, extended attributes and ACLs too",
        "recursive" => "Take each .huf file under a folder",
        "dereference" => "With -r, follow symbolic links",
        "suffix" => "Take SUFFIX, as well as .huf, for the end of a .huf file's name",
        "base" => "The base that the file needs, or a .huf file of it",
        "table" => "The shared table that the file needs, from `huff train`",
        _ => return option,
    };
    option.help(help)
}

#[derive(Args)]
#[command(mut_args(help_for_reading))]
pub struct Decompress {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub limit: Limit,
    /// Give only these bytes of the original, on standard output unless -o is given
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range)]
    #[arg(conflicts_with_all = ["rm", "salvage", "member", "directory", "name", "recursive"])]
    pub range: Option<std::ops::Range<u64>>,
    /// From a folder, extract only what matches this path or glob, or with -c print it; may be repeated
    #[arg(long, value_name = "GLOB", conflicts_with_all = ["rm", "salvage"])]
    // These abbreviations are older than --memlimit.
    #[arg(aliases = ["me", "mem"])]
    pub member: Vec<PathBuf>,
    /// Write the intact blocks of a damaged file, and zeros for the rest
    #[arg(long, conflicts_with = "rm")]
    pub salvage: bool,
}

#[derive(Args)]
#[command(mut_args(help_for_reading))]
#[command(mut_arg("verbose", |option| option.help("Report each file (the default)")))]
#[command(mut_arg("exclude", |option| option.help("With -r, pass over what matches GLOB; may be repeated")))]
pub struct Test {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub limit: Limit,
}

#[derive(Args)]
pub struct List {
    /// Files to list; none or - is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[arg(skip)]
    pub search: Search,
    /// Also show members' dates, and the header of each block and section; twice, their code lengths too
    #[arg(short, long, action = clap::ArgAction::Count)]
    pub verbose: u8,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
    /// The shared table, if the members of a folder need one
    #[arg(long, value_name = "TABLE")]
    pub table: Option<PathBuf>,
    /// The base, if the members of a folder need one
    #[arg(long, value_name = "FILE", visible_alias = "patch-from")]
    pub base: Option<PathBuf>,
}

#[derive(Args)]
pub struct Train {
    /// Sample files or folders; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Where to write the table
    #[arg(short, long, value_name = "TABLE")]
    pub output: PathBuf,
    /// Use only the first SIZE bytes of each file
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub sample: Option<u64>,
    /// Replace the table if it exists
    #[arg(short, long)]
    pub force: bool,
    /// Print no report
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
#[command(group = ArgGroup::new("input"), group = ArgGroup::new("format"))]
pub struct Explain {
    /// File to explain; none or - is standard input
    #[arg(value_name = "FILE", group = "input")]
    pub file: Option<PathBuf>,
    /// Explain this text
    #[arg(long, group = "input", allow_hyphen_values = true)]
    pub text: Option<OsString>,
    /// Explain these weights, such as "a=4 b=2 c=1", "x: 50%, y: 1/2" or "4 2 1"; write a comma in a label as \,
    #[arg(long, value_name = "LABEL=WEIGHT,...", group = "input", allow_hyphen_values = true, value_parser = Weights::parse)]
    pub weights: Option<Weights>,
    /// Explain the labels and weights in a table of up to 1 MiB: CSV, TSV, Markdown, pairs, or the output of `uniq -c`
    #[arg(long, value_name = "FILE", group = "input")]
    pub weights_file: Option<PathBuf>,
    /// The code page of that table, if it is not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME", requires = "weights_file", value_parser = parse_encoding)]
    #[arg(conflicts_with_all = ["file", "text", "weights"])]
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// Take Unicode characters as the symbols, instead of bytes
    #[arg(long, conflicts_with_all = ["weights", "weights_file"])]
    pub chars: bool,
    /// Show a shared table's code instead: a file from `huff train`, or `english`
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["weights", "weights_file", "chars", "steps"])]
    pub table: Option<PathBuf>,
    /// Also walk these ones and zeros down the tree
    #[arg(long, value_name = "BITS", value_parser = parse_bits, conflicts_with_all = ["csv", "dot"])]
    pub decode: Option<String>,
    /// The order of the symbol table
    #[arg(long, value_name = "ORDER", value_enum, default_value_t = Order::Length)]
    pub sort: Order,
    /// Also show each merge in turn
    #[arg(long)]
    pub steps: bool,
    /// Also show the nodes, with their weights, children and parents
    #[arg(long)]
    pub nodes: bool,
    /// Print everything as one JSON object
    #[arg(long, group = "format")]
    pub json: bool,
    /// Print the symbol table as CSV
    #[arg(long, group = "format")]
    pub csv: bool,
    /// Print the tree for Graphviz
    #[arg(long, group = "format")]
    pub dot: bool,
    #[command(flatten)]
    pub page: Page,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Order {
    /// By code length, then symbol
    Length,
    /// By symbol
    Symbol,
}

#[derive(Args)]
#[command(group = ArgGroup::new("format"))]
pub struct Bench {
    /// Files or folders to measure
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub coding: Coding,
    /// Compare levels, modes and installed programs, such as 0,1,9,extreme,classic,gzip,zstd:3,xz,bzip2
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = Entry::parse)]
    #[arg(conflicts_with_all = ["classic", "adaptive"])]
    pub compare: Vec<Entry>,
    /// Print only the totals of each file type
    #[arg(long)]
    pub by_type: bool,
    /// Print one JSON object for each file
    #[arg(long, group = "format")]
    pub json: bool,
    /// Print one row of CSV for each file
    #[arg(long, group = "format")]
    pub csv: bool,
    /// Print the tables as Markdown
    #[arg(long, group = "format")]
    pub markdown: bool,
    #[command(flatten)]
    pub page: Page,
}
