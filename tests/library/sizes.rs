//! No change may make a sample larger, at any level.

use std::fs;

use huff::Options;

use crate::samples::{self, testdata};

/// The sample files, and generated ones that are long enough for every model and several spans.
fn originals() -> Vec<(String, Vec<u8>)> {
    const LEN: usize = 300_000;
    let generated = [
        ("text", samples::text(LEN)),
        ("log", samples::log(LEN)),
        ("weights", samples::weights(LEN, 2)),
        ("walk", samples::walk(LEN, 2, 300.0)),
        ("pixels", samples::pixels(LEN)),
        ("prices", samples::prices(LEN / 12)),
        ("noise", samples::noise(LEN)),
        ("mixed", samples::mixed(3 * LEN)),
    ];
    let mut originals = generated.map(|(name, bytes)| (name.to_owned(), bytes)).to_vec();
    for entry in fs::read_dir(testdata("samples")).unwrap().map(Result::unwrap) {
        // The README has people compress a sample where it lies.
        if entry.path().extension().is_none_or(|suffix| suffix != "huf") {
            originals
                .push((entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap()));
        }
    }
    originals
}

fn size(original: &[u8], options: Options) -> usize {
    huff::compress(original, &options).unwrap().len()
}

#[test]
fn no_sample_grows_at_any_level() {
    let limits = fs::read_to_string(testdata("sizes.txt")).unwrap();
    let mut grown = Vec::new();
    for (name, original) in originals() {
        let sizes: Vec<_> =
            (0..=9).map(|level| size(&original, Options::new().level(level))).collect();
        let line = limits.lines().find_map(|line| line.strip_prefix(&format!("{name} ")));
        let limits = line.unwrap_or_default().split(' ').filter_map(|limit| limit.parse().ok());
        if sizes.iter().zip(limits).filter(|&(&size, limit): &(_, usize)| size <= limit).count()
            < sizes.len()
        {
            grown.push(sizes.iter().fold(name, |line, size| format!("{line} {size}")));
        }
    }
    assert!(grown.is_empty(), "these are over their lines in sizes.txt:\n{}", grown.join("\n"));
}

#[test]
fn best_is_smaller_than_the_default_on_text_logs_and_sound() {
    let chord = fs::read(testdata("samples/chord.wav")).unwrap();
    for original in [samples::text(100_000), samples::log(100_000), chord] {
        let [default, best] = [false, true].map(|best| size(&original, Options::new().best(best)));
        assert!(best < default - default / 50, "{best} against {default}");
    }
}
