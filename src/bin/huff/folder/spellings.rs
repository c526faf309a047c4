//! Keeping apart the members whose paths differ only in case, on a system that does not.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::os;

/// How each path was first spelt, by its capitals.
#[derive(Default)]
pub struct Spellings(HashMap<String, PathBuf>);

impl Spellings {
    /// Says why not, if `path` or a folder above it has come before in another spelling.
    pub fn admit(&mut self, path: &Path) -> Option<&'static str> {
        let mut way = PathBuf::new();
        let is_taken = |name| {
            way.push(name);
            let capitals = way.to_string_lossy().to_uppercase();
            *self.0.entry(capitals).or_insert_with(|| way.clone()) != way
        };
        (os::IGNORES_CASE && path.iter().any(is_taken))
            .then_some("its name differs from an earlier one only in case")
    }
}
