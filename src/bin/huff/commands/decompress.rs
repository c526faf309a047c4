//! `huff decompress`

use std::ffi::OsString;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::internal::Footprint;
use huff::{FrameHeader, Options};

use crate::args::{Decompress, Form, is_dash};
use crate::files::batch::Batch;
use crate::files::input::{Access, Input};
use crate::files::sources::{self, Wanted};
use crate::files::{is_stream, label_error, trailing, transfer};
use crate::folder::extract::{Care, Destination, Extracted, Extraction};
use crate::folder::joined::check_frames;
use crate::folder::meter::Meter;
use crate::folder::select::Selection;
use crate::memory;
use crate::messages::{self, note, warn};
use crate::os;
use crate::report::Sizes;
use crate::text::escape_for_terminal;

/// What every .huf file starts with.
const MAGIC: &[u8] = b"\x89HUF";

pub fn run(args: &Decompress) -> Result<()> {
    let (options, base) = args.sources.options(false)?;
    let options = args.limit.apply(options);
    memory::admit(Footprint::of_unpacking(&options, 0))?;
    let found = sources::find(&args.sources.files, &args.sources.search, Wanted::Archives);
    Batch::new(&args.sources, base, &found, "").run(found, |batch, path| {
        // Hopping between headers would map far more than it reads.
        let is_sequential = args.range.is_none() && !args.salvage && args.member.is_empty();
        let access = if is_sequential { args.sources.access() } else { Access::Read };
        let mut input = Input::open_compressed(path, access).map_err(|error| {
            match args.sources.is_stray(path) && !args.sources.search.suffix.ends(path) {
                true => anyhow!(
                    "{error:#}; name a folder's member with --member, or the output with -o"
                ),
                false => error,
            }
        })?;
        let mut job = Job { args, options: &options, batch, path, label: input.label.clone() };
        match &args.range {
            Some(range) => job.copy_range(&mut input, range),
            None if args.salvage => job.salvage(&mut input),
            None => job.restore(&mut input),
        }
    });
    Ok(())
}

/// The work on one archive.
struct Job<'a, 'b> {
    args: &'a Decompress,
    options: &'a Options,
    batch: &'a mut Batch<'b>,
    path: &'a Path,
    label: String,
}

impl Job<'_, '_> {
    fn restore(&mut self, input: &mut Input) -> Result<Sizes> {
        let Decompress { sources, targets, member, .. } = self.args;
        let is_to_stdout = self.fixed_target().is_some_and(|target| is_dash(&target));
        let shares_terminal = is_to_stdout && io::stdout().is_terminal();
        input.track_progress(member.is_empty() && !shares_terminal);
        let copies_plain_bytes = is_to_stdout && targets.force && sources.form == Form::Gzip;
        if copies_plain_bytes && !input.starts_with(MAGIC)? {
            return self.pass_through(input);
        }
        let mut decoder = input.decoder(self.options)?;
        let header = decoder.header().context(self.label.clone())?;
        ensure!(
            header.is_folder || member.is_empty(),
            "{}: holds a single file, so it has no members",
            self.label
        );
        if !member.is_empty() {
            let globs: Vec<_> = member.iter().map(escape_for_terminal).collect();
            self.batch.reporter.part = Some(format!("member {}", globs.join(", ")));
        }
        let target = self.target(&header)?;
        // These get a folder as a tar stream.
        let is_stream = target.as_deref().is_some_and(is_stream);
        // A stream gets the original as it is, whatever was joined in it.
        let is_joined =
            (!is_stream || !member.is_empty()) && check_frames(self.path, &self.label, &header)?;

        let label = self.label.clone();
        let selection = Selection::new(member, sources.search.walk().exclusions);
        let mut extraction = Extraction::new(&label, selection);
        let mut decoder = extraction.look_ahead(decoder, self.options, is_joined)?;
        if header.is_folder && !is_stream {
            // A stored name is that of the first root, and each of several should have its own.
            let has_own_name = targets.name && header.name.is_some() && targets.output.is_none();
            let destination = match target.filter(|_| !has_own_name) {
                Some(target) => Destination::At(target),
                None => Destination::In(self.batch.target_folder(targets, self.path)?),
            };
            let (errors, rules) =
                (messages::errors(), (targets.overwrite(), &self.batch.protected));
            let care = Care { keep: targets.keep(), durability: targets.durability() };
            let extracted = extraction.into_tree(decoder, &destination, rules, care)?;
            return self.commit_tree(input, extracted, errors);
        }

        let mut output =
            self.batch.create(targets, &target.ok_or_else(|| self.no_name_error())?)?;
        if header.is_folder && member.is_empty() && !sources.search.exclude.is_empty() {
            warn(
                self.path,
                "the tar stream is written whole; give --exclude to tar, or add --member",
            );
        }
        output.time = header.modified.filter(|_| targets.name);
        let sizes = if member.is_empty() {
            let output_label = output.label.clone();
            let mut meter = Meter::new(&mut output, &header).warning_of_tar(&label);
            let decoded = match copies_plain_bytes {
                true => transfer::decode_then_copy(&mut decoder, &mut meter),
                false => transfer::decode_all(&mut decoder, &mut meter),
            };
            decoded.map_err(|error| label_error(error, &label, &output_label))?;
            meter.sizes(input.distance())
        } else {
            extraction.into_stream(decoder, &mut output)?
        };
        self.batch.commit(targets, input, output)?;
        Ok(sizes)
    }

    /// `errors` is how many there had been before the extraction.
    fn commit_tree(&mut self, input: &mut Input, tree: Extracted, errors: usize) -> Result<Sizes> {
        let Decompress { sources, targets, .. } = self.args;
        input.finish()?;
        let is_whole =
            tree.is_whole && messages::errors() == errors && sources.search.exclude.is_empty();
        ensure!(
            is_whole || !targets.rm,
            "{}: not removed, because it was not extracted whole",
            self.label
        );
        self.batch.commit_tree(targets, input, &tree.place)?;
        Ok(tree.sizes)
    }

    /// Copies a file that is not compressed, as `gzip -dcf` does.
    fn pass_through(&mut self, input: &mut Input) -> Result<Sizes> {
        let mut output = self.batch.create(&self.args.targets, Path::new("-"))?;
        input.is_done_once_read = true;
        let size = transfer::copy(&mut *input, &mut output)
            .map_err(|error| label_error(error, &self.label, &output.label))?;
        self.batch.commit(&self.args.targets, input, output)?;
        Ok(Sizes::of_file(size, size))
    }

    /// Where the output goes, if no archive has a say in that. Standard input goes to standard
    /// output even with `-N`, as in gzip.
    fn fixed_target(&self) -> Option<PathBuf> {
        let Decompress { targets, member, .. } = self.args;
        let is_filter = is_dash(self.path) && targets.directory.is_none() && member.is_empty();
        targets.named().or(is_filter.then(|| "-".into()))
    }

    /// Where the output goes. Nothing means into a folder, under a name that is not known.
    fn target(&mut self, header: &FrameHeader) -> Result<Option<PathBuf>> {
        let targets = &self.args.targets;
        if let Some(target) = self.fixed_target() {
            return Ok(Some(target));
        }
        let name = match header.name.as_deref().filter(|_| targets.name) {
            Some(stored) => self.base_name(stored)?,
            None if !is_dash(self.path) => {
                let suffix = &self.args.sources.search.suffix;
                let stem = suffix.stem_of(self.path).with_context(|| {
                    let advice = "name the output with -o, or use -c";
                    format!("{}: the name does not end in {suffix}; {advice}", self.label)
                })?;
                stem.into()
            }
            None => return Ok(None),
        };
        self.batch.target_path(targets, self.path, &name).map(Some)
    }

    /// A stored name comes from a stranger, so only its last part is used.
    fn base_name(&self, stored: &[u8]) -> Result<OsString> {
        let name = os::path_from_bytes(stored)
            .file_name()
            .filter(|name| {
                !stored.contains(&0) && os::flaw_in_path(name.as_encoded_bytes()).is_none()
            })
            .map(ToOwned::to_owned);
        name.with_context(|| {
            format!("{}: the stored name is not a file name; leave out --name", self.label)
        })
    }

    fn no_name_error(&self) -> anyhow::Error {
        anyhow!("{}: has no name to use with -C; give one with -o", self.label)
    }

    fn copy_range(&mut self, input: &mut Input, range: &Range<u64>) -> Result<Sizes> {
        let targets = &self.args.targets;
        let mut output = self.batch.create(targets, &targets.named().unwrap_or("-".into()))?;
        let can_seek = input.can_seek();
        let mut decoder = input.decoder(self.options)?;
        // Gives how far the original reaches into the range.
        let mut copy = || -> huff::Result<u64> {
            let start = if can_seek {
                let size = decoder.size_up_to(range.end)?;
                if size < range.end {
                    return Ok(size);
                }
                decoder.seek(SeekFrom::Start(range.start)).map_err(transfer::read_error)?
            } else {
                transfer::copy(decoder.by_ref().take(range.start), &mut io::sink())?
            };
            let copied =
                transfer::copy(decoder.by_ref().take(range.end - range.start), &mut output)?;
            decoder.verify()?;
            Ok(start + copied)
        };
        let (start, length) = (range.start, range.end - range.start);
        let past_end =
            format!("{}: the range {start}:{length} goes past the end of the original", self.label);
        let size = match copy() {
            Ok(size) => size,
            Err(error) => {
                let accepted = trailing::accept_padding(&mut decoder, error);
                accepted.map_err(|error| label_error(error, &self.label, &output.label))?;
                bail!(past_end);
            }
        };
        ensure!(size == range.end, "{past_end}, which has {size} bytes");
        self.batch.commit(targets, input, output)?;
        Ok(Sizes::of_file(length, input.bytes_read))
    }

    fn salvage(&mut self, input: &mut Input) -> Result<Sizes> {
        input.make_rereadable()?;
        let header = input.decoder(self.options)?.header();
        let header = header.unwrap_or_default();
        input.restart();
        let mut target = self.target(&header)?.ok_or_else(|| self.no_name_error())?;
        // A tar stream with holes in it cannot be trusted to unpack, so it is left as it is.
        if header.is_folder && self.args.targets.output.is_none() && !is_dash(&target) {
            target.as_mut_os_string().push(".tar");
        }
        let mut output = self.batch.create(&self.args.targets, &target)?;
        let (label, output_label) = (&self.label, output.label.clone());
        let mut meter = Meter::new(&mut output, &header);
        let salvaged = huff::salvage(&mut *input, &mut meter, self.options)
            .map_err(|error| label_error(error, label, &output_label))?;
        input.seek(SeekFrom::End(0))?;
        let sizes = meter.sizes(input.distance());
        let damage = salvaged.damage.map(|damage| trailing::accept_padding_in(input, damage));
        let Some(Err(damage)) = damage else {
            self.batch.commit(&self.args.targets, input, output)?;
            return Ok(sizes);
        };

        note(&format!("huff: {label}: {damage}"));
        let mut intact = salvaged.size;
        for Range { start, end } in salvaged.lost {
            note(&format!(
                "huff: {label}: lost bytes {start} to {} ({} bytes)",
                end - 1,
                end - start
            ));
            intact -= end - start;
        }
        for seam in salvaged.seams {
            note(&format!(
                "huff: {label}: a stream breaks off after {seam} bytes, and the next follows it there"
            ));
        }
        if salvaged.end_is_lost {
            note(&format!("huff: {label}: lost any bytes from {} on", salvaged.size));
        }
        ensure!(intact > 0, "{label}: no block is intact, so nothing was salvaged");
        self.batch.commit(&self.args.targets, input, output)?;
        bail!("{label}: salvaged {intact} bytes to {output_label}, with zeros in any gaps")
    }
}
