//! `huff test`

use anyhow::{Context, Result};

use crate::args::Test;
use crate::files::batch::Batch;
use crate::files::input::Input;
use crate::files::sources::{self, Wanted};
use crate::files::transfer;
use crate::folder::meter::Meter;

pub fn run(args: &Test) -> Result<()> {
    let (options, base) = args.sources.options(false)?;
    let options = args.limit.apply(options);
    let found = sources::find(&args.sources.files, &args.sources.search, Wanted::Archives);
    Batch::new(&args.sources, base, &found, "OK, ").run(found, |_, path| {
        let mut input = Input::open_compressed(path, args.sources.access())?;
        input.show_progress(1);
        let mut decoder = input.decoder(&options)?;
        let decoded = decoder.header().and_then(|header| {
            let mut meter = Meter::new(std::io::sink(), &header);
            transfer::decode_all(&mut decoder, &mut meter).map(|()| meter)
        });
        input.finish()?;
        Ok(decoded.context(input.label.clone())?.sizes(input.distance()))
    });
    Ok(())
}
