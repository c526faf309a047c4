//! Stored names, shared tables, live adaptive coding and ranges.

use std::io::{BufRead, BufReader, Write};

use huff::{Encoder, FrameHeader};

use crate::samples::{self, BLOCK};
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn a_name_is_stored_and_used_only_on_request() {
    let sandbox = Sandbox::with("first", b"words");
    sandbox.ok("cp first second
                cmp <(huff c -c first) <(huff c -c second)
                huff c --name --rm \"$PWD/first\" -o moved.huf");
    assert_has(sandbox.ok("huff l moved.huf").text(), &["stored name: first"]);
    sandbox.ok("huff d moved.huf
                test ! -e first
                huff d --name moved.huf
                cmp first moved");
}

#[test]
fn standard_input_goes_to_standard_output_whatever_name_it_holds() {
    let sandbox = Sandbox::with("first", b"words");
    sandbox.ok("huff -N --rm first");
    for command in ["huff -dN", "huff d -N", "huff d -N -", "huff d -N --salvage"] {
        assert_eq!(sandbox.ok(&format!("{command} <first.huf")).text(), "words");
        assert_eq!(sandbox.names(), ["first.huf"]);
    }
    sandbox.ok("huff d -N -C . <first.huf");
    assert_eq!(sandbox.read("first"), b"words");
}

#[test]
fn a_stored_name_is_never_a_path() {
    let named = |name: &[u8]| {
        let mut header = FrameHeader::default();
        header.name = Some(name.to_vec());
        Sandbox::with(
            "a.huf",
            &Encoder::with_header(Vec::new(), &header, &huff::Options::new())
                .unwrap()
                .finish()
                .unwrap(),
        )
    };
    for name in [&b"../up"[..], b"/tmp/up"] {
        assert_eq!(
            named(name)
                .ok("huff d --name -C out a.huf
                     find . -name up")
                .text(),
            "./out/up\n"
        );
    }
    for name in [&b".."[..], b"/", b".", b"a\0b"] {
        named(name).fails("huff d --name a.huf", &["not a file name"]);
    }
}

#[test]
fn a_trained_table_shrinks_short_messages_and_is_asked_for_by_id() {
    let sandbox = Sandbox::with("lesson", &[samples::text(9000), samples::noise(90_000)].concat());
    sandbox.write("message", &samples::text(120));
    let report = sandbox.ok("huff train lesson --sample 9000 -o table").stderr;
    let id = &format!("{:08x}", huff::Table::from_bytes(&sandbox.read("table")).unwrap().id());
    assert_has(&report, &[id, "9000 bytes"]);
    sandbox.ok("huff train lesson -o other
                huff c --table table message
                huff d -c --table table message.huf | cmp - message");
    assert!(sandbox.read("message.huf").len() < sandbox.ok("huff <message").stdout.len());
    sandbox.ok("huff c -c --table table lesson | huff d --table table | cmp - lesson");
    sandbox.fails("huff t message.huf", &["needs the table with id", id, "--table"]);
    sandbox.fails("huff t --table other message.huf", &[id, "the one given has id"]);
    sandbox.fails("huff t --table message message.huf", &["message: not a usable table"]);
    sandbox.fails("huff train lesson -o table", &["already exists"]);
    sandbox.fails("huff train lesson missing -o new", &["missing"]);
}

#[test]
fn a_live_stream_passes_each_line_on_while_the_pipe_stays_open() {
    let timeouts =
        ["-0", "-1", "-9 -T2", "--rsyncable"].map(|how| format!("{how} --flush-timeout=9"));
    for flags in timeouts.iter().map(String::as_str).chain(["--adaptive"]) {
        let sandbox = Sandbox::new();
        // If a line were held back, the time limit would end the pipeline and the read would fail.
        let mut running = sandbox.spawn(&format!("timeout 60 huff {flags} | huff d"));
        let mut lines = BufReader::new(running.child.stdout.take().unwrap()).lines();
        for number in 0..20 {
            writeln!(running.child.stdin.as_mut().unwrap(), "line {number}").unwrap();
            assert_eq!(lines.next().unwrap().unwrap(), format!("line {number}"));
        }
        running.finish(0);
    }
}

#[test]
fn a_live_log_outlives_a_kill_under_its_own_name() {
    for signal in ["KILL", "TERM"] {
        let script = format!(
            "mkfifo pipe
             exec 3<>pipe
             huff --flush-timeout=9 -o log.huf <&3 &
             echo line >&3
             until [[ $(huff -dc log.huf 2>/dev/null) == line ]]; do sleep 0.01; done
             kill -{signal} $!
             wait $! || true
             huff d --salvage log.huf"
        );
        let sandbox = Sandbox::new();
        sandbox.exits(1, &script);
        assert_eq!(sandbox.names(), ["log", "log.huf", "pipe"]);
        assert_eq!(sandbox.read("log"), b"line\n");
    }
}

#[test]
fn a_trickle_with_no_long_pause_is_flushed_too() {
    let script = "(while [[ ! -s got ]]; do echo line; sleep 0.01; done) |
                      huff --flush-timeout 200 | huff -d >got";
    Sandbox::new().ok(script);
}

#[test]
fn a_flush_timeout_changes_nothing_where_the_input_never_pauses() {
    let sandbox = Sandbox::with("a", &samples::text(3 * BLOCK));
    sandbox.ok("cmp <(huff -c a) <(huff -c --flush-timeout=1 a)
                cmp <(huff -c a) <((head -c 99 a; sleep 0.2; tail -c +100 a) | huff --flush-timeout=0)");
    assert_has(&sandbox.exits(2, "huff --classic --flush-timeout=1 a").stderr, &["--classic"]);
}

#[test]
fn a_range_gives_the_right_bytes_in_every_mode() {
    let original = samples::mixed(3 * BLOCK);
    let sandbox = Sandbox::with("data", &original);
    for mode in ["", "--classic", "--adaptive"] {
        sandbox.ok(&format!("huff c -f {mode} data"));
        for (start, length) in [
            (0, 0),
            (0, 1),
            (BLOCK - 1, 2),
            (BLOCK, BLOCK),
            (700_000, 3 * BLOCK - 700_000),
            (3 * BLOCK, 0),
        ] {
            for script in [
                "huff d --range {} data.huf",
                "cat data.huf | { huff d --range {}; cat >/dev/null; }",
            ] {
                let bytes = sandbox.ok(&script.replace("{}", &format!("{start}:{length}"))).stdout;
                assert!(bytes == original[start..start + length], "{mode} {start}:{length}");
            }
        }
        for range in ["1536K:1", "1:1536K", "9T:0"] {
            assert!(
                sandbox
                    .fails(
                        &format!("huff d --range {range} data.huf"),
                        &["past the end", "1572864 bytes"]
                    )
                    .stdout
                    .is_empty()
            );
            sandbox.fails(
                &format!("huff d --range {range} -o out <(cat data.huf)"),
                &["past the end"],
            );
        }
    }
}

#[test]
fn a_range_needs_only_its_own_blocks_but_those_must_be_sound() {
    let sandbox = Sandbox::with("data", &samples::noise(3 * BLOCK));
    let spoil = "printf spoilt | dd of=data.huf bs=1 seek=1000 conv=notrunc status=none";
    sandbox.ok(&format!(
        "huff c data
         {spoil}
         truncate -s -1000 data.huf
         huff d --range 600K:9 data.huf"
    ));
    sandbox.fails("huff d --range 0:9 data.huf", &["checksum"]);
    sandbox.fails(
        &format!(
            "huff c -f --classic data
             {spoil}
             huff d --range 0:2K data.huf -o out"
        ),
        &["damaged"],
    );
}

#[test]
fn a_table_or_page_is_as_private_as_what_it_tells_of() {
    let script = "umask 022
                  chmod 600 secret
                  echo open >open
                  huff train open secret -o table
                  huff explain secret --html page >/dev/null
                  huff explain open --html open-page >/dev/null
                  stat -c %a table page open-page";
    assert_eq!(Sandbox::with("secret", b"words").ok(script).text(), "600\n600\n644\n");
}
