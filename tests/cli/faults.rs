//! Whatever goes wrong around it, huff leaves the output whole or absent, and loses no source.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::time::{Duration, UNIX_EPOCH};

use crate::samples::{self, BLOCK};
use crate::sandbox::{Sandbox, assert_has, has};

#[test]
fn a_failed_write_keeps_the_source_and_the_old_target() {
    let sandbox = Sandbox::with("data", &samples::noise(3 * BLOCK));
    sandbox.ok("huff c data
                cp data kept
                cp data.huf kept.huf");
    for command in ["c data", "c --classic data", "c --adaptive data", "d data.huf"] {
        // The second limit is reached only by the last write.
        for limit in [1, 1535] {
            sandbox.fails(
                &format!(
                    "ulimit -f {limit}
                     huff {command} -f --rm"
                ),
                &["data", "cannot write", "too large"],
            );
        }
        sandbox
            .fails(&format!("huff {command} --rm -c >/dev/full"), &["standard output", "No space"]);
    }
    sandbox.fails("huff c -o /dev/full </dev/null", &["/dev/full", "No space"]);
    for command in ["l data.huf", "t --json data.huf", "explain --text a", "man"] {
        sandbox.fails(&format!("huff {command} >/dev/full"), &["standard output"]);
    }
    sandbox.ok("cmp data kept
                cmp data.huf kept.huf");
}

#[test]
fn a_failed_read_is_not_the_end_of_the_input() {
    let sandbox = Sandbox::new();
    for mode in ["", "--classic", "--adaptive"] {
        sandbox.fails(
            &format!("huff c {mode} /proc/self/mem -o out"),
            &["/proc/self/mem", "cannot read"],
        );
    }
}

#[test]
fn without_force_nothing_is_replaced() {
    let sandbox = Sandbox::with("a", b"new");
    sandbox.fails("huff c a -o .", &["is a folder"]);
    sandbox.ok("echo old >a.huf
                ln -s nowhere dangling");
    sandbox.fails("huff c a", &["a.huf: already exists", "-f"]);
    sandbox.fails("huff c a -o dangling", &["already exists"]);

    let running = sandbox.spawn("huff c -o late");
    sandbox.temporary();
    sandbox.write("late", b"first");
    assert_has(&running.finish(1).stderr, &["late: already exists"]);
    assert_eq!(sandbox.ok("cat a.huf late").text(), "old\nfirst");
    assert_eq!(sandbox.names(), ["a", "a.huf", "dangling", "late"]);
}

#[test]
fn an_output_that_is_an_input_is_refused_by_any_route() {
    let sandbox = Sandbox::with("a", b"only copy");
    sandbox.ok("ln a hard
                ln -s a soft
                ln -s . here");
    for script in [
        "a -o a",
        "a -o hard",
        "a -o soft",
        "soft -o a",
        "a -o here/a",
        "-o a <a",
        "-c a >>a",
        "a -o /dev/stdout >>a",
    ] {
        sandbox.fails(&format!("huff c -f --rm {script}"), &["same file"]);
    }
    assert_eq!(sandbox.read("a"), b"only copy");
    // Nor may it replace a later input, or an earlier output whose source is gone.
    sandbox.exits(
        1,
        "echo later >a.huf
         huff c -f a a.huf",
    );
    sandbox.exits(
        1,
        "mkdir x y
         echo x >x/n
         echo y >y/n
         huff c -f --rm -C . x/n y/n",
    );
    let script = "cat a.huf y/n
                  huff d -c n.huf";
    assert_eq!(sandbox.ok(script).text(), "later\ny\nx\n");
}

#[test]
fn two_inputs_that_are_one_stream_are_refused_under_any_name() {
    let sandbox = Sandbox::with("a", samples::STORY);
    sandbox.ok("mkfifo pipe; ln -s pipe link; huff -q a");
    for words in [
        "--patch-from=/dev/stdin",
        "c --base /dev/fd/0 - -o out",
        "c --base - /proc/self/fd/0 -o out",
        "c --base pipe link -o out",
        "c --table /dev/stdin",
        "-c - /dev/stdin",
        "-c - - <a",
        "--base /dev/stdin <a",
        "d --base /dev/stdin",
        "t pipe pipe",
        "l --base -",
        "train - /dev/stdin -o out",
        "explain --table /dev/stdin",
        "bench - -",
    ] {
        let ran = sandbox.exits(2, &format!("exec < <(cat a); huff {words}"));
        assert_has(&ran.stderr, &["one stream"]);
        assert_eq!((ran.text(), sandbox.names().len()), ("", 4), "{words}");
    }
    sandbox.ok("cat a | huff --base <(cat a) | huff -d --base a | cmp - a
                huff -c a a | huff -d | cmp - <(cat a a)
                huff --base /dev/null </dev/null | huff -t --base /dev/null");
}

#[test]
fn a_device_or_fifo_is_written_to_and_left_as_it_is() {
    let sandbox = Sandbox::with("a", samples::STORY);
    sandbox.ok("mkfifo -m 620 pipe
                huff d <pipe >b &
                huff c -f --rm a -o pipe
                wait
                cmp a b
                test -p pipe
                test $(stat -c %a pipe) = 620");
    sandbox.ok("huff c --rm a -o /dev/null
                test -f a");
}

#[test]
fn rm_removes_only_a_regular_file_that_is_safely_stored() {
    let sandbox = Sandbox::with("a", samples::STORY);
    sandbox.ok("huff c --rm a
                test ! -e a
                huff d --rm a.huf
                test ! -e a.huf
                huff c --rm -k a
                rm a.huf");
    assert_has(&sandbox.ok("huff c --rm -c a >b").stderr, &["a: warning: not removed"]);
    let script = "ln -s a link
                  huff c --rm link";
    assert_has(&sandbox.ok(script).stderr, &["link: warning: not removed"]);
    sandbox.fails(
        "truncate -s -1 link.huf
         huff d -f --rm link.huf -o c",
        &["truncated"],
    );
    assert_eq!(sandbox.read("a"), samples::STORY);
}

#[test]
fn rm_keeps_a_source_that_changed() {
    if !has("strace") {
        return;
    }
    let sandbox = Sandbox::with("log", samples::STORY);
    let script = "mkfifo trace
                  strace -f -o trace -e inject=fsync:signal=STOP:when=1 huff c --rm log &
                  exec 3<trace
                  until read -r pid event <&3 && [[ $event == *stopped* ]]; do :; done
                  echo more >>log
                  kill -CONT $pid
                  wait $!";
    assert_has(&sandbox.exits(1, script).stderr, &["log: not removed", "changed"]);
    sandbox.ok("test -f log
                huff t log.huf");
}

#[test]
fn mode_and_time_go_there_and_back() {
    let sandbox = Sandbox::with("a", b"a");
    let time = UNIX_EPOCH + Duration::new(981_173_106, 123_456_789);
    File::open(sandbox.path("a")).unwrap().set_modified(time).unwrap();
    sandbox.ok("chmod 451 a
                umask 027
                huff c a
                huff d a.huf -o b
                huff c -o piped <a");
    for name in ["a.huf", "b"] {
        let metadata = sandbox.path(name).metadata().unwrap();
        assert_eq!(
            (metadata.permissions().mode() & 0o7777, metadata.modified().unwrap()),
            (0o451, time)
        );
    }
    assert_eq!(sandbox.ok("stat -c %a piped").text(), "640\n");
}

#[test]
fn the_longest_names_work() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "n={}
         echo a >$n
         huff c --rm $n
         huff d --rm $n.huf
         mv $n ${{n}}x",
        "n".repeat(251)
    ));
    sandbox.fails("huff c n*", &["too long", "-o"]);
}

/// Runs `script`, whose output goes to a pipe that stays full while `meddle` works on its input.
fn meddled_with(
    sandbox: &Sandbox,
    script: &str,
    input: &str,
    meddle: impl FnOnce(File),
) -> (Option<i32>, Vec<u8>, String) {
    let mut running = sandbox.spawn(script);
    let mut first = [0];
    running.child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    meddle(File::options().write(true).open(sandbox.path(input)).unwrap());
    let output = running.wait();
    (output.status.code(), [&first, &output.stdout[..]].concat(), output.stderr)
}

#[test]
fn a_file_that_shrinks_is_an_ordinary_error() {
    let original = samples::noise(30 * BLOCK + 3000);
    for flags in ["", "--classic", "--no-mmap"] {
        // The second cut lies within the last page, where no fault tells of it.
        for len in [1000, original.len() - 1000] {
            let sandbox = Sandbox::with("data", &original);
            let cut = |file: File| file.set_len(len as u64).unwrap();
            let (status, packed, message) =
                meddled_with(&sandbox, &format!("huff c -c -T2 {flags} data"), "data", cut);
            assert_eq!(status, Some(1), "{message}");
            assert!(
                message.contains("data: ")
                    && (message.contains("shrank") || message.contains("changed")),
                "{message}"
            );
            let decoded = huff::decompress(&packed, &huff::Options::new());
            assert!(matches!(decoded, Err(huff::Error::Truncated { .. })));
        }
    }
    let sandbox =
        Sandbox::with("data.huf", &huff::compress(&original, &huff::Options::new()).unwrap());
    let (status, _, message) =
        meddled_with(&sandbox, "huff d -c -T2 data.huf", "data.huf", |file| {
            file.set_len(9).unwrap()
        });
    assert_eq!(status, Some(1));
    assert_has(&message, &["data.huf", "shrank"]);
}

#[test]
fn a_file_that_changes_gives_an_error_or_a_valid_archive() {
    let (original, other) = (samples::text(30 * BLOCK), samples::noise(30 * BLOCK));
    let overwrite = |file: File| file.write_all_at(&other[..16 * BLOCK], 0).unwrap();
    let sandbox = Sandbox::with("data", &original);
    let (status, packed, message) = meddled_with(&sandbox, "huff c -c -T2 data", "data", overwrite);
    assert_eq!(status, Some(0));
    assert_has(&message, &["changed"]);
    assert_eq!(huff::decompress(&packed, &huff::Options::new()).unwrap().len(), original.len());

    sandbox.write("data", &original);
    let (status, _, message) =
        meddled_with(&sandbox, "huff c -c --classic data", "data", overwrite);
    assert_eq!(status, Some(1));
    assert_has(&message, &["changed"]);

    sandbox.write("data.huf", &huff::compress(&original, &huff::Options::new()).unwrap());
    let (status, restored, _) =
        meddled_with(&sandbox, "huff d -c -T2 data.huf", "data.huf", overwrite);
    assert_eq!(status, Some(1));
    assert!(original.starts_with(&restored));
}

#[test]
fn odd_sources_give_what_cat_would() {
    let sandbox = Sandbox::with("a", &samples::text(200_000));
    for mode in ["", "--classic"] {
        sandbox.ok(&format!(
            "same() {{ huff d | cmp - <(cat \"$1\"); }}
             huff c -c {mode} /proc/version | same /proc/version
             huff c -c {mode} /sys/devices/system/cpu/online | same /sys/devices/system/cpu/online
             huff c -c {mode} <(cat a) | same a
             rm -f pipe
             mkfifo pipe
             cat a >pipe &
             huff c -c {mode} pipe | same a
             : >empty
             huff c -c {mode} empty | same empty
             {{ head -c 5000 >/dev/null; huff c {mode}; }} <a | same <(tail -c +5001 a)"
        ));
    }
}

#[test]
fn it_works_in_less_address_space_than_the_file() {
    let sandbox = Sandbox::with("data", &samples::text(BLOCK));
    sandbox.ok("truncate -s 200M data
                ulimit -v 80000
                for mode in -k --classic; do
                    huff c -f -T2 $mode data
                    huff d -c -T2 data.huf | cmp - data
                done");
}
