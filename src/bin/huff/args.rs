//! The command line. Its doc comments are the help text and the man page.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{ArgGroup, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use huff::{Filter, Mode, Options};

use crate::commands::explain::Weights;
use crate::text::{parse_range, parse_size, shown};

const EXAMPLES: &str = "\
Examples:
  huff compress weights.bin          write weights.bin.huf
  huff decompress weights.bin.huf    restore weights.bin
  huff c photos/                     write the folder as photos.huf
  huff d --range 1G:4K big.huf       print 4 KiB from the middle
  tar -I huff -cf work.tar.huf work  with no command, huff is a filter
  huff explain --text ABRACADABRA    see how the code is built

Exit status: 0 success, 1 failure, 2 wrong usage.
HUFF_BACKEND=avx512|avx2|neon|portable forces a CPU back end.";

/// Marks the options that the help of the commands already covers.
const HIDDEN: &str = "With no command";

/// A fast file archiver built on Huffman coding, at its best on arrays of numbers
#[derive(Parser)]
#[command(name = "huff", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
#[command(
    override_usage = "huff <COMMAND> [OPTIONS] [FILE]...\n       huff [-d] [OPTIONS] < INPUT > OUTPUT"
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// With no command huff is a filter that takes the options of `compress`; this reverses it
    #[arg(short, long)]
    decompress: bool,
    #[command(flatten, next_help_heading = HIDDEN)]
    filter: Compress,
    #[command(flatten)]
    limit: Limit,
}

// Building only the command that is used saves a small file a tenth of its time.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress each FILE or folder to FILE.huf
    #[command(visible_alias = "c")]
    Compress(Compress),
    /// Restore each FILE.huf to FILE
    #[command(visible_alias = "d")]
    Decompress(Decompress),
    /// Verify each FILE.huf without writing anything
    #[command(visible_alias = "t")]
    Test(Test),
    /// Show the sizes, ratio and method of each FILE.huf
    #[command(visible_alias = "l")]
    List(List),
    /// Build a shared table for short messages from samples
    Train(Train),
    /// Show the Huffman code of a file, a text or some weights, and how it is built
    Explain(Explain),
    /// Measure ratio and speed in memory, by file type and by size
    Bench(Bench),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct Compress {
    #[command(flatten)]
    pub sources: Sources,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub coding: Coding,
}

#[derive(Args)]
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
    /// From a folder, extract only this file or subfolder; may be repeated
    #[arg(long, value_name = "PATH", conflicts_with_all = ["rm", "salvage", "stdout"])]
    pub member: Vec<PathBuf>,
    /// Write the intact blocks of a damaged file, and zeros for the rest
    #[arg(long, conflicts_with = "rm")]
    pub salvage: bool,
}

#[derive(Args)]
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
    /// Also show the header of each block and section; twice, their code lengths too
    #[arg(short, long, action = clap::ArgAction::Count)]
    pub verbose: u8,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
    /// The shared table, if the members of a folder need one
    #[arg(long, value_name = "TABLE")]
    pub table: Option<PathBuf>,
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
    /// Explain these weights, such as a=4,b=2,c=0.5; write a comma in a label as \,
    #[arg(long, value_name = "LABEL=WEIGHT,...", group = "input", allow_hyphen_values = true, value_parser = Weights::parse)]
    pub weights: Option<Weights>,
    /// Take Unicode characters as the symbols, instead of bytes
    #[arg(long, conflicts_with = "weights")]
    pub chars: bool,
    /// Show a shared table's code instead: a file from `huff train`, or `english`
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["weights", "chars", "steps"])]
    pub table: Option<PathBuf>,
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
    #[arg(
        short = 'T',
        long,
        value_name = "N",
        default_value_t = 0,
        hide_default_value = true
    )]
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
    /// Count every byte and search harder: never larger, about 15 times slower
    #[arg(long)]
    pub best: bool,
    /// How to reshape numbers before coding them
    #[arg(long, value_name = "NAME", value_enum)]
    pub filter: Option<Filter>,
    /// Write the textbook file: one code and one bitstream
    #[arg(long, conflicts_with_all = ["adaptive", "best", "filter", "table"])]
    pub classic: bool,
    /// Code in one pass with no table, passing data on whenever the input pauses
    #[arg(long, conflicts_with_all = ["best", "filter", "table"])]
    pub adaptive: bool,
}

#[derive(Args)]
pub struct Limit {
    /// Fail rather than decode more than SIZE bytes of a file, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<u64>,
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
        options
            .mode(mode)
            .best(self.best)
            .filter(self.filter.unwrap_or_default())
    }
}

impl Limit {
    pub fn apply(&self, options: Options) -> Options {
        options.max_output(self.max_output.unwrap_or(u64::MAX))
    }
}

/// Whether `path` stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn definition() -> clap::Command {
    let backend = huff::internal::active_kernel().map_or("no", |kernel| kernel.name());
    let version = format!("{} ({backend} back end)", env!("CARGO_PKG_VERSION"));
    Cli::command()
        .version(&*version.leak())
        .args_override_self(true)
        .mut_args(|arg| {
            let is_hidden = arg.get_help_heading() == Some(HIDDEN);
            arg.hide(is_hidden)
        })
}

/// Parses the process's arguments. Wrong usage ends it with status 2.
pub fn parse() -> Command {
    // The parser quotes what it rejects, which may be a name with control characters in it.
    let matches = definition()
        .try_get_matches()
        .unwrap_or_else(|error| match error.use_stderr() {
            true => {
                let message = error.render().to_string();
                message
                    .lines()
                    .for_each(|line| crate::report::note(&shown(line)));
                std::process::exit(2)
            }
            false => error.exit(),
        });
    let Cli {
        command,
        decompress,
        filter,
        limit,
    } = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let command = command.unwrap_or_else(|| {
        if decompress {
            let Compress {
                sources, targets, ..
            } = filter;
            return Command::Decompress(Decompress {
                sources,
                targets,
                limit,
                range: None,
                member: Vec::new(),
                salvage: false,
            });
        }
        if let Some(word) = filter
            .sources
            .files
            .iter()
            .find(|file| !is_dash(file))
            .map(shown)
        {
            wrong_usage(&format!(
                "'{word}' is not a command here; the command goes first, as in: huff compress FILE"
            ));
        }
        Command::Compress(filter)
    });
    if let Command::Compress(Compress {
        sources, targets, ..
    })
    | Command::Decompress(Decompress {
        sources, targets, ..
    }) = &command
        && targets
            .output
            .as_deref()
            .is_some_and(|output| !is_dash(output))
        && sources.files.len() > 1
    {
        wrong_usage(
            "-o names one output, but there are several inputs; use -C DIR, or -c to join them",
        );
    }
    command
}

fn wrong_usage(message: &str) -> ! {
    definition()
        .error(ErrorKind::ArgumentConflict, message)
        .exit()
}
