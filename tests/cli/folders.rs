//! Folders there and back.

use crate::samples::{self, testdata};
use crate::sandbox::{Sandbox, assert_has, has};

/// Lists all that must be kept of the tree `$1`.
const DESCRIBE: &str = r#"describe() {
    (cd "$1" && find . -printf '%p %y %m %T@ %l\n' -type f -printf '%p %n %s\n' | LC_ALL=C sort)
}"#;

fn with_tree() -> Sandbox {
    let sandbox = Sandbox::with("big", &samples::mixed(2 << 20));
    sandbox.ok(r#"long=$(printf 'n%.0s' {1..200})
                  mkdir -p tree/{empty,locked,sub/$long}
                  mv big tree/sub
                  cd tree
                  echo a >a
                  echo deep >sub/$long/$long
                  echo odd >$'\xff\n'
                  echo in >locked/file
                  : >nothing
                  ln a sub/twin
                  ln sub/$long/$long z
                  ln -s ./sub//big link
                  ln -s /no/$long/ far
                  ln -s sub door
                  chmod 755 a
                  chmod 400 locked/file
                  touch -d '1960-01-01 00:00:00.25' nothing
                  touch -h -d @5.5 link
                  chmod 555 locked ."#);
    sandbox
}

#[test]
fn a_tree_comes_back_as_it_was() {
    let sandbox = with_tree();
    for mode in ["", "--classic", "--adaptive"] {
        sandbox.ok(&format!(
            "{DESCRIBE}
             huff c -f {mode} tree/
             huff t tree.huf
             huff d -C out{mode} tree.huf
             diff -r --no-dereference tree out{mode}/tree
             diff <(describe tree) <(describe out{mode}/tree)"
        ));
    }
    sandbox.ok(&format!(
        "{DESCRIBE}
         mv tree kept
         huff d --rm tree.huf
         test ! -e tree.huf
         diff <(describe tree) <(describe kept)"
    ));
}

#[test]
fn inside_is_a_standard_sorted_tar_stream() {
    let sandbox = with_tree();
    sandbox.ok(&format!(
        "{DESCRIBE}
         huff c tree
         mkdir out
         huff d -c tree.huf | tar xp -C out
         diff <(describe tree) <(describe out/tree)"
    ));
    assert!(
        sandbox
            .ok("huff d -c tree.huf | tar t")
            .text()
            .starts_with("tree/\ntree/a\ntree/door\ntree/empty/\n")
    );
    sandbox.ok("huff c -c -T1 out/tree | cmp - tree.huf
                (cd tree && huff c -c .) | cmp - tree.huf");
    assert_has(
        sandbox.ok("huff l tree.huf").text(),
        &["(folder)", "tree/empty/", "tree/door -> sub", "hard link to tree/a", r"tree/\xff\n"],
    );
    sandbox.ok("tar cf plain.tar tree
                huff c plain.tar
                huff d plain.tar.huf -o back
                cmp plain.tar back");
}

#[test]
fn bsdtar_and_busybox_read_it_too() {
    if !has("bsdtar") || !has("busybox") {
        return;
    }
    with_tree().ok(&format!(
        r"{DESCRIBE}
          # BusyBox gives a folder its mode before it fills it.
          chmod -R u+w tree
          # bsdtar misreads the fraction of a time before 1970.
          touch tree/nothing
          huff c tree
          mkdir bsd busy
          huff d -c tree.huf | bsdtar xpf - -C bsd
          diff <(describe tree) <(describe bsd/tree)
          huff d -c tree.huf | busybox tar x -C busy
          diff -r --no-dereference tree busy/tree
          test busy/tree/a -ef busy/tree/sub/twin"
    ));
}

#[test]
fn the_golden_archive_of_several_inputs_extracts() {
    let archive = std::fs::read(testdata("golden/accept/folder-of-several.huf")).unwrap();
    let sandbox = Sandbox::with("all.huf", &archive);
    assert_eq!(sandbox.ok("huff d -c --member dir/small all.huf").text(), "small\n");
    sandbox.ok("huff d all.huf");
    assert!(sandbox.read("all/dir/large") == sandbox.read("all/a").repeat(1500));
}

#[test]
fn the_golden_folder_extracts() {
    let sandbox =
        Sandbox::with("folder.huf", &std::fs::read(testdata("golden/accept/folder.huf")).unwrap());
    let script = "huff d folder.huf
                  cd folder
                  cat link
                  stat -c '%a %h %.9Y' note
                  test -d empty";
    assert_eq!(sandbox.ok(script).text(), "kept for ever\n640 2 1000000000.123456789\n");
}

#[test]
fn extraction_merges_and_replaces_files_only_by_force() {
    let sandbox = with_tree();
    sandbox.ok("huff c tree
                chmod u+w tree
                echo mine >tree/mine
                echo edited >tree/nothing
                rmdir tree/empty");
    sandbox.fails("huff d tree.huf", &["already exists", "-f"]);
    sandbox.ok("test ! -e tree/empty
                huff d -f tree.huf
                test -d tree/empty
                test ! -s tree/nothing
                grep mine tree/mine
                test ! -w tree/locked");
    sandbox.fails(
        "rm tree/nothing
         mkdir tree/nothing
         huff d -f tree.huf",
        &["tree/nothing", "not a file"],
    );
}

#[test]
fn a_private_folder_gets_a_private_archive() {
    let script = "umask 022
                  mkdir open
                  mkdir -m 700 shut
                  huff c open shut
                  stat -c %a *.huf";
    let modes = Sandbox::new().ok(script);
    assert_eq!(modes.text(), "644\n600\n");
}

#[test]
fn the_archive_leaves_out_itself_and_special_files() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok("mkdir tree
                          mkfifo tree/pipe
                          huff c tree -o tree/in.huf
                          huff c -f tree -o tree/in.huf
                          huff c -c tree >tree/in.huf
                          huff d -c tree/in.huf | tar t");
    assert_eq!(ran.text(), "tree/\n");
    assert_has(&ran.stderr, &["tree/pipe: warning: skipped"]);
}

#[test]
fn a_failure_leaves_no_archive_and_no_tree() {
    let sandbox = with_tree();
    sandbox.ok("huff c tree -o whole.huf
                head -c -1 whole.huf >cut.huf
                cat whole.huf whole.huf >twice.huf");
    sandbox.fails("huff d cut.huf", &["cut.huf: truncated"]);
    sandbox.fails("huff d twice.huf", &["is in two of the joined archives"]);
    sandbox.fails("huff d --max-output 1M whole.huf", &["limit"]);
    sandbox.fails(
        "ulimit -f 100
         huff d whole.huf",
        &["tree/sub/big", "too large"],
    );
    sandbox.fails(
        "ulimit -f 100
         huff c tree",
        &["tree.huf: cannot write"],
    );
    sandbox.fails("huff c --rm tree", &["does not remove folders"]);
}

#[test]
fn the_report_counts_only_the_members_that_were_taken() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir tree");
    sandbox.write("tree/noise", &samples::noise(8 << 20));
    sandbox.ok("truncate -s 16M tree/zeros
                echo small >tree/a
                ln tree/a tree/twin
                huff c tree");
    for (choice, original, compressed) in [
        ("--member noise", 8 << 20, 7 << 20..9 << 20),
        ("--member zeros", 16 << 20, 1..1 << 20),
        ("--member twin", 6, 1..7),
    ] {
        for route in ["huff d tree.huf -fo out", "cat tree.huf | huff d -c 2>&1 >/dev/null"] {
            let report = sandbox.ok(&format!("{route} --json {choice}")).json().remove(0);
            assert_eq!(report["original_bytes"], original, "{route} {choice}");
            assert!(compressed.contains(&report["compressed_bytes"].as_i64().unwrap()), "{report}");
        }
    }
    let report = sandbox.ok("huff d tree.huf -o rest --json --exclude zeros").json().remove(0);
    assert_eq!(report["original_bytes"], (8 << 20) + 6);
}

#[test]
fn recursion_treats_each_file_by_itself() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p t/sub
                echo a >t/a
                echo b >t/sub/b
                ln -s a t/link
                echo c | huff >t/c.huf");
    let list = "find t out -type f | sort | xargs";
    let packed = sandbox.ok(&format!(
        "huff c -r t -C out
         huff c -r --rm t
         huff t -r t
         {list}"
    ));
    assert_eq!(packed.text(), "out/t/a.huf out/t/sub/b.huf t/a.huf t/c.huf t/sub/b.huf\n");
    let script = format!(
        "huff d -r --rm t out
         {list}"
    );
    assert_eq!(sandbox.ok(&script).text(), "out/t/a out/t/sub/b t/a t/c t/sub/b\n");
}
