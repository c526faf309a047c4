//! `huff bench`

use crate::samples;
use crate::sandbox::{Sandbox, assert_has, has};

#[test]
fn it_reports_the_sizes_that_compress_would_write() {
    // The large file is measured in pieces.
    let sandbox = Sandbox::with("large.bin", &samples::mixed(17 << 20));
    sandbox.write("small.txt", samples::STORY);
    for mode in ["", "--classic"] {
        let script = format!(
            ": >empty
             huff bench --json {mode} ."
        );
        let rows = sandbox.ok(&script).json();
        assert_eq!(
            rows.iter().map(|row| row["type"].as_str().unwrap()).collect::<Vec<_>>(),
            ["(none)", "TXT", "BIN"]
        );
        for row in &rows[1..] {
            let packed = sandbox.ok(&format!("huff c -c {mode} {}", row["file"])).stdout;
            assert_eq!(row["compressed_bytes"], packed.len());
            assert!(
                ["seconds", "ratio", "compress_mb_s", "decompress_mb_s"]
                    .iter()
                    .all(|key| row[key].as_f64().unwrap() > 0.0)
            );
        }
    }
}

#[test]
fn an_unreadable_file_is_reported_and_the_rest_go_on() {
    let ran = Sandbox::with("a.txt", samples::STORY).exits(
        1,
        "cp a.txt b.TXT
         cp a.txt locked
         chmod 0 locked
         huff bench . missing",
    );
    assert_has(&ran.stderr, &["locked", "missing"]);
    assert_has(
        ran.text(),
        &["Compression by file type", "TXT       2", "Time by file size", "b.TXT"],
    );
}

#[test]
fn file_names_stay_text_in_every_format() {
    let sandbox = Sandbox::with("=a|\"\n.<b>", b"text");
    let bench = |how| sandbox.ok(&format!("huff bench =* {how}")).text().to_owned();
    assert_has(&bench("--csv"), &["\n\"'=a|\"\"\\n.<b>\",4,"]);
    assert_has(&bench("--markdown"), &[r#"| =a\|"\\n.&lt;b&gt; |"#]);
    let page = bench("--html -");
    assert_eq!(page.matches("<svg").count(), 2);
    assert!(!page.to_lowercase().contains("<b>"));
}

#[test]
fn settings_follow_what_was_there_before() {
    let sandbox = Sandbox::with("a.txt", samples::STORY);
    let bench = |how| sandbox.ok(&format!("huff bench -3 -T1 a.txt {how}"));
    let version = env!("CARGO_PKG_VERSION");
    for how in ["", "--markdown", "--csv", "--json", "--html -", "--by-type --csv"] {
        assert_has(bench(how).text(), &["huff -3", huff::backend().unwrap(), version, "memory"]);
    }
    let keys = "file,original_bytes,compressed_bytes,ratio,seconds,type,decompress_seconds,\
                compress_mb_s,decompress_mb_s,method,threads,backend,version,timing";
    assert_eq!(bench("--csv").text().lines().next(), Some(keys));
    let row = bench("--json").json().remove(0);
    assert!(row.as_object().unwrap().keys().eq(keys.split(',')));
    assert_eq!(row["threads"], 1);
}

#[test]
fn types_are_added_up_for_each_entry() {
    let sandbox = Sandbox::with("a.txt", samples::STORY);
    sandbox.write("b.txt", &samples::STORY.repeat(2));
    let bench = |how| sandbox.ok(&format!("huff bench --compare 0,classic,0 *.txt {how}"));
    let (files, types) = (bench("--json").json(), bench("--json --by-type").json());
    assert_eq!((files.len(), types.len()), (4, 2));
    for (entry, method) in ["huff -0", "huff --classic"].into_iter().enumerate() {
        let size = |row: &serde_json::Value| row["compressed_bytes"].as_u64().unwrap();
        assert_eq!(size(&types[entry]), size(&files[entry]) + size(&files[entry + 2]));
        assert_eq!([&types[entry]["method"], &types[entry]["timing"]], [method, "memory"]);
    }
    assert_has(
        bench("--markdown --by-type").text(),
        &["| type | files | original | huff -0 | huff --classic |"],
    );
}

#[test]
fn with_a_rival_every_entry_is_a_process() {
    if !has("zstd") {
        return;
    }
    let sandbox = Sandbox::with("a.txt", &samples::STORY.repeat(20));
    let ran =
        sandbox.ok("ZSTD_CLEVEL=19 huff bench -T2 --json --compare 9,gzip:1,absent,zstd a.txt");
    assert_has(&ran.stderr, &["absent: warning: not installed"]);
    let expected = [("huff -9", 2), ("gzip -1", 1), ("zstd", 2)];
    assert_eq!(ran.json().len(), expected.len());
    for (row, (method, threads)) in ran.json().iter().zip(expected) {
        assert_eq!([&row["method"], &row["timing"]], [method, "process"]);
        assert_eq!(row["threads"], threads);
        assert!(row["version"].as_str().unwrap().contains('.'));
        assert_eq!(
            row["compressed_bytes"],
            sandbox.ok(&format!("{method} -c <a.txt")).stdout.len()
        );
    }
    let page = sandbox.ok("huff bench --compare 1,gzip a.txt --html -");
    assert_has(page.text(), &["timed as a process", "decompress, MB/s", "<circle"]);
}

#[test]
fn a_file_that_times_only_start_up_is_named() {
    let sandbox = Sandbox::with("small", b"a few words");
    // Sleeps stand in for starting and for work, so that the load on the machine does not count.
    sandbox.write(
        "slow",
        b"#!/bin/sh\nsleep 0.03\ntee copy\ntest $(wc -c <copy) -lt 999 || sleep 1\n",
    );
    sandbox.write("large", samples::STORY);
    sandbox.ok("chmod +x slow");
    let caution = "mostly its start-up: small.";
    let bench = |how| sandbox.ok(&format!("huff bench --compare {how}"));
    let ran = bench("./slow small large --html page");
    assert_has(ran.text(), &[caution]);
    assert_has(str::from_utf8(&sandbox.read("page")).unwrap(), &[caution]);
    let ran = bench("1,./slow small --json");
    assert_has(&ran.stderr, &["warning", caution]);
    assert_eq!(ran.json().len(), 2);
    assert!(!bench("0,1 small").text().contains("start-up"));
}

#[test]
fn a_rival_that_fails_or_lies_gets_no_figures() {
    let sandbox = Sandbox::with("a.txt", samples::STORY);
    sandbox.write("cuts", b"#!/bin/sh\nhead -c 100\n");
    sandbox.write("quits", b"#!/bin/sh\necho no licence >&2\nexit 3\n");
    sandbox.ok("chmod +x cuts quits");
    let ran =
        sandbox.fails("huff bench --compare 1,./cuts a.txt", &["a.txt: ./cuts: the round trip"]);
    assert_eq!(ran.text(), "");
    let ran = sandbox.fails(
        "huff bench --json --compare 1,./quits,gzip:12 a.txt",
        &["no licence", "no level 12"],
    );
    assert_eq!(ran.json().len(), 1);
    sandbox.fails("huff bench --compare 'gzip;touch x,$(touch y)' a.txt", &["nothing is left"]);
    for wrong in ["10", "zstd:high", "1,,2", "1 -9", "1 --classic"] {
        sandbox.exits(2, &format!("huff bench a.txt --compare {wrong}"));
    }
}

#[test]
fn a_terminal_shows_progress() {
    let sandbox = Sandbox::with("a.txt", samples::STORY);
    let ran = sandbox
        .ok("TERM=xterm script -qec 'stty cols 80; huff bench --compare 0,1 a.txt' /dev/null");
    assert_has(ran.text(), &["1/2  huff -1: a.txt"]);
    assert_eq!(sandbox.ok("huff bench a.txt").stderr, "");
}
