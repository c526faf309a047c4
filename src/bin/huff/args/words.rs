//! The words of the command line as they were typed, of which the parser keeps no trace.

use std::ffi::OsString;

use clap::{Arg, Command};

/// An abbreviation that gzip takes for one of these means the same here, whatever else starts so.
const GZIP_OPTIONS: &str = "ascii best decompress fast force help keep license list name no-name \
    quiet recursive rsyncable silent stdout suffix synchronous test to-stdout uncompress verbose version";

/// Calls `each` with every word that is an option or a bundle of them, and so with no value or file.
/// It may change the word. `definition` says which options take a value.
pub fn for_each_option<Stop>(
    definition: &Command,
    words: &mut [OsString],
    mut each: impl FnMut(&mut OsString) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut words = words.iter_mut();
    while let Some(word) = words.next().filter(|word| *word != "--") {
        if !word.as_encoded_bytes().starts_with(b"-") {
            continue;
        }
        each(word)?;
        let text = word.to_string_lossy();
        let value_follows = match text.strip_prefix("--") {
            Some(name) => with_value(definition).any(|arg| arg.get_long() == Some(name)),
            None => split_bundle(definition, &text).1 == Some(""),
        };
        if value_follows {
            words.next();
        }
    }
    Ok(())
}

fn with_value(definition: &Command) -> impl Iterator<Item = &Arg> {
    definition.get_arguments().filter(|arg| arg.get_action().takes_values())
}

/// The flags of a bundle, and all after the first letter that takes a value, which is that value.
pub fn split_bundle<'a>(definition: &Command, bundle: &'a str) -> (&'a str, Option<&'a str>) {
    let takes_value = |letter| with_value(definition).any(|arg| arg.get_short() == Some(letter));
    bundle.split_once(takes_value).map_or((bundle, None), |(flags, value)| (flags, Some(value)))
}

/// Writes out each long option that is abbreviated. The error says which could be several.
pub fn expand_abbreviations(mut definition: Command, words: &mut [OsString]) -> Result<(), String> {
    // That adds --help and --version.
    definition.build();
    for_each_option(&definition, words, |word| {
        let bytes = word.as_encoded_bytes();
        let (option, value) =
            bytes.split_at(bytes.iter().position(|&byte| byte == b'=').unwrap_or(bytes.len()));
        let option = String::from_utf8_lossy(option).into_owned();
        let Some(start) = option.strip_prefix("--").filter(|start| !start.is_empty()) else {
            return Ok(());
        };
        match meanings(&definition, start)[..] {
            [] => {}
            [name] => {
                let value = crate::os::path_from_bytes(value);
                *word = format!("--{name}").into();
                word.push(value);
            }
            ref names => return Err(format!("'{option}' could be --{}", names.join(" or --"))),
        }
        Ok(())
    })
}

/// The long options that `start` may stand for, with one name for each.
fn meanings<'a>(definition: &'a Command, start: &str) -> Vec<&'a str> {
    let named = |fits: &dyn Fn(&str) -> bool| -> Vec<&str> {
        let name_of = |arg: &'a Arg| {
            let aliases = arg.get_all_aliases().unwrap_or_default();
            arg.get_long().into_iter().chain(aliases).find(|name| fits(name))
        };
        definition.get_arguments().filter_map(name_of).collect()
    };
    let exact = named(&|name| name == start);
    let of_gzip =
        named(&|name| name.starts_with(start) && GZIP_OPTIONS.split(' ').any(|own| own == name));
    let only = [exact, of_gzip].into_iter().find(|names| names.len() == 1);
    only.unwrap_or_else(|| named(&|name| name.starts_with(start)))
}
