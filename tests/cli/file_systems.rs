//! File systems that refuse calls, mounts, and awkward folders.

use crate::samples;
use crate::sandbox::{Sandbox, assert_has, can_unshare, has};

/// The start of a command for which the system calls in each of `refusals` fail as it says.
fn refusing(refusals: &[&str]) -> String {
    let inject = |refusal| format!("-e inject={refusal} ");
    format!("strace -f -qq -o /dev/null {}", refusals.iter().map(inject).collect::<String>())
}

const LIKE_EXFAT: [&str; 2] = ["renameat2:error=EINVAL", "linkat:error=EPERM"];

fn with_archive() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p tree/sub
                echo a >tree/a
                echo b >tree/sub/b
                ln tree/a tree/twin
                ln -s a tree/link
                huff c -q tree");
    sandbox
}

#[test]
fn it_needs_neither_an_exclusive_rename_nor_hard_links() {
    if !has("strace") {
        return;
    }
    for refusals in [&LIKE_EXFAT[..1], &LIKE_EXFAT] {
        let (sandbox, strace) = (with_archive(), refusing(refusals));
        sandbox.ok(&format!(
            "{strace} huff c tree/a -o a.huf
             {strace} huff d a.huf
             {strace} huff d tree.huf -o out
             cmp a tree/a
             diff -r tree out"
        ));
        let running = sandbox.spawn(&format!("{strace} huff c -o late"));
        sandbox.temporary();
        sandbox.write("late", b"first");
        assert_has(&running.finish(1).stderr, &["late: already exists"]);
        assert_eq!(sandbox.names(), ["a", "a.huf", "late", "out", "tree", "tree.huf"]);
    }
}

#[test]
fn a_refused_mode_time_or_link_costs_no_other_member() {
    if !has("strace") {
        return;
    }
    for (refusal, status, words) in [
        ("fchmod:error=EPERM", 0, ["out/a: warning: cannot set", "out/sub: warning"]),
        ("utimensat:error=EPERM", 0, ["out/link: warning: cannot set", "out: warning"]),
        ("linkat:error=EPERM", 0, ["out/twin: warning: made a copy", "not permitted"]),
        ("symlinkat:error=EPERM", 1, ["cannot extract tree/link", "not removed"]),
        // The first makes the waiting room, and the second the root.
        ("mkdirat:error=EINVAL:when=3+", 1, ["cannot extract tree/sub:", "tree/sub/b"]),
    ] {
        let sandbox = with_archive();
        let script = format!("{} huff d --rm tree.huf -o out", refusing(&[refusal]));
        assert_has(&sandbox.exits(status, &script).stderr, &words);
        assert_eq!(sandbox.ok("cat out/a out/twin").text(), "a\na\n");
        assert_eq!(sandbox.path("tree.huf").exists(), status == 1);
    }
    let script = format!("{} huff -dq tree.huf -o out", refusing(&["fchmod:error=EPERM"]));
    assert_eq!(with_archive().ok(&script).stderr, "");
}

#[test]
fn a_folder_extracts_onto_a_mount_point_and_across_one() {
    if !can_unshare() {
        return;
    }
    with_archive().ok("mkdir mounted nested nested/sub
                       unshare -Urm bash -ec '
                           mount -t tmpfs none mounted
                           mount -t tmpfs none nested/sub
                           huff d tree.huf -o mounted
                           huff d tree.huf -o nested
                           diff -r tree mounted
                           diff -r tree nested'");
}

#[test]
fn a_sparse_input_in_memory_keeps_its_holes() {
    if !can_unshare() {
        return;
    }
    let script = "mkdir memory
                  unshare -Urm bash -ec '
                      mount -t tmpfs none memory
                      truncate -s 48M memory/zeros
                      huff c -q memory/zeros
                      stat -c %b memory/zeros'";
    assert_eq!(Sandbox::new().ok(script).text(), "0\n");
}

#[test]
fn only_the_target_folder_needs_to_be_writable() {
    with_archive().ok("mkdir -p locked/out
                       chmod 555 locked
                       huff d tree.huf -o locked/out/
                       diff -r tree locked/out
                       mkdir here
                       (cd here && huff d ../tree.huf -o .)
                       diff -r tree here");
}

#[test]
fn folders_under_a_setgid_folder_keep_that_bit() {
    let script = "mkdir -m 2775 shared
                  huff d tree.huf -C shared
                  mkdir -p merged/sub
                  chmod 2775 merged/sub
                  mkdir -m 750 tree/sub/new
                  huff c -c tree | huff d -o merged
                  test -g shared/tree
                  test -g shared/tree/sub
                  stat -c %a merged/sub/new";
    assert_eq!(with_archive().ok(script).text(), "2750\n");
}

#[test]
fn rm_works_where_a_folder_cannot_be_synced() {
    let sandbox = with_archive();
    sandbox.ok("mkdir -m 333 dropbox
                huff c --rm tree/sub/b -C dropbox
                huff d --rm dropbox/b.huf -C dropbox/new
                huff c -c tree >dropbox/t.huf
                huff d --rm dropbox/t.huf
                test ! -e dropbox/t.huf
                cat dropbox/new/b dropbox/t/a");
    if has("strace") {
        let rm = |refusal| format!("{} huff c -f --rm tree/a -o a.huf", refusing(&[refusal]));
        assert_has(&sandbox.exits(1, &rm("fsync:error=EIO:when=2")).stderr, &["Input/output"]);
        sandbox.ok(&rm("fsync:error=EINVAL"));
        assert!(!sandbox.path("tree/a").exists());
    }
}

#[test]
fn rm_first_syncs_the_folders_that_were_made() {
    if !has("strace") {
        return;
    }
    let sandbox = Sandbox::with("data", samples::STORY);
    let calls =
        sandbox.ok("strace -fy -e trace=fsync,unlink,unlinkat huff -q --rm -C a/b data 2>&1");
    let (before, _) = calls.text().split_once(r#""data""#).unwrap();
    assert_has(before, &["work>)", "work/a>)", "work/a/b>)"]);
}

#[test]
fn a_folder_under_an_unsearchable_one_can_be_used() {
    with_archive().ok("mkdir -p shut/open
                       cp -a tree shut/open
                       cd shut/open
                       chmod 0 ..
                       huff c --rm tree/sub/b
                       huff c -c . | huff l | grep open/tree/sub/b.huf
                       huff c tree
                       huff d tree.huf -o out
                       huff d -r out
                       cat out/sub/b");
}

#[test]
fn the_longest_paths_go_there_and_back_with_few_open_files() {
    for (name_len, depth) in [(200, 30), (1, 300)] {
        let script = format!(
            "name={}
             mkdir tree
             cd tree
             for _ in {{1..{depth}}}; do
                 mkdir $name
                 cd $name
             done
             echo deep >file
             ln file twin
             ln -s file link
             cd $START
             ulimit -n 100
             huff c tree
             head -c -1 tree.huf >cut.huf
             huff d cut.huf || rm cut.huf
             huff d tree.huf -C out
             huff d -f tree.huf -C out
             huff c -c out/tree | huff l | grep -c 'file$\\|file)$'",
            "n".repeat(name_len)
        );
        let sandbox = Sandbox::new();
        assert_eq!(sandbox.ok(&format!("START=$PWD\n{script}")).text(), "3\n");
        assert_eq!(sandbox.names(), ["out", "tree", "tree.huf"]);
    }
}

/// The start of a command in which nothing called `name` can be made, as if another had that name.
fn with_alias(name: &str, calls: &str) -> String {
    format!("{} -P {name}", refusing(&[&format!("{calls}:error=EEXIST")]))
}

#[test]
fn a_name_that_is_taken_for_another_costs_that_member_alone() {
    if !has("strace") {
        return;
    }
    for (name, calls, left) in [
        ("a", "openat", "link sub sub/b twin"),
        ("link", "symlinkat", "a sub sub/b twin"),
        ("twin", "linkat", "a link sub sub/b"),
        ("sub", "mkdirat", "a link twin"),
    ] {
        let sandbox = with_archive();
        let script = format!("{} huff d --rm tree.huf -o out", with_alias(name, calls));
        let words = [&format!("cannot extract tree/{name}:"), "only in case", "not removed"];
        assert_has(&sandbox.exits(1, &script).stderr, &words);
        let found = sandbox.ok("find out -mindepth 1 -printf '%P\\n' | sort | xargs");
        assert_eq!(found.text().trim_end(), left);
        sandbox.ok("test ! -e out/twin || cmp out/twin tree/twin");
    }
}
