//! `--extreme`

use crate::samples;
use crate::sandbox::{Sandbox, assert_has, has};

#[test]
fn every_spelling_gives_one_file_that_is_smaller_than_level_9() {
    let sandbox = Sandbox::with("text", &samples::text(60_000));
    sandbox.ok("huff c --extreme text; huff -9c text >best
         for flags in -e -9e '-e -1'; do huff -c $flags text | cmp - text.huf; done
         huff -dce text.huf | cmp - text");
    assert!(sandbox.read("text.huf").len() < sandbox.read("best").len());
    assert_has(sandbox.ok("huff list -v text.huf").text(), &["block sorting", "ranks"]);
    assert_has(&sandbox.exits(2, "huff -e --classic text").stderr, &["--extreme"]);
}

#[test]
fn a_listing_shows_machine_code() {
    let sandbox = Sandbox::with("program", &samples::program(60_000, true));
    assert_has(
        sandbox.ok("huff <program | huff list -v").text(),
        &["program: size 60000", "arm64"],
    );
}

#[test]
fn bench_compares_it_with_xz_and_bzip2() {
    if has("xz") && has("bzip2") {
        let sandbox = Sandbox::with("text", &samples::text(20_000));
        let rows =
            sandbox.ok("huff -e text; huff bench --json --compare extreme,xz,bzip2 text").json();
        assert!(rows.len() == 3 && rows[0]["compressed_bytes"] == sandbox.read("text.huf").len());
    }
}

#[test]
fn explain_sorts_a_short_text() {
    let sandbox = Sandbox::new();
    assert_has(sandbox.ok("huff explain --text banana").text(), &["block sorting", "\"annbaa\""]);
    let sorting = &sandbox.ok("huff explain --json --text banana").json()[0]["sorting"];
    assert_eq!(sorting["ranks"], serde_json::json!([0, 2, 0, 2, 2, 0]));
}
