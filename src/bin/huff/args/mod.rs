//! The command line. Its doc comments are the help text and the man page.

mod commands;
mod groups;
mod gzip;
mod inputs;
mod level;
mod listing;
mod operands;
mod verbs;
mod words;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::Path;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
pub use commands::*;
pub use groups::*;
use gzip::Gzip;
pub use level::MAX_LEVEL;
pub use listing::{Columns, Listing};

use crate::messages::{self, Standard};
use crate::text::escape_for_terminal;

const USAGE: &str = "huff <COMMAND> [OPTIONS] [FILE]...
       huff [-cdefklnNqrtvz] [-0..-9] [-S SUFFIX] [FILE]...";

const EXAMPLES: &str = "\
Examples:
  huff compress weights.bin          write weights.bin.huf
  huff decompress weights.bin.huf    restore weights.bin
  huff -9 notes.txt                  as with gzip, but notes.txt stays
  huff c photos/                     write the folder as photos.huf
  huff c a b dir -o all.huf          put several in one archive
  huff c --base v1.bin v2.bin        store only what has changed
  huff d --range 1G:4K big.huf       print 4 KiB from the middle
  tar -I huff -cf work.tar.huf work  be the filter for tar
  huff explain --text ABRACADABRA    see how the code is built

With no command, huff takes gzip's options: see `huff -z --help`.
Exit status: 0 success, 1 failure, 2 wrong usage.
HUFF_BACKEND=avx512|avx2|neon|portable forces a CPU back end.";

/// A fast file archiver built on Huffman coding, for text and for arrays of numbers
#[derive(Parser)]
#[command(name = "huff", override_usage = USAGE, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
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
    List(Listing),
    /// Build a shared table for short messages from samples
    Train(Train),
    /// Show the Huffman code of a file, text or weights, step by step
    Explain(Explain),
    /// Measure ratio and speed by file type and by size, or compare with other programs
    Bench(Bench),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

impl Command {
    /// The arguments of those that work through files and report on each.
    pub fn sources(&self) -> Option<&Sources> {
        match self {
            Self::Compress(Compress { sources, .. })
            | Self::Decompress(Decompress { sources, .. })
            | Self::Test(Test { sources, .. }) => Some(sources),
            _ => None,
        }
    }
}

/// Whether `path` stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The command line that starts with a command.
pub fn definition() -> clap::Command {
    complete(Cli::command())
}

/// The command line that has none.
pub fn gzip_definition() -> clap::Command {
    complete(Gzip::command())
}

fn complete(definition: clap::Command) -> clap::Command {
    let backend = huff::backend().unwrap_or("no");
    let version = format!("{} ({backend} back end)", env!("CARGO_PKG_VERSION"));
    definition.version(&*version.leak()).args_override_self(true).max_term_width(100)
}

/// Parses the process's arguments. Wrong usage ends it with status 2.
pub fn parse() -> Command {
    let (mut commands, mut words) = (definition(), Vec::from_iter(std::env::args_os()));
    if words.len() < 2 && std::io::stdin().is_terminal() && std::io::stdout().is_terminal() {
        messages::note(commands.render_help().to_string().trim_end());
        std::process::exit(2);
    }
    let is_command = |word: &str| {
        let is_help = ["help", "-h", "--h", "--he", "--hel", "--help"].contains(&word);
        is_help || commands.find_subcommand(word).is_some()
    };
    let mut command = if words.get(1).and_then(|first| first.to_str()).is_some_and(is_command) {
        let mut command = parse_as::<Cli>(commands, &mut words).command;
        operands::expand_wildcards(&mut command);
        command
    } else {
        parse_as::<Gzip>(gzip_definition(), &mut words).into_command(&commands)
    };
    check(&command, &mut words);
    if let Command::List(Listing { list, recursive: true, .. }) = &mut command {
        list.search.recursive = true;
    }
    command
}

/// Abbreviations in `words` are written out, but only after a refusal, so that no other run pays for it.
fn parse_as<Arguments: FromArgMatches>(
    mut definition: clap::Command,
    words: &mut [OsString],
) -> Arguments {
    let mut found = definition.try_get_matches_from_mut(&*words);
    if found.as_ref().is_err_and(|error| error.kind() == ErrorKind::UnknownArgument) {
        let used = words.get(1).and_then(|first| definition.find_subcommand(first));
        let expanded = words::expand_abbreviations(used.unwrap_or(&definition).clone(), words);
        expanded.unwrap_or_else(|ambiguity| wrong_usage(&ambiguity));
        found = definition.try_get_matches_from(&*words);
    }
    let parsed = found.and_then(|found| Arguments::from_arg_matches(&found));
    parsed.unwrap_or_else(|error| stop(&error))
}

/// Refuses what the definitions cannot.
fn check(command: &Command, words: &mut [OsString]) {
    let has_level = match command {
        Command::Compress(Compress { coding, .. }) | Command::Bench(Bench { coding, .. }) => {
            coding.level.0.is_some()
        }
        _ => false,
    };
    if has_level && let Some(word) = level::find_adjacent_digits(&gzip_definition(), words) {
        wrong_usage(&format!("'{}' is not a level; the levels are -0 to -9", word.display()));
    }
    if let Some(clash) = inputs::find_shared_stream(command) {
        wrong_usage(&clash);
    }
    if let Command::Decompress(args) = command
        && let Some(advice) = operands::find_members(args)
    {
        wrong_usage(&advice);
    }
    match command {
        Command::Compress(Compress { sources, coding, .. })
            if sources.base.is_some() && (coding.classic || coding.adaptive) =>
        {
            wrong_usage("--base cannot be used with --classic or --adaptive")
        }
        Command::Bench(Bench { compare, coding, .. })
            if (has_level || coding.extreme) && !compare.is_empty() =>
        {
            wrong_usage("with --compare, levels go in its list, as in --compare 1,9,gzip")
        }
        Command::Decompress(Decompress { sources, targets, .. }) if targets.joins(sources) => {
            wrong_usage(
                "-o names one output, but there are several inputs; use -C DIR, or -c to join them",
            )
        }
        Command::Compress(Compress { sources, targets, .. })
            if targets.joins(sources) && sources.files.iter().any(|file| is_dash(file)) =>
        {
            wrong_usage("standard input has no name to take in an archive of several files")
        }
        _ => {}
    }
}

fn wrong_usage(message: &str) -> ! {
    stop(&definition().error(ErrorKind::ArgumentConflict, escape_for_terminal(message)))
}

/// Ends the process with a usage error, or with the help or version that was asked for.
fn stop(error: &clap::Error) -> ! {
    let text = error.render().to_string();
    if error.use_stderr() {
        // The parser quotes what it rejects, which may be a name with control characters in it.
        text.lines().for_each(|line| messages::note(&escape_for_terminal(line)));
    } else if std::io::stdout().is_terminal() {
        // In colour.
        error.exit();
    } else {
        print_and_exit(&text);
    }
    std::process::exit(error.exit_code())
}

fn print_and_exit(text: &str) -> ! {
    if let Err(failure) = Standard::Output.write_all(text.as_bytes()) {
        messages::error(&anyhow::Error::new(failure).context(messages::CANNOT_PRINT));
        std::process::exit(1);
    }
    std::process::exit(0)
}
