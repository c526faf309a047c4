//! `--member`, and listing the members of a folder.

mod globs;

use crate::samples::{self, MIB};
use crate::sandbox::{Sandbox, assert_has};

fn with_archive() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p tree/{docs,locked}
                cd tree
                echo a >a.txt
                echo b >docs/b.txt
                echo c >'docs/c[1].md'
                echo d >locked/d
                ln a.txt locked/twin
                ln a.txt locked/triplet
                ln -s a.txt link
                chmod 750 docs
                cd ..
                huff c -q tree");
    sandbox
}

/// A file that can seek, and a pipe.
const ROUTES: [&str; 2] = ["huff d tree.huf", "cat tree.huf | huff d"];

#[test]
fn only_the_members_that_match_are_extracted() {
    let sandbox = with_archive();
    for (members, expected) in [
        ("--member tree/docs/ --member locked/d", "docs docs/b.txt docs/c[1].md locked locked/d"),
        ("--member '*.txt'", "a.txt docs docs/b.txt"),
        ("--member 'docs/c[1].md' --member './do?s/c*'", "docs docs/c[1].md"),
        ("--mem a.txt", "a.txt"),
        ("--member 'locked/t*'", "locked locked/triplet locked/twin"),
    ] {
        for route in ROUTES {
            let found = sandbox.ok(&format!(
                "rm -rf out
                 {route} -C out {members}
                 find out/tree -mindepth 1 -printf '%P\\n' | LC_ALL=C sort | xargs"
            ));
            assert_eq!(found.text().trim(), expected, "{route}");
        }
    }
    sandbox.fails("huff d tree.huf -C new --member a.txt --member '*.c'", &["no member *.c"]);
    let script = "huff d tree.huf -C out --member '*b.txt'
                  stat -c %a out/tree/docs
                  stat -c %h out/tree/locked/twin
                  cat out/tree/locked/twin";
    assert_eq!(sandbox.ok(script).text(), "750\n2\na\n");
}

#[test]
fn with_c_their_contents_are_printed() {
    let sandbox = with_archive();
    for route in ROUTES {
        let ran = sandbox.ok(&format!(
            "{route} -c --member '*.txt' --member link
             {route} -c --member locked"
        ));
        assert_eq!(ran.text(), "a\nb\nd\na\na\n");
        assert_has(&ran.stderr, &["tree/link: warning: skipped"]);
        sandbox.fails(&format!("{route} -c --member absent"), &["no member absent"]);
    }
}

#[test]
fn large_files_are_passed_over_and_what_is_used_is_verified() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir tree");
    sandbox.write("tree/a", &samples::noise(3 * MIB));
    sandbox.write("tree/z", &samples::noise(4 * MIB));
    sandbox.ok("echo small >tree/m
                ln tree/a tree/twin
                huff c -q tree
                for place in 1000 3000000 3200000 7000000; do
                    printf spoilt | dd of=tree.huf bs=1 seek=$place conv=notrunc status=none
                done");
    assert_has(sandbox.ok("huff l tree.huf").text(), &["tree/a", "tree/m", "tree/z"]);
    let script = "huff d tree.huf -c --member m
                  huff d tree.huf -o out --member m
                  cat out/m";
    assert_eq!(sandbox.ok(script).text(), "small\nsmall\n");
    for command in ["t", "d -o new", "d -o new --member z", "d -c --member twin"] {
        sandbox.fails(&format!("huff {command} tree.huf"), &["checksum"]);
    }
    sandbox.ok("huff c -fq tree
                truncate -s -1M tree.huf");
    sandbox.fails("huff d -c --member m tree.huf", &["truncated"]);
}

#[test]
fn a_long_listing_is_whole_with_or_without_a_temporary_folder() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "mkdir tree
         touch tree/{}{{1..5000}}
         huff c -q tree",
        "n".repeat(240)
    ));
    for setting in ["", "TMPDIR=absent"] {
        let listing = sandbox.ok(&format!("{setting} huff l -v --json tree.huf")).json().remove(0);
        assert_eq!(listing["members"].as_array().unwrap().len(), 5001);
        assert_eq!(listing["headers"][0]["type"], "frame");
        assert_eq!(sandbox.ok(&format!("{setting} huff l tree.huf")).text().lines().count(), 5003);
    }
}

#[test]
fn modes_and_dates_stand_with_the_names() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir tree
                echo a >tree/a
                chmod 640 tree/a
                touch -d '2024-02-29 13:04:05 UTC' tree/a
                huff c -q tree");
    for (flag, expected) in [("", "0640  tree/a"), ("-v", "0640  2024-02-29T13:04:05Z  tree/a")] {
        let ran = sandbox.ok(&format!("huff list {flag} tree.huf"));
        let lines: Vec<_> = ran.text().lines().collect();
        let (size, rest) = lines[3].split_at(lines[0].find("name").unwrap());
        assert_eq!((size.trim(), rest), ("2", expected));
    }
    let listing = sandbox.ok("huff list -v --json tree.huf").json().remove(0);
    assert_eq!(listing["members"][1]["mtime"], 1_709_211_845);
}

#[test]
fn list_takes_the_option_that_it_hints_at() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p tree/sub
                touch tree/sub/{a..g}
                huff c -q tree/sub/a");
    sandbox.fails("huff list tree", &["use -r"]);
    let ran = sandbox.ok("huff list -r tree");
    assert_has(ran.text(), &["tree/sub/a.huf"]);
    assert_has(&ran.stderr, &["2 more, which -v names"]);
    assert_has(&sandbox.ok("huff list -rv tree").stderr, &["tree/sub/g"]);
}

#[test]
fn an_operand_that_was_meant_as_a_member_or_an_output_gets_its_option() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p a/some
                echo old | tee a/some/path a/other >plain
                huff -q a plain
                echo new >a/other");
    for words in ["d -f a.huf some/path", "-df a.huf a/some/path", "d a.huf x y -o out"] {
        let ran = sandbox.exits(2, &format!("huff {words}"));
        assert_has(&ran.stderr, &["`huff decompress a.huf --member "]);
        assert_eq!((sandbox.read("a/other"), sandbox.names().len()), (b"new\n".to_vec(), 4));
    }
    sandbox.fails("huff d -f plain.huf out", &["out: cannot open", "--member", "with -o"]);
    sandbox.fails("huff c -f all.huf plain", &["all.huf: cannot open", "with -o"]);
    // A wildcard may take in other files, which must not hold up the archives.
    sandbox.exits(1, "huff d -C out a.huf plain gone.huf");
    sandbox.ok("cmp plain out/a/other");
}
