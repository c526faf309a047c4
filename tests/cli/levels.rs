//! The compression level, in all its spellings.

use huff::{Filter, Options};

use crate::samples;
use crate::sandbox::{Sandbox, assert_has};

fn text() -> Vec<u8> {
    samples::text(100_000)
}

fn at_level(level: u8) -> Vec<u8> {
    huff::compress(&text(), &Options::new().level(level)).unwrap()
}

#[test]
fn every_spelling_gives_the_bytes_of_its_level() {
    let sandbox = Sandbox::with("text", &text());
    let expected: Vec<_> = (0..=9).map(at_level).collect();
    let check = |flags: &str, level: usize| {
        for script in [format!("huff c -c {flags} text"), format!("huff {flags} <text")] {
            assert!(sandbox.ok(&script).stdout == expected[level], "{script}: not level {level}");
        }
    };
    for level in 0..=9 {
        check(&format!("-{level}"), level);
        check(&format!("--level {level}"), level);
    }
    let named = [("", 3), ("--fast", 1), ("--best", 9), ("-H", 0), ("--huffman", 0)];
    let last_wins = [
        ("-9 -1", 1),
        ("-1 -9", 9),
        ("-9 -0 -9", 9),
        ("--best -0", 0),
        ("-H --best", 9),
        ("--level 3 --fast", 1),
        ("-9 --level=0", 0),
        ("--level 0 --level 9", 9),
    ];
    let bundled = [("-9c", 9), ("-c9", 9), ("-9H", 0), ("-1c9", 9), ("-9T10", 9)];
    for (flags, level) in named.into_iter().chain(last_wins).chain(bundled) {
        check(flags, level);
    }
}

#[test]
fn a_higher_level_gives_a_smaller_file() {
    let sandbox = Sandbox::with("text", &text());
    let sizes = [0, 1, 9].map(|level| sandbox.ok(&format!("huff -{level} <text")).stdout.len());
    assert!(sizes[0] > sizes[1] && sizes[1] > sizes[2], "{sizes:?}");
}

#[test]
fn bench_and_filters_take_any_level() {
    let sandbox = Sandbox::with("text", &text());
    for level in [0, 1, 9] {
        let rows = sandbox.ok(&format!("huff bench --json -{level} text")).json();
        assert_eq!(rows[0]["compressed_bytes"], at_level(level).len());

        let options = Options::new().level(level).filter(Filter::Planes2);
        let packed = sandbox.ok(&format!("huff -{level} --filter planes2 <text")).stdout;
        assert!(packed == huff::compress(&text(), &options).unwrap(), "level {level}");
    }
}

#[test]
fn tar_can_pass_a_level_both_ways() {
    Sandbox::with("text", &text()).ok("tar -I 'huff -9' -cf all.tar.huf text
         mkdir out
         tar -I 'huff -9' -xf all.tar.huf -C out
         cmp text out/text
         huff -9 <text | huff -d -9 | cmp - text");
}

#[test]
fn digits_in_values_and_file_names_are_not_levels() {
    let sandbox = Sandbox::with("text", &text());
    sandbox.ok("huff c -9 -T10 text -o -10
         huff c -9 text -qo -11
         huff c -9 text --output -12
         huff c -9 text -o13
         cp text ./-19
         huff c -9 -- -19
         huff explain --text -10");
    let expected = at_level(9);
    for name in ["-10", "-11", "-12", "13", "-19.huf"] {
        assert!(sandbox.read(name) == expected, "{name}");
    }
}

#[test]
fn a_wrong_level_is_wrong_usage() {
    let sandbox = Sandbox::with("text", b"text");
    let refused = |flags: &str, words: &[&str]| {
        for command in ["c text", "bench text", "<text"] {
            assert_has(&sandbox.exits(2, &format!("huff {command} {flags}")).stderr, words);
        }
    };
    for flags in ["-19", "-10", "-00", "-f19", "-19f", "-19T2", "-T2 -19", "-19 --fast"] {
        refused(flags, &["is not a level", "-0 to -9"]);
    }
    for value in ["10", "-1", "x"] {
        refused(&format!("--level {value}"), &["invalid value", "--level"]);
    }
    for mode in ["--classic", "--adaptive"] {
        for level in ["-0", "-9", "--level 1", "--fast", "--best", "-H"] {
            refused(&format!("{mode} {level}"), &["cannot be used with", mode]);
            refused(&format!("{level} {mode}"), &["cannot be used with", mode]);
        }
    }
    assert_eq!(sandbox.names(), ["text"]);
}

#[test]
fn help_has_one_entry_for_the_digits() {
    for command in ["compress", "bench"] {
        let help = Sandbox::new().ok(&format!("huff {command} --help"));
        assert_has(help.text(), &["--level <N>", "-0 to -9", "--fast", "--best", "-H, --huffman"]);
        assert!(!help.text().contains("-5"), "{}", help.text());
    }
}
