//! A first word that names no file, and was likely meant as a command.

/// What to type, and what other archivers call it.
const VERBS: [(&str, &str); 9] = [
    ("compress", "a add append archive create deflate gzip pack tar update zip"),
    (
        "decompress",
        "e expand extract gunzip inflate restore unarchive uncompress unpack untar unzip x",
    ),
    ("decompress -c", "cat print zcat"),
    ("decompress --salvage", "fix recover repair"),
    ("list", "contents info inspect ls show stat view"),
    ("test", "check validate verify"),
    ("bench", "benchmark"),
    ("--version", "version"),
    ("--help", "delete help remove rename"),
];

/// Like the commands, these are known when mistyped. A slip in a shorter or more common word would
/// often be some file's name.
const MISTYPED_VERBS: [&str; 3] = ["extract", "uncompress", "unpack"];

/// What follows `huff` to do what `word` asks.
pub fn meant_by<'a>(word: &str, commands: &'a clap::Command) -> Option<&'a str> {
    let word = word.to_lowercase();
    // Such as test1 or list.c.
    if !word.chars().all(|letter| letter.is_ascii_alphabetic()) {
        return None;
    }
    of_verb(&word).or(of_tar_letters(&word)).or_else(|| nearest(&word, commands))
}

fn of_verb(word: &str) -> Option<&'static str> {
    let found = VERBS.iter().find(|(_, verbs)| verbs.split(' ').any(|verb| verb == word));
    found.map(|&(command, _)| command)
}

/// tar's options with no dash, as in `xvf`.
fn of_tar_letters(word: &str) -> Option<&'static str> {
    let (mode, options) = word.split_at_checked(1)?;
    let is_bundle = options.contains('f') && options.chars().all(|letter| "fjpvz".contains(letter));
    let modes = [("c", "compress"), ("x", "decompress"), ("t", "list")];
    modes.into_iter().find(|&(letter, _)| is_bundle && letter == mode).map(|(_, command)| command)
}

fn nearest<'a>(word: &str, commands: &'a clap::Command) -> Option<&'a str> {
    let distance = |name: &str| match word.len() {
        3.. if name.starts_with(word) => Some(0),
        // One slip in three letters.
        _ => Some(strsim::osa_distance(word, name)).filter(|&slips| slips <= name.len() / 3),
    };
    let names = commands.get_subcommands().map(clap::Command::get_name).chain(MISTYPED_VERBS);
    let near = names.filter_map(|name| Some((distance(name)?, of_verb(name).unwrap_or(name))));
    near.min().map(|(_, command)| command)
}
