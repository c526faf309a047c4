//! The command line. Its doc comments are the help text and the man page.

mod commands;
mod groups;
mod level;

use std::path::Path;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
pub use commands::*;
pub use groups::*;

use crate::text::escape_for_terminal;

const EXAMPLES: &str = "\
Examples:
  huff compress weights.bin          write weights.bin.huf
  huff decompress weights.bin.huf    restore weights.bin
  huff c -9 notes.txt                take longer to make it smaller
  huff c photos/                     write the folder as photos.huf
  huff d --range 1G:4K big.huf       print 4 KiB from the middle
  tar -I huff -cf work.tar.huf work  with no command, huff is a filter
  huff explain --text ABRACADABRA    see how the code is built

With no command, huff takes the options of `compress`.
Exit status: 0 success, 1 failure, 2 wrong usage.
HUFF_BACKEND=avx512|avx2|neon|portable forces a CPU back end.";

/// Marks the options that the help of the commands already covers.
const HIDDEN: &str = "With no command";

/// A fast file archiver built on Huffman coding, for text and for arrays of numbers
#[derive(Parser)]
#[command(name = "huff", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
#[command(
    override_usage = "huff <COMMAND> [OPTIONS] [FILE]...\n       huff [-d] [OPTIONS] < INPUT > OUTPUT"
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Decompress, when used as a filter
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
    /// Show the Huffman code of a file, text or weights, step by step
    Explain(Explain),
    /// Measure ratio and speed in memory, by file type and by size
    Bench(Bench),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

/// Whether `path` stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn definition() -> clap::Command {
    let backend = huff::internal::active_kernel().map_or("no", |kernel| kernel.name());
    let version = format!("{} ({backend} back end)", env!("CARGO_PKG_VERSION"));
    Cli::command().version(&*version.leak()).args_override_self(true).mut_args(|arg| {
        let is_hidden = arg.get_help_heading() == Some(HIDDEN);
        arg.hide(is_hidden)
    })
}

/// Parses the process's arguments. Wrong usage ends it with status 2.
pub fn parse() -> Command {
    // The parser quotes what it rejects, which may be a name with control characters in it.
    let matches = definition().try_get_matches().unwrap_or_else(|error| match error.use_stderr() {
        true => {
            let message = error.render().to_string();
            message.lines().for_each(|line| crate::report::note(&escape_for_terminal(line)));
            std::process::exit(2)
        }
        false => error.exit(),
    });
    let Cli { command, decompress, filter, limit } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let coding = match &command {
        Some(Command::Compress(Compress { coding, .. }) | Command::Bench(Bench { coding, .. })) => {
            coding
        }
        _ => &filter.coding,
    };
    if coding.level.0.is_some()
        && let Some(word) = level::find_adjacent_digits(&definition(), std::env::args_os().skip(1))
    {
        wrong_usage(&format!(
            "'{}' is not a level; the levels are -0 to -9",
            escape_for_terminal(word)
        ));
    }
    let command = command.unwrap_or_else(|| {
        if decompress {
            let Compress { sources, targets, .. } = filter;
            return Command::Decompress(Decompress {
                sources,
                targets,
                limit,
                range: None,
                member: Vec::new(),
                salvage: false,
            });
        }
        if let Some(word) =
            filter.sources.files.iter().find(|file| !is_dash(file)).map(escape_for_terminal)
        {
            wrong_usage(&format!(
                "'{word}' is not a command here; the command goes first, as in: huff compress FILE"
            ));
        }
        Command::Compress(filter)
    });
    if let Command::Compress(Compress { sources, targets, .. })
    | Command::Decompress(Decompress { sources, targets, .. }) = &command
        && targets.output.as_deref().is_some_and(|output| !is_dash(output))
        && sources.files.len() > 1
    {
        wrong_usage(
            "-o names one output, but there are several inputs; use -C DIR, or -c to join them",
        );
    }
    command
}

fn wrong_usage(message: &str) -> ! {
    definition().error(ErrorKind::ArgumentConflict, message).exit()
}
