//! Refusing two inputs that are one stream. The first to be read would leave nothing for the second,
//! which would then pass for an empty file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::{Command, Listing, is_dash};
use crate::files::{input, look_up, table};
use crate::os::{self, FileId};

const STANDARD_INPUT_PATHS: [&str; 3] = ["/dev/stdin", "/dev/fd/0", "/proc/self/fd/0"];

/// Something that a command reads.
#[derive(Clone, Copy)]
struct Named<'a> {
    role: &'static str,
    path: &'a Path,
}

/// What reading uses up, under whichever name.
#[derive(PartialEq, Eq, Hash)]
enum Stream {
    /// A pipe, socket or terminal.
    Known(FileId),
    /// Even if that is a regular file, its readers may share one position.
    StandardInput,
}

/// Says which two inputs of `command` are one stream, if any are.
pub fn find_shared_stream(command: &Command) -> Option<String> {
    let inputs = inputs_of(command);
    if inputs.len() < 2 {
        return None;
    }
    let mut seen = HashMap::new();
    inputs.into_iter().find_map(|later| {
        let earlier = seen.insert(stream_at(later.path)?, later)?;
        let [earlier, later] =
            [earlier, later].map(|Named { role, path }| format!("{role} ({})", input::label(path)));
        Some(format!("{earlier} and {later} are one stream, which can be read only once"))
    })
}

fn stream_at(path: &Path) -> Option<Stream> {
    match look_up(path).filter(|(metadata, _)| os::is_read_once(metadata)) {
        Some((_, id)) => Some(Stream::Known(id)),
        None => {
            let is_alias = STANDARD_INPUT_PATHS.iter().any(|alias| path == Path::new(alias));
            (is_dash(path) || is_alias).then_some(Stream::StandardInput)
        }
    }
}

fn inputs_of(command: &Command) -> Vec<Named<'_>> {
    let (files, base, table) = match (command, command.sources()) {
        (_, Some(sources)) => (&sources.files[..], &sources.base, &sources.shared.table),
        (Command::List(Listing { list, .. }), _) => (&list.files[..], &list.base, &list.table),
        (Command::Train(train), _) => (&train.files[..], &None, &None),
        (Command::Bench(bench), _) => (&bench.paths[..], &None, &bench.shared.table),
        (Command::Explain(explain), _) if explain.text.is_none() && explain.weights.is_none() => {
            (explain.file.as_slice(), &None, &explain.table)
        }
        _ => return Vec::new(),
    };
    let base = base.as_deref().map(|path| Named { role: "the base", path });
    let table = table.as_deref().filter(|name| !table::is_built_in(name) && !is_dash(name));
    let table = table.map(|path| Named { role: "the table", path });
    let files =
        files.iter().map(PathBuf::as_path).chain(files.is_empty().then_some(Path::new("-")));
    base.into_iter()
        .chain(table)
        .chain(files.map(|path| Named { role: "a source", path }))
        .collect()
}
