//! `huff list`

use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Context, Result};
use huff::internal::listing::{self, CodeFields, Item, Summary};
use huff::{Decoder, Options};
use serde_json::{Value, json};

use crate::args::List;
use crate::files::input::{Access, Input, Rereadable};
use crate::files::{batch, label_error, table};
use crate::folder::members::{self, Kind, Member};
use crate::os::path_from_bytes;
use crate::report::{Sizes, print};
use crate::text::{escape_for_terminal, escape_invalid_utf8, json_line};

pub fn run(args: &List) -> Result<ExitCode> {
    let options = table::add(Options::new(), args.table.as_deref())?;
    let (mut total, mut listed) = (Sizes::default(), 0);
    let status = batch::for_each(batch::or_stdin(&args.files).into_iter().map(Ok), |path| {
        let began = Instant::now();
        let mut input = Input::open_compressed(&path, Access::Read)?;
        let label = input.label.clone();
        let mut reader = input.rereadable()?;
        let start = reader.stream_position()?;
        let summary = listing::list(&mut reader, None).context(label.clone())?;
        let sizes =
            Sizes { original: summary.original_bytes, compressed: summary.compressed_bytes };
        let mut archive =
            Archive { reader, start, label, summary, options: &options, verbose: args.verbose };
        if args.json {
            print(&json_line(&archive.extend_json(sizes.to_json(&path, began.elapsed()))?))?;
        } else {
            if listed == 0 {
                print(&format!(
                    "{:>14} {:>14} {:>10}  {:<9} name",
                    "original", "compressed", "ratio", "method"
                ))?;
            }
            archive.print(sizes, &path)?;
        }
        total += sizes;
        listed += 1;
        Ok(())
    });
    if listed > 1 && !args.json {
        print(&row(total, "", &format!("total of {listed} files")))?;
    }
    Ok(status)
}

fn row(sizes: Sizes, method: &str, name: &str) -> String {
    format!(
        "{:>14} {:>14} {:>8.1} %  {method:<9} {name}",
        sizes.original,
        sizes.compressed,
        100.0 * sizes.ratio()
    )
}

struct Archive<'a> {
    reader: Box<dyn Rereadable + 'a>,
    start: u64,
    label: String,
    summary: Summary,
    options: &'a Options,
    verbose: u8,
}

impl Archive<'_> {
    fn print(&mut self, sizes: Sizes, path: &Path) -> Result<()> {
        let header = &self.summary.header;
        let folder = if header.is_folder { " (folder)" } else { "" };
        let stored = header
            .name
            .as_deref()
            .map(|name| format!(" (stored name: {})", escape_for_terminal(path_from_bytes(name))));
        print(&row(
            sizes,
            self.summary.method,
            &format!("{}{folder}{}", escape_for_terminal(path), stored.unwrap_or_default()),
        ))?;
        self.for_each_member(|member| {
            let target = match &member.kind {
                Kind::Symlink(target) => format!(" -> {}", escape_for_terminal(target)),
                Kind::HardLink(target) => {
                    format!(" (hard link to {})", escape_for_terminal(target))
                }
                Kind::Folder => "/".to_owned(),
                Kind::File | Kind::Other => String::new(),
            };
            let (size, mode) = (member.size, member.mode);
            print(&format!(
                "{size:>14} {:>25}  {mode:04o}        {}{target}",
                "",
                escape_for_terminal(&member.path)
            ))
        })?;
        let detail = if self.verbose > 1 { Detail::CodeLengths } else { Detail::Headers };
        self.for_each_header(|item| {
            writeln!(io::stdout(), "{}", describe(item, detail)).map_err(huff::Error::Write)
        })
    }

    fn extend_json(&mut self, mut object: Value) -> Result<Value> {
        let Summary { method, frames, blocks, header, .. } = &self.summary;
        object["method"] = json!(method);
        object["frames"] = json!(frames);
        object["blocks"] = json!(blocks);
        object["name"] =
            json!(header.name.as_deref().map(|name| escape_invalid_utf8(path_from_bytes(name))));
        object["folder"] = json!(header.is_folder);
        if header.is_folder {
            let mut members = Vec::new();
            self.for_each_member(|member| {
                members.push(json!({ "path": escape_invalid_utf8(&member.path), "type": member.kind.name(), "bytes": member.size }));
                Ok(())
            })?;
            object["members"] = members.into();
        }
        if self.verbose > 0 {
            let mut headers = Vec::new();
            self.for_each_header(|item| {
                headers.push(item_json(item));
                Ok(())
            })?;
            object["headers"] = headers.into();
        }
        Ok(object)
    }

    fn for_each_member(&mut self, mut each: impl FnMut(&Member) -> Result<()>) -> Result<()> {
        if self.summary.header.is_folder {
            self.reader.seek(SeekFrom::Start(self.start))?;
            members::for_each(
                Decoder::new(&mut self.reader, self.options)?,
                &self.label,
                |member, _| each(member),
            )?;
        }
        Ok(())
    }

    fn for_each_header(&mut self, mut each: impl FnMut(Item) -> huff::Result<()>) -> Result<()> {
        if self.verbose > 0 {
            self.reader.seek(SeekFrom::Start(self.start))?;
            listing::list(&mut self.reader, Some(&mut each))
                .map_err(|error| label_error(error, &self.label, "standard output"))?;
        }
        Ok(())
    }
}

/// How much a verbose listing shows.
#[derive(Clone, Copy, PartialEq)]
enum Detail {
    Headers,
    CodeLengths,
}

fn describe(item: Item, detail: Detail) -> String {
    match item {
        Item::Frame { position, header } => {
            format!("  frame at {position}: {}", if header.is_folder { "folder" } else { "file" })
        }
        Item::Block { position, kind, offset, size, body_bytes } => {
            format!(
                "  block at {position}: {kind}, offset {offset}, original size {size}, body {body_bytes} bytes"
            )
        }
        Item::Span { size, filter, lead, delta_planes } => {
            let lead =
                if lead > 0 { format!(", words start at byte {lead}") } else { String::new() };
            let deltas = if delta_planes.is_empty() {
                String::new()
            } else {
                format!(", delta on planes {delta_planes:?}")
            };
            format!("    span: size {size}, filter {filter}{lead}{deltas}")
        }
        Item::Matches { size, matches, literals, raw_bytes } => {
            format!(
                "    span: size {size}, {matches} matches, {literals} literals, {raw_bytes} raw bytes"
            )
        }
        Item::Records { size, layout, .. } => format!("    span: size {size}, {layout}"),
        Item::Index { position, entries_bytes } => {
            format!("  index at {position}: entries in {entries_bytes} bytes")
        }
        Item::Section { plane, stream, coding, size, payload_bytes, code } => {
            let stream = stream.unwrap_or_else(|| format!("plane {plane}"));
            let mut line = format!(
                "      section: {stream}, {coding}, original size {size}, payload {payload_bytes} bytes"
            );
            if let Some(CodeFields { pad_bits, source, table_bytes, lengths }) = code {
                line += &format!(", pad bits {pad_bits}, {source}");
                if let Some(lengths) = lengths {
                    line += &format!(", code lengths in {table_bytes} bytes");
                    for (row, lengths) in
                        lengths.chunks(16).enumerate().filter(|_| detail == Detail::CodeLengths)
                    {
                        line += &format!("\n        {:02x}:", 16 * row);
                        line.extend(lengths.iter().map(|length| format!("{length:3}")));
                    }
                }
            }
            line
        }
    }
}

fn item_json(item: Item) -> Value {
    match item {
        Item::Frame { position, header } => {
            json!({ "type": "frame", "position": position, "folder": header.is_folder })
        }
        Item::Block { position, kind, offset, size, body_bytes } => {
            json!({ "type": "block", "position": position, "kind": kind, "offset": offset, "size": size, "body_bytes": body_bytes })
        }
        Item::Span { size, filter, lead, delta_planes } => {
            json!({ "type": "span", "size": size, "filter": filter, "lead": lead, "delta_planes": delta_planes, "model": "planes" })
        }
        // Scripts expect every span to have the keys of a filter.
        Item::Matches { size, matches, literals, raw_bytes } => {
            json!({ "type": "span", "size": size, "filter": "none", "lead": 0, "delta_planes": [], "model": "matches", "matches": matches, "literals": literals, "raw_bytes": raw_bytes })
        }
        Item::Records { size, record_bytes, layout } => {
            json!({ "type": "span", "size": size, "filter": "none", "lead": 0, "delta_planes": [], "model": "records", "record_bytes": record_bytes, "layout": layout })
        }
        Item::Index { position, entries_bytes } => {
            json!({ "type": "index", "position": position, "entries_bytes": entries_bytes })
        }
        Item::Section { plane, stream, coding, size, payload_bytes, code } => {
            let mut object = json!({ "type": "section", "plane": plane, "coding": coding, "size": size, "payload_bytes": payload_bytes });
            if let Some(code) = code {
                object["pad_bits"] = json!(code.pad_bits);
                object["table_bytes"] = json!(code.table_bytes);
                object["code_lengths"] =
                    json!(code.lengths.as_deref().map(|lengths| lengths.as_slice()));
            }
            if let Some(stream) = stream {
                object["stream"] = json!(stream);
            }
            object
        }
    }
}
