//! `huff compress`

use std::ffi::OsStr;
use std::io::{BufWriter, Seek};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::internal::Footprint;
use huff::{Encoder, FrameHeader, Options};

use crate::args::{Compress, Form};
use crate::files::batch::Batch;
use crate::files::input::Input;
use crate::files::output::{Origin, Output};
use crate::files::sources::{self, Source, Wanted};
use crate::files::{TEMPORARY_FOLDER, is_folder, is_regular, label_error, metadata_at, transfer};
use crate::folder::clamp::{self, latest_time};
use crate::folder::member::{Kind, Member};
use crate::folder::pack::Plan;
use crate::memory;
use crate::messages::{self, warn};
use crate::os::{Attributes, OpenFolder};
use crate::progress::Bar;
use crate::report::Sizes;
use crate::text::escape_for_terminal;

pub fn run(args: &Compress) -> Result<()> {
    let (options, base) = args.sources.options(args.targets.name)?;
    let job = Job { args, options: args.coding.apply(options) };
    memory::admit(Footprint::of_packing(&job.options))?;
    let mut found = sources::find(&args.sources.files, &args.sources.search, Wanted::Originals);
    let batch = Batch::new(&args.sources, base, &found, "");
    if let Some(target) = args.targets.output.clone().filter(|_| args.targets.joins(&args.sources))
    {
        let paths: Vec<_> = found.into_iter().flatten().map(|source| source.path).collect();
        batch.run(vec![Ok(target.into())], |batch, target| job.join(batch, &paths, target));
        return Ok(());
    }
    found.retain(|source| source.as_ref().map_or(true, |source| job.takes(&source.path)));
    if args.targets.named().is_some() {
        warn_of_mixture(&found);
    }
    batch.run(found, |batch, path| match is_folder(path) {
        true => job.folder(batch, path),
        false => job.file(batch, path),
    });
    Ok(())
}

/// Folders can be joined, and so can files, but a mixture can only be decompressed as one stream.
fn warn_of_mixture(joined: &[Result<Source>]) {
    let paths = || joined.iter().flatten().map(|source| source.path.as_path());
    let file = paths().find(|path| !is_folder(path) && metadata_at(path).is_ok());
    if let Some(file) = file.filter(|_| paths().any(is_folder)) {
        let advice = "use -o NAME.huf for one archive of them all";
        warn(file, &format!("a file that is joined to a folder cannot be extracted; {advice}"));
    }
}

struct Job<'a> {
    args: &'a Compress,
    options: Options,
}

/// What a frame holds.
#[derive(PartialEq)]
enum Content {
    File,
    Folder,
}

impl Job<'_> {
    /// Warns of a file that seems to be compressed already, which gzip would pass over.
    fn takes(&self, path: &Path) -> bool {
        let Compress { sources, targets, .. } = self.args;
        let suffix = &sources.search.suffix;
        if targets.force || !suffix.ends(path) || !is_regular(path) {
            return true;
        }
        let is_taken = sources.form == Form::Command || targets.named().is_some();
        let outcome = if is_taken {
            "compressing it again gains little"
        } else {
            "left as it is; -f compresses it again"
        };
        warn(path, &format!("already ends in {suffix}, so {outcome}"));
        is_taken
    }

    fn file(&self, batch: &mut Batch, path: &Path) -> Result<Sizes> {
        let is_classic = self.args.coding.classic;
        let sources = &self.args.sources;
        let mut input = Input::open(path, sources.access()).map_err(|error| {
            match sources.is_stray(path) && sources.search.suffix.ends(path) {
                true => anyhow!("{error:#}; name the archive to make with -o"),
                false => error,
            }
        })?;
        input.flush_timeout = self.args.flush_timeout();
        let name = path.file_name().filter(|_| !input.is_stdin());
        let mut output = self.create_output(batch, path, name)?;
        if input.flush_timeout.is_some() && !input.can_seek() {
            output = batch.publish(&self.args.targets, &input, output)?;
        }
        input.track_progress(true);
        let labels = (input.label.clone(), output.label.clone());
        let label_error = |error| label_error(error, &labels.0, &labels.1);

        let mut header = self.header(name, Content::File);
        if header.name.is_some() {
            let time = input.attributes().and_then(|file| file.modified().ok());
            let latest = latest_time(self.args.mtime)?;
            header.modified = time.map(|time| clamp::apply(time, latest));
        }
        if self.args.targets.preserve && output.is_stdout && name.is_some() {
            warn(path, "--preserve keeps nothing of a single file that goes to standard output");
        }
        let mut encoder =
            Encoder::with_header(&mut output, &header, &self.options).map_err(label_error)?;
        if is_classic {
            input.make_rereadable()?;
            encoder.copy_from_seekable(&mut input).map_err(label_error)?;
        } else {
            transfer::encode_all(&mut input, &mut encoder).map_err(label_error)?;
        }
        // What goes to a pipe cannot be taken back, so a shrunken file must not get an end record.
        input.finish()?;
        batch.check_base()?;
        encoder.finish().map_err(label_error)?;

        let sizes = Sizes::of_file(input.distance(), output.bytes_written);
        batch.commit(&self.args.targets, &mut input, output)?;
        Ok(sizes)
    }

    fn folder(&self, batch: &mut Batch, path: &Path) -> Result<Sizes> {
        let label = escape_for_terminal(path);
        ensure!(
            !self.args.targets.rm,
            "{label}: --rm does not remove folders; with -r it removes each file once that is compressed"
        );
        let readable = OpenFolder::open(path).and_then(|folder| folder.check_readable());
        readable.with_context(|| format!("{label}: cannot read the folder"))?;
        let named = with_name(path)?;
        let name = name_in_archive(&named);
        let output = self.create_output(batch, &named, Some(name))?;
        let plan = self.plan(vec![(path.to_owned(), name.into())], &output)?;
        self.archive(batch, &plan, name, output)
    }

    /// Makes one archive of a folder that is named after `target` and holds `paths`.
    fn join(&self, batch: &mut Batch, paths: &[PathBuf], target: &Path) -> Result<Sizes> {
        let label = escape_for_terminal(target);
        ensure!(!self.args.targets.rm, "{label}: --rm does not remove the members of an archive");
        let stem = self.args.sources.search.suffix.stem_of(target);
        let root = stem.unwrap_or_else(|| name_in_archive(target).into());
        let (mut sources, mut newest) = (Vec::new(), None);
        messages::for_each(paths.iter().map(Ok), |path| {
            let label = escape_for_terminal(path);
            let found = metadata_at(path).with_context(|| format!("{label}: cannot open"))?;
            let Some(found) = found.filter(|found| found.is_file() || found.is_dir()) else {
                bail!("{label}: is not a regular file or a folder");
            };
            sources.push((path.clone(), root.join(name_in_archive(&with_name(path)?))));
            newest = newest.max(Some(Attributes::from(&found).time));
            Ok(())
        });
        sources.sort_by(|(_, a), (_, b)| a.as_os_str().cmp(b.as_os_str()));
        if let Some([(a, name), (b, _)]) = sources.windows(2).find(|pair| pair[0].1 == pair[1].1) {
            let [a, b, name] = [a, b, name].map(escape_for_terminal);
            bail!("{label}: {a} and {b} would both be {name}; archive a folder that holds them");
        }
        let newest = newest.ok_or_else(|| anyhow!("{label}: there is nothing to put in it"))?;
        let output = self.create_output(batch, target, None)?;
        let mut plan = self.plan(sources, &output)?;
        let time = plan.latest.map_or(newest, |latest| latest.min(newest));
        plan.made_up_root = Some(Member::new(root.clone(), Kind::Folder, 0o755, time));
        self.archive(batch, &plan, root.as_os_str(), output)
    }

    fn plan(&self, sources: Vec<(PathBuf, PathBuf)>, output: &Output) -> Result<Plan> {
        Ok(Plan {
            made_up_root: None,
            sources,
            walk: self.args.sources.search.walk(),
            left_out: output.own_ids(),
            keep: self.args.targets.keep(),
            latest: latest_time(self.args.mtime)?,
        })
    }

    fn archive(
        &self,
        batch: &mut Batch,
        plan: &Plan,
        name: &OsStr,
        mut output: Output,
    ) -> Result<Sizes> {
        let label = output.label.clone();
        let label_error = |error| label_error(error, TEMPORARY_FOLDER, &label);
        let header = self.header(Some(name), Content::Folder);
        let mut encoder =
            Encoder::with_header(&mut output, &header, &self.options).map_err(label_error)?;
        let bar = Bar::new(0);
        let (sizes, audience) = if self.args.coding.classic {
            let mut spool = BufWriter::new(tempfile::tempfile().context(TEMPORARY_FOLDER)?);
            let packed = plan.pack(&mut spool, TEMPORARY_FOLDER, bar.as_ref())?;
            spool.rewind().context(TEMPORARY_FOLDER)?;
            encoder.copy_from_seekable(spool.get_mut()).map_err(label_error)?;
            packed
        } else {
            plan.pack(&mut encoder, &label, bar.as_ref())?
        };
        batch.check_base()?;
        encoder.finish().map_err(label_error)?;
        drop(bar);
        let compressed = output.bytes_written;
        batch.commit_alone(&self.args.targets, Origin::ArchiveFor(audience), output)?;
        Ok(Sizes { compressed, ..sizes })
    }

    fn header(&self, name: Option<&OsStr>, content: Content) -> FrameHeader {
        let mut header = FrameHeader::default();
        header.is_folder = content == Content::Folder;
        header.name =
            name.filter(|_| self.args.targets.name).map(|name| name.as_encoded_bytes().to_vec());
        header
    }

    /// `name` is absent for standard input.
    fn create_output(
        &self,
        batch: &mut Batch,
        source: &Path,
        name: Option<&OsStr>,
    ) -> Result<Output> {
        let Compress { sources, targets, .. } = self.args;
        let target = match (targets.named(), name) {
            (Some(target), _) => target,
            (None, Some(name)) => {
                batch.target_path(targets, source, &sources.search.suffix.add_to(name))?
            }
            (None, None) => {
                ensure!(
                    targets.directory.is_none(),
                    "standard input: has no name to use with -C; give one with -o"
                );
                "-".into()
            }
        };
        let output = batch.create(targets, &target)?;
        if !targets.force {
            output.refuse_terminal()?;
        }
        Ok(output)
    }
}

/// The last name of `path`. The root of the file system has none, and so is given one.
fn name_in_archive(path: &Path) -> &OsStr {
    path.file_name().unwrap_or("root".as_ref())
}

/// A path to the same place that ends in its name, which one that ends in `.` or `..` does not.
fn with_name(path: &Path) -> Result<PathBuf> {
    if path.file_name().is_some() {
        return Ok(path.components().collect());
    }
    // The current folder has a name even where the folders above it cannot be searched.
    let is_current = path.components().eq([Component::CurDir]);
    let named = if is_current { std::env::current_dir() } else { path.canonicalize() };
    named.with_context(|| format!("{}: cannot open", escape_for_terminal(path)))
}
