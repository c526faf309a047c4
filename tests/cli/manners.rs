//! Behaving as a Unix tool should.

use crate::samples;
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn a_closed_pipe_ends_it_silently() {
    let sandbox = Sandbox::with("data", &samples::noise(8 << 20));
    for command in ["c -c data", "d -c data.huf"] {
        let ran = sandbox.ok(&format!(
            "huff c -fq data
             huff {command} | head -c 1 >/dev/null || echo ${{PIPESTATUS[0]}}"
        ));
        assert_eq!((ran.text(), &ran.stderr[..]), ("141\n", ""));
    }
}

/// Runs a command on a terminal of its own.
fn on_terminal(command: &str) -> String {
    format!("SHELL=/bin/bash TERM=xterm script -qec '{command}' /dev/null </dev/null")
}

#[test]
fn compressed_bytes_go_to_a_terminal_only_by_force() {
    let sandbox = Sandbox::with("a", b"plain words");
    assert_has(sandbox.exits(1, &on_terminal("huff c -c a")).text(), &["terminal", "-f"]);
    assert_has(sandbox.exits(1, &on_terminal("huff -d")).text(), &["terminal"]);
    assert!(sandbox.ok(&on_terminal("huff c -cf a")).stdout.starts_with(b"\x89HUF"));
    assert_eq!(sandbox.ok(&on_terminal("huff <a | huff -d")).text(), "plain words");
}

#[test]
fn progress_shows_on_a_terminal_or_on_request() {
    let sandbox = Sandbox::with("a", samples::STORY);
    // The input lasts until the bar has appeared.
    let endless = "until grep -q B/s screen; do echo more; done | huff c -f -o out";
    sandbox.ok(&format!("{} >screen", on_terminal(endless)));
    assert!(!sandbox.ok("huff c -f a").stderr.contains(['\x1b', '\r']));
    assert_has(&sandbox.ok("huff c -f --progress a").stderr, &["B/s", "left"]);
    assert_eq!(sandbox.ok("huff c -f --progress -q a").stderr, "");
}

#[test]
fn with_no_arguments_a_terminal_gets_help_that_fits_it() {
    let sandbox = Sandbox::new();
    assert_has(sandbox.exits(2, &on_terminal("huff")).text(), &["Usage:", "decompress"]);
    let help = sandbox.ok(&on_terminal("stty rows 24 cols 60; NO_COLOR=1 huff c --help"));
    assert!(help.text().lines().all(|line| line.len() <= 60), "{}", help.text());
}

#[test]
fn streams_that_do_not_block_are_waited_on() {
    let sandbox = Sandbox::with("data", &samples::noise(8 << 20));
    // dd leaves its flags on the streams.
    sandbox.ok("unblocked() {
                    dd count=0 iflag=nonblock oflag=nonblock status=none
                    huff \"$@\"
                }
                dd if=data bs=999 status=none | unblocked | unblocked -d | dd bs=999 status=none |
                    cmp - data
                huff -0 --filter planes8 <data | unblocked l -vv --json | dd bs=9 status=none");
}

#[test]
fn a_closed_stream_is_an_error() {
    let sandbox = Sandbox::with("a", b"a");
    sandbox.ok("huff -q a >&-");
    for command in ["-c a", "-dc a.huf", "a -o /dev/stdout", "l a.huf", "explain a", "--help"] {
        sandbox.fails(&format!("huff {command} >&-"), &["standard output", "Bad file descriptor"]);
    }
    sandbox.fails("huff c -o out <&-", &["standard input", "Bad file descriptor"]);
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let sandbox = Sandbox::with("a", b"a");
    let ran = sandbox.exits(
        1,
        "cp a locked
         cp a z
         chmod 0 locked
         huff c a missing locked z",
    );
    assert_has(
        &ran.stderr,
        &["missing: cannot open: No such file", "locked: cannot open: Permission denied"],
    );
    assert_has(
        &sandbox.exits(1, "huff t a a.huf z.huf").stderr,
        &["a: not a .huf file", "z.huf: OK"],
    );
    assert_has(sandbox.exits(1, "huff l a z.huf").text(), &["z.huf"]);
}

#[test]
fn odd_names_work_and_are_shown_safely() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok(r#"n=$'a\xff\e[2J\n\xc2\x9bz'
                            echo kept >"$n"
                            huff c --rm --name "$n"
                            huff l "$n.huf"
                            huff l --json "$n.huf"
                            huff d "$n.huf"
                            cat "$n"
                            huff c "$n" || huff t "$n" || huff "--$n" || huff "$n" ||
                            echo all failed"#);
    for text in [ran.text(), &ran.stderr] {
        assert_has(text, &[r"a\xff\x1b[2J\n\u{9b}z"]);
        assert!(!text.contains(['\x1b', '\u{9b}']), "{text:?}");
    }
    assert_has(ran.text(), &["kept", "all failed"]);
    sandbox.ok("echo dash >./-
                huff c --rm ./-
                huff d -- -.huf >out
                test ! -s out
                grep dash ./-");
}
