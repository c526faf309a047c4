//! The headers of blocks, spans and sections, as text and as JSON.

use huff::internal::listing::{CodeFields, Fact, Item};
use serde_json::{Value, json};

/// How much a verbose listing shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Headers,
    CodeLengths,
}

pub fn describe(item: Item, detail: Detail) -> String {
    match item {
        Item::Frame { position, header } => {
            format!("  frame at {position}: {}", if header.is_folder { "folder" } else { "file" })
        }
        Item::Block { position, kind, offset, size, body_bytes } => {
            format!(
                "  block at {position}: {kind}, offset {offset}, original size {size}, body {body_bytes} bytes"
            )
        }
        Item::Copies { size, bytes, cited } => {
            let offsets = Vec::from_iter(cited.iter().map(u64::to_string)).join(", ");
            let cites = if cited.is_empty() { "" } else { ", citing the blocks at offsets " };
            format!("    copies: size {size}, in {bytes} bytes with their patches{cites}{offsets}")
        }
        Item::Program { machine, start, size } => {
            format!("    program: size {size} from byte {start}, {machine} with absolute branches")
        }
        Item::Span { size, summary, .. } => format!("    span: size {size}, {summary}"),
        Item::Column { name, about, values: 0, bytes } => {
            format!("     {name}: {bytes} bytes for {about}")
        }
        Item::Column { name, about, values, bytes } => {
            let bits = 8.0 * bytes as f64 / values as f64;
            format!(
                "     {name}: {bytes} bytes for {values} values, {bits:.1} bits each, as {about}"
            )
        }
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

pub fn to_json(item: Item) -> Value {
    match item {
        Item::Frame { position, header } => {
            json!({ "type": "frame", "position": position, "folder": header.is_folder })
        }
        Item::Block { position, kind, offset, size, body_bytes } => {
            json!({ "type": "block", "position": position, "kind": kind, "offset": offset, "size": size, "body_bytes": body_bytes })
        }
        Item::Copies { size, bytes, cited } => {
            json!({ "type": "copies", "size": size, "bytes": bytes, "cited_offsets": cited })
        }
        Item::Program { machine, start, size } => {
            json!({ "type": "program", "machine": machine, "start": start, "size": size })
        }
        Item::Span { size, model, facts, .. } => {
            // Scripts expect every span to have the keys of a filter.
            let mut object = json!({ "type": "span", "size": size, "filter": "none", "lead": 0, "delta_planes": [], "model": model });
            for (key, fact) in facts {
                object[key] = match fact {
                    Fact::Number(number) => json!(number),
                    Fact::Numbers(numbers) => json!(numbers),
                    Fact::Text(text) => json!(text),
                };
            }
            object
        }
        Item::Column { name, about, values, bytes } => {
            json!({ "type": "column", "name": name, "about": about, "values": values, "bytes": bytes })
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
