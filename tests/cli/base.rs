//! `--base`

use crate::samples::{self, MIB};
use crate::sandbox::{Sandbox, assert_has};

fn versions() -> Sandbox {
    let old = samples::mixed(3 * MIB);
    let sandbox = Sandbox::with("old", &old);
    sandbox.write("new", &samples::edited(&old, 20));
    sandbox.ok("huff c --base old new");
    assert!(sandbox.read("new.huf").len() < 3000);
    sandbox
}

#[test]
fn every_way_of_reading_and_writing_takes_a_base() {
    versions().ok("huff d --base old new.huf -o out; cmp out new
         huff t --patch-from old new.huf
         huff d --base old --range 2500000:99 new.huf | cmp - <(tail -c +2500001 new | head -c 99)
         huff d --base old --salvage -c new.huf | cmp - new
         cat new | huff --base=old -T3 | tee piped | huff -d --base <(cat old) | cmp - new
         cmp piped new.huf
         huff c old
         huff c -c --base old.huf new | cmp - new.huf
         huff d -c --base - new.huf <old.huf | cmp - new");
}

#[test]
fn a_missing_or_wrong_base_is_named_and_leaves_no_output() {
    let sandbox = versions();
    sandbox.ok("huff c -N --base old new -o named.huf; cp old wrong; printf x | dd of=wrong bs=1 seek=3000000 conv=notrunc");
    for command in ["d -o out", "t", "d --salvage -o out", "d --range 0:9"] {
        sandbox.fails(
            &format!("huff {command} named.huf"),
            &["needs the base", "old, 3145728 bytes", "--base"],
        );
    }
    let said = sandbox.fails("huff d --base wrong new.huf -o out", &["the base differs"]).stderr;
    assert!(!said.contains("damage") && !said.contains("salvage"), "{said}");
    sandbox.fails("huff d --base gone new.huf -o out", &["the base gone", "cannot open"]);
    sandbox.fails("huff c --base new.huf old", &["new.huf", "needs a base itself"]);
    sandbox.fails("huff c --base . old", &["is a folder"]);
    for wrong in ["c --base old --classic new", "--base old --adaptive new", "c --base - <old"] {
        assert_has(&sandbox.exits(2, &format!("huff {wrong}")).stderr, &["base"]);
    }
}

#[test]
fn a_listing_shows_the_base() {
    let sandbox = versions();
    sandbox.ok("huff c -fN --base old new; huff -lv new.huf");
    assert_has(
        sandbox.ok("huff list -v new.huf").text(),
        &["needs a base: old, 3145728 bytes", "copies: size"],
    );
    let listed = sandbox.ok("huff c old; huff list --json new.huf old.huf").json();
    assert!(listed[0]["base"]["bytes"] == 3 * MIB && listed[1]["base"].is_null());
}

#[test]
fn nothing_replaces_or_removes_the_base() {
    let sandbox = versions();
    sandbox.ok("ln old linked; ln -s old pointer; cp old copy");
    for command in [
        "c --base old new -fo old",
        "c --base pointer new -fo linked",
        "d --base old new.huf -fo old",
        "c --base old -c new 1<>old",
    ] {
        sandbox.fails(&format!("huff {command}"), &["same file"]);
    }
    assert_has(&sandbox.ok("huff c -f --rm --base pointer old new").stderr, &["it is the base"]);
    sandbox.ok("cmp old copy; [[ ! -e new ]]");
}

#[test]
fn a_base_that_changes_during_the_run_is_an_error() {
    for change in ["truncate -s 1000 old", "printf x | dd of=old conv=notrunc status=none"] {
        let script = format!(
            "(head -c 2500000 new; {change}; tail -c +2500001 new) | huff c --base old -o out"
        );
        versions().fails(&script, &["base", "while it was in use"]);
    }
}

#[test]
fn a_folder_is_stored_against_an_earlier_archive_of_it() {
    let sandbox = Sandbox::with("noise", &samples::noise(5 * MIB));
    sandbox.ok(
        "mkdir dir; cp noise dir/large; split -b 30000 <(head -c 900000 noise | tr a-z b-za) dir/
         huff c dir -o monday.huf
         echo more >>dir/ab; echo new >dir/0
         huff c dir --base monday.huf -o tuesday.huf
         huff d tuesday.huf --base monday.huf -o out; diff -r dir out
         huff d tuesday.huf --base monday.huf -c --member ab | cmp - dir/ab",
    );
    assert!(sandbox.read("tuesday.huf").len() < 2000);
    assert_has(sandbox.ok("huff list tuesday.huf --base monday.huf").text(), &["dir/large"]);
    assert_has(&sandbox.ok("huff list tuesday.huf").stderr, &["--base"]);
    sandbox.fails("huff d tuesday.huf", &["needs the base", "--base"]);
}
