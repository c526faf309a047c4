//! A first word that names no file, and was likely meant as a command.

/// What to type, and what other archivers call it.
const VERBS: [(&str, &str); 9] = [
    ("compress", "a add append archive create deflate gzip pack tar update zip"),
    (
        "decompress",
        "e expand extract gunzip inflate restore unarchive uncompress unpack untar unzip x",
    ),
    ("decompress -c", "cat print zcat"),
    ("decompress --salvage", "fix recover repair salvage"),
    ("list", "contents info inspect ls show stat view"),
    ("test", "check validate verify"),
    ("bench", "benchmark"),
    ("--version", "version"),
    ("--help", "delete help remove rename"),
];

/// Like the commands, these are known when mistyped. A slip in a shorter or more common word would
/// often be some file's name.
const MISTYPED_VERBS: [&str; 3] = ["extract", "uncompress", "unpack"];

/// What one does to a file, and programs that do it, for which huff has no command. Words that are
/// far more often the names of files, such as `log` and `report`, are left out.
const OTHER_VERBS: &str = include_str!("other_verbs.txt");

/// Programs that read text, and would be given it through a pipe.
const READERS: &str = "ag egrep fgrep grep head less more rg tac tail";

/// These make one verb of another, as in `unlock`, `repack` and `zless`.
const PREFIXES: [&str; 9] = ["un", "de", "re", "en", "auto", "z", "bz", "xz", "zstd"];

/// What to tell someone whose first `word` names no file, if it was likely meant as a command.
///
/// A verb for which huff has no command counts only if it `has_operands`. By itself it does no harm,
/// and is reported as the missing file that it may be.
pub fn advice_on(word: &str, has_operands: bool, commands: &clap::Command) -> Option<String> {
    let word = word.to_lowercase();
    // Unlike test1 or list.c.
    let letters = word.chars().all(|letter| letter.is_ascii_alphabetic()).then_some(&word);
    let suggest = |command: &str| format!("did you mean `huff {command}`?");
    let known = letters.and_then(|word| of_verb(word).or(of_tar_letters(word))).map(suggest);
    known
        .or_else(|| of_other_verb(&word, commands).filter(|_| has_operands))
        .or_else(|| nearest(letters?, commands).map(suggest))
}

fn of_other_verb(word: &str, commands: &clap::Command) -> Option<String> {
    // A word such as list-files goes by its first part, unlike backup-2024.
    let (first, rest) = word.split_once('-').unwrap_or((word, ""));
    if !rest.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '-') {
        return None;
    }
    let stems = || PREFIXES.iter().filter_map(|prefix| first.strip_prefix(prefix)).chain([first]);
    let is_in = |list: &str, stem: &str| list.split_ascii_whitespace().any(|verb| verb == stem);
    if let Some(reader) = stems().find(|stem| is_in(READERS, stem)) {
        return Some(format!("to read an archive, try `huff decompress -c FILE | {reader}`"));
    }
    let is_ours = |stem: &str| {
        // A single letter is too little to go by in a longer word.
        stem.len() > 1 && (of_verb(stem).is_some() || commands.find_subcommand(stem).is_some())
    };
    let verb = stems().find(|stem| is_in(OTHER_VERBS, stem) || is_ours(stem))?;
    Some(match verb.ends_with("crypt") {
        true => "huff does not encrypt or decrypt, so use it with age or gpg".to_owned(),
        false => "`huff --help` lists the commands".to_owned(),
    })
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
