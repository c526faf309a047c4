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
fn progress_shows_on_a_terminal_only() {
    let sandbox = Sandbox::new();
    let slow = "for _ in 1 2 3 4 5 6; do
                    sleep 0.3
                    echo more
                done | huff c -f -o out";
    assert_has(sandbox.ok(&on_terminal(slow)).text(), &["B/s", "\x1b["]);
    assert!(!sandbox.ok(slow).stderr.contains(['\x1b', '\r']));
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
