//! The compression level, in all its spellings.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};

use super::words::{for_each_option, split_bundle};

pub const MAX_LEVEL: u8 = 9;

/// The ids of the flags `-0` to `-9`, by level.
const DIGITS: [&str; MAX_LEVEL as usize + 1] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The long flags that stand for a level: name, letter, level and help.
const NAMED: [(&str, Option<char>, u8, &str); 3] = [
    ("fast", None, 1, "Level 1: the fastest that finds repeats"),
    ("best", None, MAX_LEVEL, "Level 9: the smallest files short of --extreme"),
    (
        "huffman",
        Some('H'),
        0,
        "Level 0: Huffman coding and filters only, with no search for repeats; huff 1.0 opens these files",
    ),
];

const HELP: &str = "The level, also written -0 to -9: higher is smaller and slower to compress, \
                    and decompression is about as fast from 3 to 8 [default: 3]";

/// The level that was given last, if any was.
#[derive(Clone, Copy)]
pub struct Level(pub Option<u8>);

/// The id of each flag that takes no value, with its level.
fn flags() -> impl Iterator<Item = (&'static str, u8)> {
    DIGITS.into_iter().zip(0..).chain(NAMED.map(|(name, _, level, _)| (name, level)))
}

impl Args for Level {
    fn augment_args(command: Command) -> Command {
        let number = Arg::new("level")
            .long("level")
            .value_name("N")
            .value_parser(value_parser!(u8).range(..=i64::from(MAX_LEVEL)))
            .allow_negative_numbers(true)
            .help(HELP);
        let flag = |id| Arg::new(id).action(ArgAction::SetTrue);
        let named =
            NAMED.map(|(name, letter, _, help)| flag(name).long(name).short(letter).help(help));
        // The help of --level covers these.
        let digits = DIGITS.map(|digit| flag(digit).short(digit.chars().next()).hide(true));
        // Each overrides all the others, so only the last one given is left in the matches.
        command.args([number].into_iter().chain(named).chain(digits).map(|arg| {
            arg.overrides_with_all(flags().map(|(id, _)| id).chain(["level"]))
                .conflicts_with_all(["classic", "adaptive"])
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flagged = flags().find(|(id, _)| matches.get_flag(id)).map(|(_, level)| level);
        Ok(Self(flagged.or(matches.get_one("level").copied())))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = Self::from_arg_matches(matches)?.0.or(self.0);
        Ok(())
    }
}

/// The first bundle of flags that has two digits in a row, such as zstd's `-19`.
///
/// The parser takes that for `-1 -9`.
pub fn find_adjacent_digits(definition: &Command, words: &mut [OsString]) -> Option<OsString> {
    let refuse = |word: &mut OsString| {
        let text = word.to_string_lossy();
        let flags = split_bundle(definition, &text).0.as_bytes();
        let has_two = flags.windows(2).any(|pair| pair.iter().all(u8::is_ascii_digit));
        if has_two && !text.starts_with("--") { Err(word.clone()) } else { Ok(()) }
    };
    for_each_option(definition, words, refuse).err()
}
