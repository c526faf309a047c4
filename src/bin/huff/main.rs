//! The `huff` program: arguments, files, signals and reports around the `huff` library.

mod args;
mod commands;
mod files;
mod folder;
mod memory;
mod messages;
mod os;
mod progress;
mod render;
mod report;
mod text;

use std::process::ExitCode;

use args::Command;

fn main() -> ExitCode {
    os::prepare_process();
    // The calls behind `list` and `explain` do not each catch it.
    let outcome = huff::internal::catch_out_of_memory(|| Ok(run()));
    if let Err(error) = outcome.unwrap_or_else(|error| Err(error.into())) {
        messages::error(&error);
    }
    if messages::errors() == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run() -> anyhow::Result<()> {
    huff::backend()?;
    let command = args::parse();
    if let Some(sources) = command.sources() {
        messages::set_verbosity(sources.verbosity());
        sources.progress.then(progress::force);
        sources.memlimit.inspect(|&bytes| memory::set_limit(bytes));
    }
    match command {
        Command::Compress(args) => commands::compress::run(&args),
        Command::Decompress(args) => commands::decompress::run(&args),
        Command::Test(args) => commands::test::run(&args),
        Command::List(args) => commands::list::run(&args),
        Command::Train(args) => commands::train::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        Command::Bench(args) => commands::bench::run(&args),
        Command::Completions { shell } => commands::generate::completions(shell),
        Command::Man => commands::generate::man_page(),
    }
}
