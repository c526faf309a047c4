//! `huff compress`

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use huff::Options;
use huff::internal::{FrameHeader, copy_classic, encoder_with_header};

use crate::args::{Compress, is_dash};
use crate::files::batch::{Batch, EXTENSION, Operation};
use crate::files::input::Input;
use crate::files::label_error;
use crate::files::output::{Durability, Output};
use crate::folder::pack::Packer;
use crate::report::Sizes;
use crate::text::escape_for_terminal;

pub fn run(args: &Compress) -> Result<ExitCode> {
    let options = args.coding.apply(args.sources.shared.options()?);
    Ok(Batch::run(&args.sources, Operation::Compress, |batch, path| {
        if path.is_dir() && !is_dash(path) {
            compress_folder(args, &options, batch, path)
        } else {
            compress_file(args, &options, batch, path)
        }
    }))
}

fn compress_file(
    args: &Compress,
    options: &Options,
    batch: &mut Batch,
    path: &Path,
) -> Result<Sizes> {
    let mut input = Input::open(path, args.sources.access())?;
    let name = path.file_name().filter(|_| !input.is_stdin());
    let mut output = create_output(args, batch, path, name)?;
    if !args.sources.quiet {
        let passes = if args.coding.classic { 2 } else { 1 };
        input.show_progress(passes);
    }
    let labels = (input.label.clone(), output.label.clone());
    let label_error = |error| label_error(error, &labels.0, &labels.1);

    let mut encoder = encoder_with_header(&mut output, &header(args, name, Content::File), options)
        .map_err(label_error)?;
    let copied = if args.coding.classic {
        copy_classic(&mut encoder, &mut input.rereadable()?)
    } else {
        encoder.copy_from(&mut input)
    };
    let original = copied.map_err(label_error)?;
    // What goes to a pipe cannot be taken back, so a shrunken file must not get an end record.
    input.finish()?;
    encoder.finish().map_err(label_error)?;

    let sizes = Sizes { original, compressed: output.bytes_written };
    batch.commit(&args.targets, &mut input, output)?;
    Ok(sizes)
}

fn compress_folder(
    args: &Compress,
    options: &Options,
    batch: &mut Batch,
    path: &Path,
) -> Result<Sizes> {
    let label = escape_for_terminal(path);
    ensure!(
        !args.targets.rm,
        "{label}: --rm does not remove folders; with -r it removes each file once that is compressed"
    );
    // A path that ends in `.` or `..` does not show the folder's name.
    let path: PathBuf = match path.file_name() {
        Some(_) => path.components().collect(),
        None => path.canonicalize().with_context(|| format!("{label}: cannot open"))?,
    };
    let name = path.file_name().unwrap_or("root".as_ref());
    let mut output = create_output(args, batch, &path, Some(name))?;
    let packer = Packer::new(output.own_ids(), args.sources.verbosity());
    let output_label = output.label.clone();
    let label_error = |error| label_error(error, &label, &output_label);

    let mut encoder =
        encoder_with_header(&mut output, &header(args, Some(name), Content::Folder), options)
            .map_err(label_error)?;
    let original = if args.coding.classic {
        let spool_label = "the temporary folder (set TMPDIR to move it)";
        let mut spool = std::io::BufWriter::new(tempfile::tempfile().context(spool_label)?);
        packer.pack(&path, name, &mut spool, spool_label)?;
        spool.flush().and_then(|()| std::io::Seek::rewind(&mut spool)).context(spool_label)?;
        copy_classic(&mut encoder, spool.get_mut()).map_err(label_error)?
    } else {
        packer.pack(&path, name, &mut encoder, &output_label)?
    };
    encoder.finish().map_err(label_error)?;

    let sizes = Sizes { original, compressed: output.bytes_written };
    if let Some(written) = output.commit(path.metadata().ok().as_ref(), Durability::Cached)? {
        batch.protected.add(&written);
    }
    Ok(sizes)
}

/// What a frame holds.
#[derive(PartialEq)]
enum Content {
    File,
    Folder,
}

fn header(args: &Compress, name: Option<&OsStr>, content: Content) -> FrameHeader {
    FrameHeader {
        is_folder: content == Content::Folder,
        name: name.filter(|_| args.targets.name).map(|name| name.as_encoded_bytes().to_vec()),
    }
}

/// `name` is absent for standard input.
fn create_output(
    args: &Compress,
    batch: &mut Batch,
    source: &Path,
    name: Option<&OsStr>,
) -> Result<Output> {
    let target = match (Batch::named_target(&args.targets), name) {
        (Some(target), _) => target,
        (None, Some(name)) => batch.target_path(
            &args.targets,
            source,
            &[name, EXTENSION.as_ref()].join(".".as_ref()),
        )?,
        (None, None) => {
            ensure!(
                args.targets.directory.is_none(),
                "standard input: has no name to use with -C; give one with -o"
            );
            "-".into()
        }
    };
    let output = batch.create(&args.targets, &target)?;
    if !args.targets.force {
        output.refuse_terminal()?;
    }
    Ok(output)
}
