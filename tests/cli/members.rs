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
