//! `huff train`

use std::io::{Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use huff::Table;

use crate::args::Train;
use crate::files::input::{Access, Input};
use crate::files::output::{Durability, Origin, Output};
use crate::files::protected::Protected;
use crate::files::walk::Walk;
use crate::messages;
use crate::os::Overwrite;

const CHUNK_SIZE: u64 = 1 << 20;

pub fn run(args: &Train) -> Result<()> {
    args.quiet.then(|| messages::set_verbosity(messages::Verbosity::Quiet));
    let paths: Vec<PathBuf> =
        args.files.iter().flat_map(|path| Walk::default().files(path)).collect::<Result<_>>()?;
    let overwrite = Overwrite::allowed_if(args.force);
    let mut output = Output::create(
        &args.output,
        overwrite,
        &Protected::of(paths.iter().map(PathBuf::as_path)),
    )?;
    if !args.force {
        output.refuse_terminal()?;
    }

    let mut samples =
        Samples { paths: paths.iter(), limit: args.sample.unwrap_or(u64::MAX), current: None };
    let (mut failure, mut total) = (Ok(()), 0);
    let chunks = std::iter::from_fn(|| {
        samples.next_chunk().unwrap_or_else(|error| {
            failure = Err(error);
            None
        })
    });
    let table = Table::train(chunks.inspect(|chunk| total += chunk.len()))?;
    failure?;
    let label = output.label.clone();
    ensure!(total > 0, "{label}: the samples are empty, so there is nothing to train on");

    output.write_all(&table.to_bytes()).with_context(|| format!("{label}: cannot write"))?;
    output.commit(Origin::derived_from(paths.iter().map(PathBuf::as_path)), Durability::Cached)?;
    if !args.quiet {
        messages::note(&format!("{label}: table with id {:08x}, from {total} bytes", table.id()));
    }
    Ok(())
}

/// The first `limit` bytes of each file, in chunks.
struct Samples<'a> {
    paths: std::slice::Iter<'a, PathBuf>,
    limit: u64,
    current: Option<std::io::Take<Input>>,
}

impl Samples<'_> {
    fn next_chunk(&mut self) -> Result<Option<Vec<u8>>> {
        loop {
            if let Some(input) = &mut self.current {
                let mut chunk = Vec::new();
                let read = input.take(CHUNK_SIZE).read_to_end(&mut chunk);
                if read.with_context(|| format!("{}: cannot read", input.get_ref().label))? > 0 {
                    return Ok(Some(chunk));
                }
            }
            let Some(path) = self.paths.next() else {
                return Ok(None);
            };
            self.current = Some(Input::open(path, Access::Read)?.take(self.limit));
        }
    }
}
