//! Globs as tar reads them: a wildcard matches a slash too, and a folder stands for all in it.

mod bracket;
mod glob;

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use self::glob::Glob;

pub struct Pattern {
    /// A name with brackets or a star in it can be given as it is.
    literal: PathBuf,
    glob: Option<Glob>,
}

impl Pattern {
    pub fn new(pattern: &Path) -> Self {
        let text = as_text(pattern);
        let glob = text.contains(['*', '?', '[', '\\']).then(|| Glob::new(&text));
        Self { literal: pattern.components().collect(), glob }
    }

    /// Whether it matches `path` from its start, up to its end or to a slash.
    pub fn covers(&self, path: &Path) -> bool {
        let matches = |glob: &Glob| !path.as_os_str().is_empty() && glob.covers(&as_text(path));
        path.starts_with(&self.literal) || self.glob.as_ref().is_some_and(matches)
    }

    /// Names a part that can match nothing.
    pub fn flaw(&self) -> Option<String> {
        self.glob.as_ref()?.flaw()
    }
}

/// Bytes that are not UTF-8 become characters for private use, so that they stay distinct.
fn as_text(path: &Path) -> String {
    const PRIVATE_USE: u32 = 0x10_FE00;
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text += chunk.valid();
        let stray = chunk.invalid().iter();
        text.extend(stray.filter_map(|&byte| char::from_u32(PRIVATE_USE + u32::from(byte))));
    }
    if MAIN_SEPARATOR == '/' { text } else { text.replace(MAIN_SEPARATOR, "/") }
}

/// The values of `--exclude`.
#[derive(Default)]
pub struct Exclusions(Vec<Pattern>);

impl Exclusions {
    pub fn new(patterns: &[PathBuf]) -> Self {
        let given = patterns.iter().filter(|pattern| !pattern.as_os_str().is_empty());
        Self(given.map(|pattern| Pattern::new(pattern)).collect())
    }

    /// An exclusion may also start after any slash of the path.
    pub fn cover(&self, path: &Path) -> bool {
        let tails = || {
            std::iter::successors(Some(path.iter()), |tail| {
                let mut rest = tail.clone();
                rest.next().map(|_| rest)
            })
        };
        self.0.iter().any(|pattern| tails().any(|tail| pattern.covers(tail.as_path())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exclusions_mean_what_they_do_to_tar() {
        let covers =
            |pattern: &str, path| Exclusions::new(&[pattern.into()]).cover(Path::new(path));
        for pattern in ["*.o", "b", "b/", "a/b", "a*o", "b/c.?", "**.o", "[^x].o", "c\\.o", "./a"] {
            assert!(covers(pattern, "./a/b/c.o"), "{pattern}");
        }
        for pattern in ["", "c", ".o", "/a", "a/c.o", "[!c].o", "\\*.o", "{c,d}.o", "[", "*.O"] {
            assert!(!covers(pattern, "./a/b/c.o"), "{pattern}");
        }
        assert!(covers("x[1]", "a/x[1]") && covers("[", "a/["));
        assert!(covers("?//./b/", "a/b/c") && covers("a[/./]b", "a.b"));
        assert!(covers("[[:upper:]][а-я]?", "Éя€") && !covers("[[:punct:][:digit:]]", "é"));
    }
}
