//! `huff test`

use std::process::ExitCode;

use anyhow::{Context, Result};
use huff::Decoder;

use crate::args::Test;
use crate::files::batch::Batch;
use crate::files::input::Input;
use crate::report::Sizes;

pub fn run(args: &Test) -> Result<ExitCode> {
    let options = args.limit.apply(args.sources.shared.options()?);
    Ok(Batch::run(&args.sources, true, "OK, ", |_, path| {
        let mut input = Input::open_compressed(path, !args.sources.no_mmap)?;
        input.show_progress(!args.sources.quiet, 1);
        let decoded = Decoder::new(&mut input, &options)?.copy_to(std::io::sink());
        input.finish()?;
        Ok(Sizes { original: decoded.context(input.label)?, compressed: input.bytes_read })
    }))
}
