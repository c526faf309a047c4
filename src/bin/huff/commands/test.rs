//! `huff test`

use anyhow::{Context, Result};
use huff::Decoder;

use crate::args::Test;
use crate::files::batch::Batch;
use crate::files::input::Input;
use crate::files::sources::{self, Wanted};
use crate::files::transfer;
use crate::folder::meter::Meter;

pub fn run(args: &Test) -> Result<()> {
    let options = args.limit.apply(args.sources.shared.options()?);
    let found = sources::find(&args.sources.files, &args.sources.search, Wanted::Archives);
    Batch::new(&args.sources, &found, "OK, ").run(found, |_, path| {
        let mut input = Input::open_compressed(path, args.sources.access())?;
        input.show_progress(1);
        let mut decoder = Decoder::new(&mut input, &options)?;
        let decoded = decoder.header().and_then(|header| {
            let mut meter = Meter::new(std::io::sink(), &header);
            transfer::decode_all(&mut decoder, &mut meter).map(|()| meter)
        });
        input.finish()?;
        Ok(decoded.context(input.label.clone())?.sizes(input.distance()))
    });
    Ok(())
}
