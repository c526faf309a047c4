//! `huff list`

mod date;
mod gzip;
mod headers;
mod members;
mod spool;

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};
use headers::Detail;
use huff::Options;
use huff::internal::listing::{self, Item, Summary};
use serde_json::json;
use spool::Spool;

use crate::args::{Columns, List, Listing};
use crate::files::base::BaseFile;
use crate::files::input::{Access, Input};
use crate::files::sources::{self, Source, Wanted};
use crate::files::{label_error, table, trailing};
use crate::folder::read::{self, Unread};
use crate::messages::{self, CANNOT_PRINT, Standard, Verbosity, print, warn};
use crate::os::path_from_bytes;
use crate::report::Sizes;
use crate::text::{escape_for_terminal, escape_invalid_utf8, json_line};

pub fn run(Listing { list: args, columns, .. }: &Listing) -> Result<()> {
    let mut options = table::add(Options::new(), args.table.as_deref())?;
    if let Some(base) = BaseFile::open(args.base.as_deref())? {
        options = base.add_to(options, false);
    }
    if args.verbose > 0 {
        messages::set_verbosity(Verbosity::Verbose);
    }
    if let Columns::Gzip { uses_stored_name } = *columns
        && !args.json
    {
        return gzip::run(args, uses_stored_name, &options);
    }
    let (mut total, mut listed) = (Sizes::default(), 0);
    messages::for_each(
        sources::find(&args.files, &args.search, Wanted::Archives),
        |Source { path, .. }| {
            let archive = Archive::read(&path, args, &options)?;
            if listed == 0 && !args.json {
                print(&format!(
                    "{:>14} {:>14} {:>10}  {:<9} name",
                    "original", "compressed", "ratio", "method"
                ))?;
            }
            total += archive.sizes;
            listed += 1;
            if args.json { archive.print_json() } else { archive.print() }
        },
    );
    if listed > 1 && !args.json {
        print(&row(total, "", &format!("total of {listed} files")))?;
    }
    Ok(())
}

fn row(sizes: Sizes, method: &str, name: &str) -> String {
    let ratio = 100.0 * sizes.ratio();
    format!("{:>14} {:>14} {ratio:>8.1} %  {method:<9} {name}", sizes.original, sizes.compressed)
}

/// Opens an archive so that it can be read again, and adds up its headers.
fn summarize(path: &Path) -> Result<(Input, Summary)> {
    let mut input = Input::open_compressed(path, Access::Read)?;
    input.make_rereadable()?;
    let summary = listing::list(&mut input, None).or_else(|error| {
        trailing::accept_padding_in(&mut input, error)?;
        input.restart();
        listing::list(&mut input, None)
    });
    let summary = summary.with_context(|| input.label.clone())?;
    Ok((input, summary))
}

struct Archive {
    input: Input,
    began: Instant,
    summary: Summary,
    sizes: Sizes,
    /// They come after the sizes, which only they add up to.
    members: Spool,
    verbose: u8,
}

impl Archive {
    fn read(path: &Path, args: &List, options: &Options) -> Result<Self> {
        let began = Instant::now();
        let (mut input, summary) = summarize(path)?;
        let mut sizes = Sizes::of_file(summary.original_bytes, summary.compressed_bytes);
        let (mut members, is_dated) = (Spool::new(), args.verbose > 0);
        if summary.header.is_folder && summary.base.is_some() && args.base.is_none() {
            warn(path, "its members can be listed only with --base");
        } else if summary.header.is_folder {
            input.restart();
            sizes = read::for_each(input.decoder(options)?, Unread::Pass, |member, _| match args
                .json
            {
                true => add_to_array(&mut members, &members::json(member, is_dated)),
                false => members.add(&members::line(member, is_dated)),
            })?;
        }
        Ok(Self { input, began, summary, sizes, members, verbose: args.verbose })
    }

    fn print(mut self) -> Result<()> {
        let header = &self.summary.header;
        let mut name = escape_for_terminal(&self.input.path);
        name += if header.is_folder { " (folder)" } else { "" };
        if let Some(stored) = &header.name {
            name += &format!(" (stored name: {})", escape_for_terminal(path_from_bytes(stored)));
        }
        if let Some((size, stored)) = &self.summary.base {
            let stored = stored.as_ref().map(|stored| escape_for_terminal(stored) + ", ");
            name += &format!(" (needs a base: {}{size} bytes)", stored.unwrap_or_default());
        }
        if let window @ 1.. = self.summary.window {
            name += &format!(" (far repeats within {})", indicatif::BinaryBytes(window));
        }
        print(&row(self.sizes, self.summary.method, &name))?;
        self.members.print()?;
        let detail = if self.verbose > 1 { Detail::CodeLengths } else { Detail::Headers };
        if self.verbose > 0 {
            for_each_header(&mut self.input, |item| {
                Standard::Output.write_all((headers::describe(item, detail) + "\n").as_bytes())
            })?;
        }
        Ok(())
    }

    /// The arrays can be long, so the object is put together as text.
    fn print_json(mut self) -> Result<()> {
        let Summary { method, frames, blocks, header, base, window, .. } = &self.summary;
        let mut object = self.sizes.to_json(&self.input.path, self.began.elapsed());
        object["method"] = json!(method);
        object["frames"] = json!(frames);
        object["blocks"] = json!(blocks);
        object["name"] =
            json!(header.name.as_deref().map(|name| escape_invalid_utf8(path_from_bytes(name))));
        object["folder"] = json!(header.is_folder);
        object["base"] =
            json!(base.as_ref().map(|(size, name)| json!({ "bytes": size, "name": name })));
        object["window_bytes"] = json!(window);
        let mut arrays = Vec::from_iter(header.is_folder.then_some(("members", self.members)));
        if self.verbose > 0 {
            let mut headers = Spool::new();
            for_each_header(&mut self.input, |item| {
                add_to_array(&mut headers, &json_line(&headers::to_json(item)))
                    .map_err(std::io::Error::other)
            })?;
            arrays.push(("headers", headers));
        }
        let mut text = json_line(&object);
        text.pop();
        for (key, items) in arrays {
            write!(Standard::Output, "{text},\"{key}\":[").context(CANNOT_PRINT)?;
            items.print()?;
            text = "]".to_owned();
        }
        print(&(text + "}"))
    }
}

fn add_to_array(array: &mut Spool, item: &str) -> Result<()> {
    array.add(if array.is_empty() { "" } else { "," })?;
    array.add(item)
}

fn for_each_header(
    input: &mut Input,
    mut each: impl FnMut(Item) -> std::io::Result<()>,
) -> Result<()> {
    input.restart();
    let listed =
        listing::list(&mut *input, Some(&mut |item| each(item).map_err(huff::Error::Write)));
    listed.map(drop).map_err(|error| label_error(error, &input.label, "standard output"))
}
