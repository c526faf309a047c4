//! Signals, and pipes that stall.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;

use nix::sys::signal::Signal::*;

use crate::samples::{self, MIB};
use crate::sandbox::{Sandbox, can_unshare, has};

#[test]
fn a_signal_leaves_the_folder_as_it_was() {
    let sandbox = Sandbox::with("out", b"old");
    for signal in [SIGHUP, SIGINT, SIGTERM, SIGUSR2, SIGALRM, SIGVTALRM] {
        // Whatever runs the tests may have chosen to ignore some.
        let mut running = sandbox.spawn("exec env --default-signal huff c -f -o out");
        assert_eq!(sandbox.temporary().metadata().unwrap().permissions().mode() & 0o777, 0o600);
        let _open = running.child.stdin.take();
        sandbox.ok(&format!("kill -{signal} {}", running.child.id()));
        assert_eq!(running.wait().status.signal(), Some(signal as i32));
        assert_eq!(
            (sandbox.names(), sandbox.read("out")),
            (vec!["out".to_owned()], b"old".to_vec())
        );
    }
}

#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let sandbox = Sandbox::new();
    let running = sandbox.spawn(
        "trap '' HUP
         exec huff c -o out",
    );
    sandbox.temporary();
    sandbox.ok(&format!("kill -HUP {}", running.child.id()));
    running.finish(0);
    sandbox.ok("huff t out");
}

#[test]
fn as_process_1_it_still_ends() {
    if !can_unshare() {
        return;
    }
    let sandbox = Sandbox::new();
    let mut running = sandbox.spawn("exec unshare -Urpf huff c -o out");
    let _open = running.child.stdin.take();
    sandbox.temporary();
    sandbox.ok(&format!("kill $(cat /proc/{0}/task/{0}/children)", running.child.id()));
    running.finish(128 + SIGTERM as i32);
    assert!(sandbox.names().is_empty());
}

/// A sandbox with `tree`, and its archive less the last bytes.
fn with_most_of_an_archive() -> (Sandbox, Vec<u8>) {
    let sandbox = Sandbox::new();
    let mut packed = sandbox
        .ok("mkdir -p tree/sub
                                 echo a >tree/sub/a
                                 huff c -c tree")
        .stdout;
    packed.pop();
    (sandbox, packed)
}

#[test]
fn a_signal_leaves_no_half_extracted_tree() {
    let (sandbox, packed) = with_most_of_an_archive();
    let mut running = sandbox.spawn("exec huff d -o out");
    let mut input = running.child.stdin.take().unwrap();
    input.write_all(&packed).unwrap();
    assert_eq!(sandbox.temporary().metadata().unwrap().permissions().mode() & 0o777, 0o700);
    sandbox.ok(&format!("kill {}", running.child.id()));
    assert_eq!(running.wait().status.signal(), Some(SIGTERM as i32));
    assert_eq!(sandbox.names(), ["tree"]);
}

#[test]
fn a_signal_that_does_not_interrupt_the_wait_is_noticed() {
    if !has("strace") {
        return;
    }
    let (sandbox, packed) = with_most_of_an_archive();
    sandbox.write("archive", &packed);
    // The first two are Rust's own look at the streams, and the wait for the bytes that are there.
    let script = "mkfifo pipe
                  exec 3<>pipe
                  cat archive >&3
                  exec strace -o /dev/null -e inject=poll:retval=0:signal=TERM:when=3 huff d -o out <&3";
    let ran = sandbox.spawn(script).wait();
    assert_eq!(ran.status.signal(), Some(SIGTERM as i32), "{}", ran.transcript);
    assert_eq!(sandbox.names(), ["archive", "pipe", "tree"]);
}

#[test]
fn an_error_is_not_held_up_by_a_silent_pipe() {
    let original = samples::text(4 * MIB);
    let mut packed = huff::compress(&original, &huff::Options::new().level(1)).unwrap();
    packed.truncate(packed.len() / 3);
    packed[5000] ^= 1;
    for (command, input) in [
        ("huff c -1 -T2 >/dev/full", &original[..MIB + 9]),
        ("huff d -T2", &packed),
        ("huff t -T2", &packed),
    ] {
        let sandbox = Sandbox::new();
        let mut running = sandbox.spawn(command);
        let mut open = running.child.stdin.take().unwrap();
        let _ = open.write_all(input);
        running.finish(1);
    }
}
