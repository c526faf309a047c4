//! `--long`

use crate::samples::{self, MIB};
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn files_pipes_and_folders_need_no_flag_to_decompress() {
    let sandbox = Sandbox::with("noise", &samples::noise(3 * MIB));
    sandbox.ok("cat noise noise >twice; huff c --long twice
         huff d -c twice.huf | cmp - twice
         cat twice | huff --long=30 -T3 | tee piped | huff -d --long | cmp - twice
         cmp piped twice.huf
         huff d --range 4M:1K twice.huf | cmp - <(tail -c +1048577 noise | head -c 1024)
         mkdir dir; cp noise dir/a; cp noise dir/b; huff c -1 --long=64M dir
         huff d dir.huf -o out; diff -r dir out
         huff d dir.huf -c --member b | cmp - noise");
    assert!(["twice.huf", "dir.huf"].iter().all(|name| sandbox.read(name).len() < 3 * MIB + 9000));
    assert_has(
        sandbox.ok("huff list -v twice.huf").text(),
        &["far repeats within 1.00 GiB", "citing"],
    );
    assert_eq!(sandbox.ok("huff list --json dir.huf").json()[0]["window_bytes"], 64 * MIB);
}

#[test]
fn a_window_over_the_limit_is_refused() {
    let sandbox = Sandbox::with("huge.huf", b"\x89HUF\x01\x10\x80\x80\x80\x80\x80\x01");
    sandbox.fails("huff d huge.huf", &["limit of 16 GiB"]);
    for flags in ["--long=17G", "--long=5", "--long --classic"] {
        assert_has(&sandbox.exits(2, &format!("huff c {flags} huge.huf")).stderr, &["--long"]);
    }
}
