//! Warning of what an output lacks, without a line for every file of a tree.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::messages::warn;

/// For each kind of loss: the first file that it befell, why, and how many more times it came.
#[derive(Default)]
pub struct Losses(BTreeMap<&'static str, (PathBuf, io::Error, usize)>);

impl Losses {
    pub fn add(&mut self, path: &Path, loss: &'static str, cause: io::Error) {
        let known = self.0.entry(loss).and_modify(|(.., more)| *more += 1);
        known.or_insert_with(|| (path.to_owned(), cause, 0));
    }

    /// Warns of each kind, and returns whether nothing was lost.
    pub fn report(&self) -> bool {
        for (loss, (path, cause, more)) in &self.0 {
            let more =
                if *more > 0 { format!(" (and {more} more like it)") } else { String::new() };
            // A cause may quote an archive's own bytes.
            let cause = crate::text::escape_for_terminal(cause.to_string());
            warn(path, &format!("{loss}: {cause}{more}"));
        }
        self.0.is_empty()
    }
}

/// Some file systems have no modes or times, which is no reason to withhold the data.
pub fn warn_of_attributes(path: &Path, refusal: &io::Error) {
    warn(path, &format!("cannot set its mode or time: {refusal}"));
}
