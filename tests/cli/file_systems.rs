//! File systems that refuse calls, mounts, and awkward folders.

use std::collections::HashMap;
use std::path::Path;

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

/// Goes through a log of `strace -y`, fails if a folder is renamed or removed while anything in it is
/// open, and returns how many renames and removals it has seen.
fn check_closed_before_moved(log: &str) -> usize {
    /// Splits `3</path>` from the start of a text.
    fn descriptor(text: &str) -> Option<(&str, &Path)> {
        let (number, rest) = text.split_once('<')?;
        Some((number, Path::new(rest.split_once('>')?.0)))
    }
    let (mut open, mut moves) = (HashMap::new(), 0);
    for line in log.lines() {
        let (call, rest) = line.split_once('(').unwrap();
        let (arguments, result) = rest.rsplit_once(" = ").unwrap();
        if call.ends_with("close") {
            open.remove(descriptor(arguments).unwrap().0);
        } else if call.contains("rename") || call.contains("unlink") {
            let name = arguments.split('"').nth(1).unwrap();
            let moved = descriptor(arguments).unwrap().1.join(name);
            // A file may be open itself, since huff shares the right to rename and remove it.
            let is_inside = |path: &&&Path| {
                path.starts_with(&moved) && (**path != moved || arguments.contains("AT_REMOVEDIR"))
            };
            assert_eq!(open.values().find(is_inside), None, "it is open during {line}");
            moves += 1;
        } else {
            open.extend(descriptor(result));
        }
    }
    moves
}

/// Windows would refuse, though wine does not.
#[test]
fn nothing_is_open_in_a_folder_that_is_renamed_or_removed() {
    if !has("strace") {
        return;
    }
    let sandbox = with_archive();
    sandbox.ok("mkdir -p other/deep/er merged/sub nested/sub
                echo c >other/deep/er/c
                huff c -q other
                cat other.huf tree.huf other.huf >joined.huf
                head -c -1 other.huf >cut.huf");
    let calls = "openat,fcntl,close,?renameat,renameat2,unlinkat";
    let huff = format!("strace -fy -qq -o log -e signal=none -e trace={calls} huff");
    for (status, script) in [
        (0, format!("{huff} d other.huf -o new")),
        (0, format!("{huff} d --synchronous tree.huf -o merged")),
        (0, format!("{huff} d -f tree.huf -o merged")),
        (0, format!("cat tree.huf | {huff} d --member twin -o twin")),
        (0, format!("cat joined.huf | {huff} d -f -o both")),
        (0, format!("cat tree.huf other.huf | {huff} d --exclude a -o nested")),
        (1, format!("{huff} d cut.huf")),
        (1, format!("cat tree.huf cut.huf | {huff} d -o cut")),
    ] {
        sandbox.exits(status, &script);
        let log = String::from_utf8(sandbox.read("log")).unwrap();
        assert!(check_closed_before_moved(&log) > 0, "{script} has moved nothing");
    }
}
