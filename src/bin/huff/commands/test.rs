//! `huff test`

use std::io::{self, Write};

use anyhow::{Context, Result};
use huff::Options;
use huff::internal::Footprint;

use crate::args::Test;
use crate::files::batch::Batch;
use crate::files::input::Input;
use crate::files::sources::{self, Wanted};
use crate::files::transfer;
use crate::folder::check::Check;
use crate::folder::joined::check_frames;
use crate::folder::meter::Meter;
use crate::memory;
use crate::report::Sizes;

pub fn run(args: &Test) -> Result<()> {
    let (options, base) = args.sources.options(false)?;
    let options = args.limit.apply(options);
    memory::admit(Footprint::of_unpacking(&options, 0))?;
    let found = sources::find(&args.sources.files, &args.sources.search, Wanted::Archives);
    Batch::new(&args.sources, base, &found, "OK, ").run(found, |_, path| {
        test(&mut Input::open_compressed(path, args.sources.access())?, &options)
    });
    Ok(())
}

fn test(input: &mut Input, options: &Options) -> Result<Sizes> {
    let label = input.label.clone();
    input.track_progress(true);
    let (mut decoder, mut check) = (input.decoder(options)?, Check::new(&label));
    let decoded = decoder.header().and_then(|header| {
        let output: &mut (dyn Write + Send) =
            if header.is_folder { &mut check } else { &mut io::sink() };
        let mut meter = Meter::new(output, &header);
        transfer::decode_all(&mut decoder, &mut meter)?;
        Ok((meter.sizes(decoder.get_ref().distance()), header))
    });
    input.finish()?;
    let (sizes, header) = decoded.context(label.clone())?;
    check_frames(&input.path, &label, &header)?;
    if header.is_folder {
        check.finish()?;
    }
    Ok(sizes)
}
