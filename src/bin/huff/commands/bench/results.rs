//! All that was measured, by file and added up.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::contender::Settings;
use super::measurement::Measurement;
use crate::text::escape_invalid_utf8;

pub struct Results {
    pub settings: Vec<Settings>,
    /// Smallest first.
    pub files: Vec<FileRow>,
    /// Best ratio of the first entry first.
    pub types: Vec<TypeRow>,
}

pub struct FileRow {
    pub path: PathBuf,
    /// One for each of the settings.
    pub measured: Vec<Measurement>,
}

/// The files of one type, added up.
pub struct TypeRow {
    pub name: String,
    pub files: usize,
    pub measured: Vec<Measurement>,
}

impl Results {
    pub fn new(settings: Vec<Settings>, mut files: Vec<FileRow>) -> Self {
        files.sort_by_key(|file| file.measured[0].sizes.original);
        let mut groups: BTreeMap<String, Vec<&FileRow>> = BTreeMap::new();
        for file in &files {
            groups.entry(file.file_type()).or_default().push(file);
        }
        let add_up = |(name, files): (String, Vec<&FileRow>)| TypeRow {
            name,
            files: files.len(),
            measured: sums(settings.len(), files),
        };
        let mut types: Vec<_> = groups.into_iter().map(add_up).collect();
        types.sort_by(|a, b| b.measured[0].sizes.ratio().total_cmp(&a.measured[0].sizes.ratio()));
        Self { settings, files, types }
    }

    pub fn totals(&self) -> Vec<Measurement> {
        sums(self.settings.len(), &self.files)
    }

    /// Each file with each entry.
    pub fn by_file(&self) -> impl Iterator<Item = (&FileRow, Measurement, &Settings)> + Clone {
        self.files.iter().flat_map(|row| {
            row.measured
                .iter()
                .zip(&self.settings)
                .map(move |(&measured, settings)| (row, measured, settings))
        })
    }

    /// Each type with each entry.
    pub fn by_type(&self) -> impl Iterator<Item = (&TypeRow, Measurement, &Settings)> + Clone {
        self.types.iter().flat_map(|row| {
            row.measured
                .iter()
                .zip(&self.settings)
                .map(move |(&measured, settings)| (row, measured, settings))
        })
    }
}

fn sums<'a>(entries: usize, files: impl IntoIterator<Item = &'a FileRow>) -> Vec<Measurement> {
    let mut sums = vec![Measurement::default(); entries];
    for file in files {
        sums.iter_mut().zip(&file.measured).for_each(|(sum, &measured)| *sum += measured);
    }
    sums
}

impl FileRow {
    pub fn file_type(&self) -> String {
        let extension = self.path.extension().filter(|extension| !extension.is_empty());
        extension.map_or("(none)".to_owned(), |extension| {
            escape_invalid_utf8(extension.to_ascii_uppercase())
        })
    }
}
