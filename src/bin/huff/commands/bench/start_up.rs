//! Telling when the time of a process is mostly that of starting it.

use super::results::{FileRow, Results};
use crate::text::{escape_for_terminal, first_few};

/// Names the files for which starting some entry is half of its time or more, if there are any.
pub fn caution(results: &Results) -> Option<String> {
    let is_too_small = |file: &&FileRow| {
        file.measured.iter().zip(&results.settings).any(|(measured, settings)| {
            settings.start_up.is_some_and(|idle| {
                measured.compress <= 2 * idle.compress || measured.decompress <= 2 * idle.decompress
            })
        })
    };
    let small: Vec<_> = results.files.iter().filter(is_too_small).collect();
    (!small.is_empty()).then(|| {
        format!(
            "So small that an entry's time is mostly its start-up: {}.\n\
             The sizes hold, but compare speeds on larger files.",
            first_few(small.iter().map(|file| escape_for_terminal(&file.path)))
        )
    })
}
