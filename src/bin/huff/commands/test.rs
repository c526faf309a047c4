//! `huff test`

use std::process::ExitCode;

use anyhow::{Context, Result};
use huff::Decoder;

use crate::args::Test;
use crate::files::batch::{Batch, Operation};
use crate::files::input::Input;
use crate::report::Sizes;

pub fn run(args: &Test) -> Result<ExitCode> {
    let options = args.limit.apply(args.sources.shared.options()?);
    Ok(Batch::run(&args.sources, Operation::Test, |_, path| {
        let mut input = Input::open_compressed(path, args.sources.access())?;
        if !args.sources.quiet {
            input.show_progress(1);
        }
        let decoded = Decoder::new(&mut input, &options)?.copy_to(std::io::sink());
        input.finish()?;
        Ok(Sizes { original: decoded.context(input.label)?, compressed: input.bytes_read })
    }))
}
