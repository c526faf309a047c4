//! `huff -l`: one row for each file, in the columns that scripts expect of gzip.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context, Result};
use huff::Options;
use huff::internal::listing::Summary;

use super::date::Date;
use crate::args::List;
use crate::files::input::Input;
use crate::files::sources::{self, Source, Wanted};
use crate::files::transfer;
use crate::messages::{self, Verbosity, print};
use crate::os::path_from_bytes;
use crate::report::Sizes;
use crate::text::escape_for_terminal;

const TITLES: &str = "         compressed        uncompressed  ratio uncompressed_name";
/// What `-v` puts before those.
const VERBOSE_TITLES: &str = "method  crc     date  time  ";
/// What gzip shows for a checksum that it cannot know.
const UNKNOWN_CRC: u32 = u32::MAX;

pub fn run(args: &List, uses_stored_name: bool, options: &Options) -> Result<()> {
    let (is_verbose, is_quiet) = (args.verbose > 0, messages::verbosity() == Verbosity::Quiet);
    let verbose_titles = if is_verbose { VERBOSE_TITLES } else { "" };
    let (mut total, mut needs_titles) = (Sizes::default(), !is_quiet);
    let found = sources::find(&args.files, &args.search, Wanted::Archives);
    messages::for_each(found, |Source { path, .. }| {
        let (mut input, summary) = super::summarize(&path)?;
        let cells = || verbose_cells(&mut input, &summary, uses_stored_name, options);
        let start = is_verbose.then(cells).transpose()?;
        let stored = summary.header.name.as_deref().filter(|_| uses_stored_name);
        let name = escape_for_terminal(restored_name(&input, stored, args));
        // A folder counts as its tar stream, which is what `-dc` gives.
        let sizes = Sizes::of_file(summary.original_bytes, summary.compressed_bytes);
        total += sizes;
        if std::mem::take(&mut needs_titles) {
            print(&format!("{verbose_titles}{TITLES}"))?;
        }
        print(&row(&start.unwrap_or_default(), sizes, &name))
    });
    // gzip counts the arguments, and not what `-r` finds under them.
    if args.files.len() > 1 && total.original > 0 && !is_quiet {
        print(&row(&" ".repeat(verbose_titles.len()), total, "(totals)"))?;
    }
    Ok(())
}

fn row(start: &str, sizes: Sizes, name: &str) -> String {
    let saved = 100.0 * sizes.saved();
    format!("{start}{:19} {:19} {saved:5.1}% {name}", sizes.compressed, sizes.original)
}

fn restored_name(input: &Input, stored: Option<&[u8]>, args: &List) -> PathBuf {
    let stored = stored.and_then(|name| path_from_bytes(name).file_name().map(PathBuf::from));
    match stored.or_else(|| args.search.suffix.stem_of(&input.path)) {
        Some(name) => input.path.with_file_name(name),
        None if input.is_stdin() => "stdout".into(),
        None => input.path.clone(),
    }
}

fn verbose_cells(
    input: &mut Input,
    summary: &Summary,
    uses_stored_time: bool,
    options: &Options,
) -> Result<String> {
    let stored = summary.header.modified.filter(|_| uses_stored_time);
    let time = stored.or_else(|| input.attributes()?.modified().ok());
    let date = Date::from(time.unwrap_or_else(SystemTime::now)).in_short();
    let crc = crc_of_original(input, options).with_context(|| input.label.clone())?;
    Ok(format!("{:5.5} {crc:08x} {date} ", summary.method))
}

/// The headers have a checksum for each block and none for the whole, so this decodes the file.
fn crc_of_original(input: &mut Input, options: &Options) -> huff::Result<u32> {
    input.restart();
    let mut crc = Crc::default();
    match transfer::decode_all(&mut input.decoder(options)?, &mut crc) {
        Err(huff::Error::TableNeeded { .. } | huff::Error::BaseNeeded { .. }) => Ok(UNKNOWN_CRC),
        decoded => decoded.map(|()| crc.0.finalize()),
    }
}

#[derive(Default)]
struct Crc(crc32fast::Hasher);

impl Write for Crc {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
