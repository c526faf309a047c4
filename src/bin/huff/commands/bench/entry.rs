//! What is measured: a setting of huff, or another program.

use std::ffi::OsString;

use huff::internal::FILTERS;
use huff::{Filter, Mode, Options};

use crate::args::{Bench, MAX_LEVEL};

const DEFAULT_LEVEL: u8 = 3;

/// One item of `--compare`.
#[derive(Clone, PartialEq)]
pub enum Entry {
    Huff(Method),
    Rival { program: String, level: Option<i32> },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Level(u8),
    Extreme,
    Classic,
    Adaptive,
}

impl Entry {
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let own = match text.strip_prefix("huff:").unwrap_or(text).trim_start_matches('-') {
            "" => {
                return Err("expected a level, extreme, classic, adaptive, or a program".to_owned());
            }
            "huff" => Method::Level(DEFAULT_LEVEL),
            "fast" => Method::Level(1),
            "best" => Method::Level(MAX_LEVEL),
            "huffman" => Method::Level(0),
            "extreme" | "e" => Method::Extreme,
            "classic" => Method::Classic,
            "adaptive" => Method::Adaptive,
            level
                if text.starts_with("huff:") || level.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                let level = level.parse().ok().filter(|&level| level <= MAX_LEVEL);
                Method::Level(level.ok_or("huff's levels are 0 to 9")?)
            }
            _ => return Self::parse_rival(text),
        };
        Ok(Self::Huff(own))
    }

    fn parse_rival(text: &str) -> Result<Self, String> {
        let malformed = "expected PROGRAM or PROGRAM:LEVEL, such as gzip or zstd:3";
        let (program, level) = match text.split_once(':') {
            Some((program, level)) => (program, Some(level.parse().map_err(|_| malformed)?)),
            None => (text, None),
        };
        if program.is_empty() || program.contains(" -") {
            return Err(malformed.to_owned());
        }
        Ok(Self::Rival { program: program.to_owned(), level })
    }

    /// Those of `--compare`, each once, or else the one that the other flags ask for.
    pub fn all(args: &Bench) -> Vec<Self> {
        let flagged = match (args.coding.classic, args.coding.adaptive) {
            (true, _) => Method::Classic,
            (_, true) => Method::Adaptive,
            _ if args.coding.extreme => Method::Extreme,
            _ => Method::Level(args.coding.level.0.unwrap_or(DEFAULT_LEVEL)),
        };
        let is_new = |&(place, entry): &(usize, &Self)| !args.compare[..place].contains(entry);
        let listed = args.compare.iter().enumerate().filter(is_new).map(|(_, entry)| entry.clone());
        listed.chain(args.compare.is_empty().then_some(Self::Huff(flagged))).collect()
    }
}

impl Method {
    /// The filter, table, `--long` and `--rsyncable` of `args` go with a level only.
    pub fn options(self, args: &Bench) -> anyhow::Result<Options> {
        let plain = Options::new().threads(args.shared.threads);
        Ok(match self {
            Self::Level(level) => args.coding.apply(args.shared.options()?).level(level),
            Self::Extreme => args.coding.apply(args.shared.options()?).extreme(true),
            Self::Classic => plain.mode(Mode::Classic),
            Self::Adaptive => plain.mode(Mode::Adaptive),
        })
    }

    /// The same, as flags of `huff compress`.
    pub fn flags(self, args: &Bench) -> Vec<OsString> {
        let level = match self {
            Self::Level(level) => level.to_string(),
            Self::Extreme => "-extreme".to_owned(),
            Self::Classic => return vec!["--classic".into()],
            Self::Adaptive => return vec!["--adaptive".into()],
        };
        let forced = args.coding.filter.filter(|&filter| filter != Filter::Auto);
        let filter = FILTERS.iter().find(|&&(_, filter)| Some(filter) == forced);
        let mut flags = vec![format!("-{level}").into()];
        flags.extend(filter.map(|(name, _)| format!("--filter={name}").into()));
        flags.extend(args.coding.rsyncable.then(|| "--rsyncable".into()));
        let window = |size: Option<u64>| size.map(|size| format!("={size}")).unwrap_or_default();
        flags.extend(args.coding.long.map(|size| format!("--long{}", window(size)).into()));
        flags.extend(table_flag(args));
        flags
    }
}

pub fn table_flag(args: &Bench) -> Option<OsString> {
    let table = args.shared.table.as_ref()?;
    Some(["--table=".as_ref(), table.as_os_str()].into_iter().collect())
}
