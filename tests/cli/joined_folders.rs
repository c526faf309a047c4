//! Archives of folders that were joined, to each other or to those of files.

use crate::samples;
use crate::sandbox::{Sandbox, assert_has};

fn with_joined() -> Sandbox {
    let sandbox = Sandbox::with("big", &samples::mixed(2 << 20));
    sandbox.ok("umask 022
                mkdir -p in/{one/sub,two/one}
                mv big in/one/sub
                cd in
                echo 1 >one/f
                echo 2 >two/f
                echo 3 >two/one/f
                ln one/f one/twin
                ln two/f two/twin
                chmod 750 one/sub
                chmod 555 one
                huff c -c one two >../a.huf");
    sandbox
}

/// `same FOLDER` checks that it holds what `in` does.
const SAME: &str = r#"describe() { (cd "$1" && find . -mindepth 1 -printf '%p %m %n %T@\n' | sort); }
same() { diff -r in "$1" && diff <(describe in) <(describe "$1"); } >&2"#;

#[test]
fn they_list_and_extract_by_every_route() {
    let sandbox = with_joined();
    for route in ["huff l a.huf", "cat a.huf | huff l"] {
        assert_has(sandbox.ok(route).text(), &["one/sub/big", "two/f"]);
    }
    sandbox.ok("huff t a.huf; cat a.huf | huff t");
    for (command, place) in [
        ("huff d a.huf", "a"),
        ("huff d a.huf -C out", "out/a"),
        ("huff d a.huf -o out", "out"),
        ("mkdir out; huff d a.huf -o out", "out"),
        ("cat a.huf | huff d -C out", "out"),
        ("cat a.huf | huff d -o out", "out"),
        ("mkdir -p out/sub; cat a.huf | huff d -o out; rmdir out/sub", "out"),
        ("huff -Nc in/one in/two >n.huf; huff -dN n.huf -C out", "out"),
        ("cat <(huff -c --classic in/one) <(huff -c --adaptive in/two) | huff d -C out", "out"),
        ("cp a.huf p.huf; truncate -s %512 p.huf; huff d p.huf -o out", "out"),
        ("mkdir out; huff d -c a.huf | tar xpi -C out", "out"),
    ] {
        sandbox.ok(&format!(
            "{SAME}
             umask 022
             {command}
             same {place}
             test $(stat -c %a {place}) = 755
             if test -e out; then chmod -R u+w out; rm -r out; fi"
        ));
    }
    let ran = sandbox.ok("huff c -c in/two in/one >b.huf; { huff d -c b.huf || true; } | tar t");
    assert_has(&ran.stderr, &["without -i, tar reads only the first"]);
    assert_eq!(sandbox.ok("huff c -c in/one | huff d").stderr, "");
    sandbox.ok("echo changed >a/two/f; huff d -f a.huf; diff -r in a");
    sandbox.fails("cat a.huf | huff d -fo a", &["a/one: already exists", "use -C a"]);
    sandbox.fails("head -c -1 a.huf | huff d -o out", &["truncated"]);
}

#[test]
fn members_are_found_in_all_of_them() {
    let sandbox = with_joined();
    for route in ["huff d a.huf", "cat a.huf | huff d"] {
        for (member, found, text) in [
            ("two/twin", "two/twin", "2\n"),
            ("one/f", "one/f", "1\n"),
            ("twin", "one/twin two/twin", "1\n2\n"),
        ] {
            let ran = sandbox.ok(&format!(
                "{route} -o out --member {member}
                 find out -type f -printf '%P\\n' | sort | xargs
                 {route} -c --member {member}
                 chmod -R u+w out
                 rm -r out"
            ));
            assert_eq!(ran.text(), format!("{found}\n{text}"), "{route}");
        }
    }
}

#[test]
fn of_two_members_with_one_name_the_later_wins_only_by_force() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir tree
                echo early | tee tree/f >tree/gone
                huff c -c tree >a.huf
                rm tree/gone
                echo late >tree/f
                huff c -c tree >>a.huf");
    sandbox.fails("huff d a.huf", &["a/f: is in two of the joined archives", "-f"]);
    let ran = sandbox.ok("huff d -f a.huf; cat a/f a/gone");
    assert_eq!(ran.text(), "late\nearly\n");
    assert_has(&ran.stderr, &["a/f: warning: an earlier one is left out"]);
    sandbox.fails("huff d -f --rm a.huf", &["not removed"]);
}

#[test]
fn a_file_among_them_is_never_dropped_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p tree other
                seq 1000 >text
                echo >short
                head -c 2048 /dev/zero >zeros
                tar cf plain.tar other
                : >empty
                touch -d @1 tree");
    for (file, shows_in_a_pipe) in
        [("text", true), ("short", true), ("zeros", true), ("plain.tar", false), ("empty", false)]
    {
        let ran = sandbox.ok(&format!("huff c -c tree {file} other >a.huf"));
        assert_has(&ran.stderr, &[&format!("{file}: warning: a file that is joined"), "-o"]);
        let words = ["is a single file", "after the first 1536 bytes"];
        sandbox.fails("huff d --rm a.huf", &words);
        assert!(!sandbox.fails("huff t a.huf", &words).stderr.contains("OK"));
        if shows_in_a_pipe {
            sandbox.fails("cat a.huf | huff d -C out", &words);
            sandbox.fails("huff l a.huf", &words);
            sandbox.fails("cat a.huf | huff t", &words);
        }
        sandbox.ok(&format!("huff d -c a.huf >all; cmp -i 1536:0 -n $(wc -c <{file}) all {file}"));
    }
    let ran = sandbox.ok("huff c -qc text tree >b.huf
                          huff d b.huf
                          cat text <(huff c -c tree | huff d) | cmp - b");
    assert_has(&ran.stderr, &["b.huf: warning: a folder was joined on to this file"]);
    assert_has(&sandbox.ok("huff t b.huf").stderr, &["a folder was joined on", "OK"]);
}
