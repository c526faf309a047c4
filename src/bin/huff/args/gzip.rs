//! The command line with no command, which is gzip's.

use std::path::{Path, PathBuf};

use clap::Parser;

use super::{
    Columns, Command, Compress, Decompress, Form, Limit, List, Listing, Test, print_and_exit,
    verbs, wrong_usage,
};
use crate::files::is_missing;
use crate::{messages, os};

const LICENSE: &str = concat!(
    "huff ",
    env!("CARGO_PKG_VERSION"),
    "\nLicence: ",
    env!("CARGO_PKG_LICENSE"),
    ", at your option. Both texts come with the source.\n"
);

/// With no command, huff takes gzip's options, and compresses each FILE unless they say otherwise
///
/// Unlike gzip, it keeps FILE unless --rm is given. It passes over a FILE that ends in .huf unless
/// -f is given, and with -dcf it copies one that is not compressed. For a FILE with the name of a
/// command, write ./NAME.
#[derive(Parser)]
#[command(name = "huff", after_help = "`huff --help` shows the commands.")]
pub struct Gzip {
    /// Decompress
    #[arg(short, long, alias = "uncompress", overrides_with = "compress")]
    decompress: bool,
    /// Compress (the default)
    #[arg(short = 'z', long)]
    compress: bool,
    /// Verify each FILE without writing anything
    #[arg(short, long)]
    test: bool,
    /// Show the sizes of each FILE, in gzip's columns
    #[arg(short, long)]
    list: bool,
    /// Ignored, as gzip ignores it on Unix: ends of lines are never converted
    #[arg(short, long)]
    ascii: bool,
    /// Print the licence
    #[arg(long)]
    license: bool,
    #[command(flatten)]
    rest: Compress,
    #[command(flatten)]
    limit: Limit,
}

impl Gzip {
    /// The command of `commands` that the options amount to.
    pub fn into_command(self, commands: &clap::Command) -> Command {
        let Self { decompress, test, list, ascii, license, rest: mut args, limit, .. } = self;
        if license {
            print_and_exit(LICENSE);
        }
        messages::set_verbosity(args.sources.verbosity());
        if ascii {
            messages::warn(Path::new("--ascii"), "ignored; ends of lines are never converted");
        }
        args.sources.form = Form::Gzip;
        os::expand_wildcards(&mut args.sources.files);
        if !(decompress || test || list) {
            refuse_command(&args.sources.files, commands);
            return Command::Compress(args);
        }
        let Compress { mut sources, targets, .. } = args;
        for file in sources.files.iter_mut().filter(|file| is_missing(file)) {
            // As with gzip, the suffix may be left out.
            let whole = sources.search.suffix.add_to(file.as_os_str());
            if !is_missing(Path::new(&whole)) {
                *file = whole.into();
            }
        }
        if list {
            let (verbose, json, table) =
                (sources.verbose.into(), sources.json, sources.shared.table);
            let (files, search, base) = (sources.files, sources.search, sources.base);
            let list = List { files, search, verbose, json, table, base };
            let columns = Columns::Gzip { uses_stored_name: targets.name };
            Command::List(Listing { list, recursive: false, columns })
        } else if test {
            Command::Test(Test { sources, limit })
        } else {
            if sources.files.len() > 1 {
                refuse_command(&sources.files, commands);
            }
            let (range, member, salvage) = (None, Vec::new(), false);
            Command::Decompress(Decompress { sources, targets, limit, range, member, salvage })
        }
    }
}

/// Stops if the first file is missing and was likely meant as a command, before the others are touched.
fn refuse_command(files: &[PathBuf], commands: &clap::Command) {
    let first = files.first().filter(|first| is_missing(first));
    let Some(word) = first.and_then(|first| first.to_str()) else {
        return;
    };
    if commands.find_subcommand(word).is_some() {
        wrong_usage(&format!("the command goes before the options, as in `huff {word} ...`"));
    }
    if let Some(advice) = verbs::advice_on(word, files.len() > 1, commands) {
        wrong_usage(&format!("'{word}' is no command and no file; {advice}"));
    }
}
