//! `huff decompress`

use std::ffi::OsString;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::internal::{self, FrameHeader, read_error};
use huff::{Decoder, Options};

use crate::args::{Decompress, is_dash};
use crate::files::batch::{Batch, Operation, Written, is_archive_name};
use crate::files::input::{Access, Input};
use crate::files::{folder_of, label_error};
use crate::folder::extract::Extraction;
use crate::os;
use crate::report::{self, Sizes};

pub fn run(args: &Decompress) -> Result<ExitCode> {
    let options = args.limit.apply(args.sources.shared.options()?);
    Ok(Batch::run(&args.sources, Operation::Decompress, |batch, path| {
        // Hopping between headers would map far more than it reads.
        let is_sequential = args.range.is_none() && !args.salvage;
        let access = if is_sequential { args.sources.access() } else { Access::Read };
        let mut input = Input::open_compressed(path, access)?;
        let mut job = Job { args, options: &options, batch, path, label: input.label.clone() };
        let original = match &args.range {
            Some(range) => job.copy_range(&mut input, range)?,
            None if args.salvage => job.salvage(&mut input)?,
            None => job.restore(&mut input)?,
        };
        Ok(Sizes { original, compressed: input.bytes_read })
    }))
}

/// The work on one archive. Each kind returns the bytes it decoded.
struct Job<'a, 'b> {
    args: &'a Decompress,
    options: &'a Options,
    batch: &'a mut Batch<'b>,
    path: &'a Path,
    label: String,
}

impl Job<'_, '_> {
    fn restore(&mut self, input: &mut Input) -> Result<u64> {
        let Decompress { sources, targets, member, .. } = self.args;
        let shares_terminal =
            io::IsTerminal::is_terminal(&io::stdout()) && (targets.stdout || input.is_stdin());
        if !sources.quiet && !shares_terminal {
            input.show_progress(1);
        }
        let mut decoder = Decoder::new(&mut *input, self.options)?;
        let header = internal::frame_header(&mut decoder).context(self.label.clone())?;
        ensure!(
            header.is_folder || member.is_empty(),
            "{}: holds a single file, so it has no members",
            self.label
        );
        let target = self.target(&header)?;

        if header.is_folder && !target.as_deref().is_some_and(is_stream) {
            let folder = match &target {
                Some(target) => folder_of(target).to_owned(),
                None => self.batch.target_folder(targets, Path::new("./-"))?,
            };
            let extraction = Extraction {
                label: &self.label,
                members: member,
                overwrite: targets.overwrite(),
                verbosity: sources.verbosity(),
                protected: &self.batch.protected,
            };
            let size = extraction.run(decoder, &folder, target.as_deref())?;
            input.finish()?;
            if targets.rm {
                os::sync_file_system(&folder)
                    .with_context(|| format!("{}: not removed: cannot sync", self.label))?;
            }
            self.batch.remove_source(targets, input, Written::ToDisk)?;
            return Ok(size);
        }
        ensure!(
            member.is_empty(),
            "{}: --member extracts to a folder; name one with -C",
            self.label
        );
        let mut output =
            self.batch.create(targets, &target.ok_or_else(|| self.no_name_error())?)?;
        let size = decoder
            .copy_to(&mut output)
            .map_err(|error| label_error(error, &self.label, &output.label))?;
        self.batch.commit(targets, input, output)?;
        Ok(size)
    }

    /// Where the output goes. Nothing means into a folder, under a name that is not known.
    fn target(&mut self, header: &FrameHeader) -> Result<Option<PathBuf>> {
        let targets = &self.args.targets;
        if let Some(target) = Batch::named_target(targets) {
            return Ok(Some(target));
        }
        let name = match header.name.as_deref().filter(|_| targets.name) {
            Some(stored) => self.base_name(stored)?,
            None if !is_dash(self.path) => {
                let stem = self.path.file_stem().filter(|stem| {
                    is_archive_name(self.path) && Path::new(stem).file_name().is_some()
                });
                stem.with_context(|| {
                    format!(
                        "{}: the name does not end in .huf; name the output with -o, or use -c",
                        self.label
                    )
                })?
                .to_owned()
            }
            None if targets.directory.is_some() || !self.args.member.is_empty() => return Ok(None),
            None => return Ok(Some("-".into())),
        };
        self.batch.target_path(targets, self.path, &name).map(Some)
    }

    /// A stored name comes from a stranger, so only its last part is used.
    fn base_name(&self, stored: &[u8]) -> Result<OsString> {
        let name = os::path_from_bytes(stored)
            .file_name()
            .filter(|_| !stored.contains(&0))
            .map(ToOwned::to_owned);
        name.with_context(|| {
            format!("{}: the stored name is not a file name; leave out --name", self.label)
        })
    }

    fn no_name_error(&self) -> anyhow::Error {
        anyhow!("{}: has no name to use with -C; give one with -o", self.label)
    }

    fn copy_range(&mut self, input: &mut Input, range: &Range<u64>) -> Result<u64> {
        let targets = &self.args.targets;
        let mut output =
            self.batch.create(targets, &Batch::named_target(targets).unwrap_or("-".into()))?;
        let can_seek = input.metadata.is_file();
        let mut decoder = Decoder::new(&mut *input, self.options)?;
        // Gives how far the original reaches into the range.
        let mut copy = || -> huff::Result<u64> {
            let start = if can_seek {
                let size = internal::size_up_to(&mut decoder, range.end)?;
                if size < range.end {
                    return Ok(size);
                }
                decoder.seek(SeekFrom::Start(range.start)).map_err(read_error)?
            } else {
                internal::copy(decoder.by_ref().take(range.start), &mut io::sink())?
            };
            let copied =
                internal::copy(decoder.by_ref().take(range.end - range.start), &mut output)?;
            internal::verify_given(&mut decoder)?;
            Ok(start + copied)
        };
        let size = copy().map_err(|error| label_error(error, &self.label, &output.label))?;
        let (start, length) = (range.start, range.end - range.start);
        ensure!(
            size == range.end,
            "{}: the range {start}:{length} goes past the end of the original, which has {size} bytes",
            self.label
        );
        self.batch.commit(targets, input, output)?;
        Ok(length)
    }

    fn salvage(&mut self, input: &mut Input) -> Result<u64> {
        let mut archive = input.rereadable()?;
        let start = archive.stream_position()?;
        let header = internal::frame_header(&mut Decoder::new(&mut archive, self.options)?)
            .unwrap_or_default();
        archive.seek(SeekFrom::Start(start))?;
        let mut target = self.target(&header)?.ok_or_else(|| self.no_name_error())?;
        // A tar stream with holes in it cannot be trusted to unpack, so it is left as it is.
        if header.is_folder && self.args.targets.output.is_none() && !is_dash(&target) {
            target.as_mut_os_string().push(".tar");
        }
        let mut output = self.batch.create(&self.args.targets, &target)?;
        let salvaged = internal::salvage(&mut archive, self.options, &mut output)
            .map_err(|error| label_error(error, &self.label, &output.label))?;
        drop(archive);
        let (label, output_label) = (&self.label, output.label.clone());
        let Some(damage) = salvaged.damage else {
            self.batch.commit(&self.args.targets, input, output)?;
            input.bytes_read = salvaged.compressed_size;
            return Ok(salvaged.size);
        };

        report::note(&format!("huff: {label}: {damage}"));
        let mut intact = salvaged.size;
        for Range { start, end } in salvaged.lost {
            report::note(&format!(
                "huff: {label}: lost bytes {start} to {} ({} bytes)",
                end - 1,
                end - start
            ));
            intact -= end - start;
        }
        if salvaged.end_is_lost {
            report::note(&format!("huff: {label}: lost any bytes from {} on", salvaged.size));
        }
        ensure!(intact > 0, "{label}: no block is intact, so nothing was salvaged");
        self.batch.commit(&self.args.targets, input, output)?;
        bail!("{label}: salvaged {intact} bytes to {output_label}, with zeros in any gaps")
    }
}

/// Whether `target` is standard output, a device or a FIFO, which get a folder as a tar stream.
fn is_stream(target: &Path) -> bool {
    is_dash(target)
        || target.metadata().is_ok_and(|existing| !existing.is_dir() && !existing.is_file())
}
