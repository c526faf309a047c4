//! Folders as they are found: in use, partly unreadable, full of links and of tiny files.

use std::fs::{self, File};
use std::io::Read;

use crate::samples::{self, MIB};
use crate::sandbox::{Sandbox, assert_has, has};

#[test]
fn what_cannot_be_read_is_named_and_the_rest_is_archived() {
    let sandbox = Sandbox::new();
    let ran = sandbox.exits(
        1,
        "mkdir -p tree/shut
         touch tree/{a,locked,shut/in,z}
         chmod 0 tree/locked tree/shut
         huff c tree",
    );
    assert_has(&ran.stderr, &["tree/locked: cannot read", "tree/shut: cannot read the folder"]);
    assert_eq!(
        sandbox.ok("huff d -c tree.huf | tar t").text(),
        "tree/\ntree/a\ntree/shut/\ntree/z\n"
    );
    sandbox.fails("huff c tree/shut -o shut.huf", &["tree/shut: cannot read the folder"]);
}

#[test]
fn members_that_shrink_or_vanish_do_not_end_the_run() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p tree/gone_too
                touch tree/gone
                echo last >tree/z");
    sandbox.write("tree/big", &samples::noise(20 * MIB));
    let mut running = sandbox.spawn("huff c -c -T1 tree");
    // Once some of the large file has come, the pipe holds huff in the middle of it.
    let mut packed = vec![0; MIB];
    running.child.stdout.as_mut().unwrap().read_exact(&mut packed).unwrap();
    File::options().write(true).open(sandbox.path("tree/big")).unwrap().set_len(9).unwrap();
    fs::remove_file(sandbox.path("tree/gone")).unwrap();
    fs::remove_dir(sandbox.path("tree/gone_too")).unwrap();
    let ran = running.finish(1);
    assert_has(
        &ran.stderr,
        &["tree/big: cannot read: the file shrank", "zeros", "tree/gone:", "gone_too"],
    );
    sandbox.write("out.huf", &[packed, ran.stdout].concat());
    let script = "huff d out.huf
                  stat -c %s out/big
                  cat out/z";
    assert_eq!(sandbox.ok(script).text(), format!("{}\nlast\n", 20 * MIB));
}

#[test]
fn files_that_misreport_their_size_are_stored_as_cat_reads_them() {
    Sandbox::new().ok("mkdir tree
                       ln -s /proc/version /sys/devices/system/cpu/online tree
                       huff c --dereference tree
                       huff d tree.huf -o out
                       cmp out/version <(cat /proc/version)
                       cmp out/online <(cat /sys/devices/system/cpu/online)");
}

#[test]
fn links_out_of_the_folder_get_a_warning_and_can_be_followed() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok("mkdir -p blobs/more snapshot/sub
                          echo weights >blobs/1
                          echo vocabulary >blobs/more/2
                          ln -s ../blobs/1 snapshot/model
                          ln -s ../blobs/more snapshot/more
                          ln -s ../../snapshot blobs/more/back
                          ln -s .. snapshot/sub/up
                          ln -s self snapshot/self
                          ln -s nowhere snapshot/dangling
                          huff c snapshot");
    assert_has(&ran.stderr, &["snapshot/model: warning: this link and 1 more", "--dereference"]);
    let ran = sandbox.ok("huff c -f --dereference snapshot
                          huff d snapshot.huf -o out
                          find out -type l | sort | xargs
                          find out -type f | sort | xargs cat");
    assert_eq!(ran.text(), "out/dangling out/more/back out/self out/sub/up\nweights\nvocabulary\n");
    assert_has(&ran.stderr, &["snapshot/sub/up: warning: stored as a link"]);
}

#[test]
fn recursion_says_what_it_skips() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok("mkdir t
                          touch t/a t/old.huf outside
                          ln -s ../outside t/link
                          mkfifo t/pipe
                          huff c -r t");
    assert_has(&ran.stderr, &["t/link: warning: skipped", "t/pipe: warning: skipped", "t/old.huf"]);
    assert_eq!(sandbox.ok("huff c -rfqL t --exclude a").stderr, "");
    let script = "rm t/old.huf
                  huff t -r t
                  test -f t/link.huf";
    assert_has(&sandbox.ok(script).stderr, &["skipped what does not end in .huf: t/a"]);
}

#[test]
fn exclude_leaves_out_what_tar_would() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p top/{.git,src/build,build.d}
                touch top/{.git/HEAD,src/{a.c,a.o,build/b.o,'x[1]',x1},build.d/c,.hidden}
                huff c -q top");
    for glob in
        ["*.o", "build", "src/build", "top/src", "s*b.o", ".git", "a.?", "[ab].o", "x\\[1]", "rc"]
    {
        sandbox.ok(&format!(
            "tar --sort=name --exclude '{glob}' -c top | tar t >expected
             huff c -c --exclude '{glob}' top | huff -d | tar t | diff - expected
             rm -rf out
             huff d top.huf --exclude '{glob}' -C out
             tar --sort=name -C out -c top | tar t | diff - expected"
        ));
    }
}

#[test]
fn several_inputs_make_one_archive() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok("mkdir -p dir x
                          echo a >a
                          echo b >x/b
                          echo c >dir/c
                          chmod 600 a
                          huff c x/b a dir/ -o all.huf
                          huff c dir a x/b -o x/all.huf
                          cmp all.huf x/all.huf
                          huff d all.huf
                          cat all/a all/b all/dir/c
                          stat -c %a all.huf");
    assert_eq!(ran.text(), "a\nb\nc\n600\n");
    sandbox.fails("huff c a all/a -o two.huf", &["would both be two/a"]);
    sandbox.fails("huff c -f a dir -o a", &["same file"]);
    sandbox.fails("huff c --rm a dir -o two.huf", &["--rm"]);
    assert_has(&sandbox.exits(1, "huff c a missing -o two.huf").stderr, &["missing: cannot open"]);
    assert_has(sandbox.ok("huff l two.huf").text(), &["two/a"]);
}

#[test]
fn the_original_size_is_that_of_the_files() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok("mkdir -p tree/sub
                          printf 12345 >tree/a
                          seq 1000000 >tree/sub/big
                          ln tree/a tree/twin
                          huff c --json tree
                          huff t --json tree.huf
                          huff l --json tree.huf
                          huff d --json tree.huf -o out
                          huff d --json tree.huf -c 2>&1 >stream");
    assert_eq!(ran.json().len(), 5);
    for report in ran.json() {
        assert_eq!(report["original_bytes"], 5 + sandbox.read("tree/sub/big").len());
        assert_eq!(report["tar_bytes"], sandbox.read("stream").len());
        assert_eq!(report["compressed_bytes"], sandbox.read("tree.huf").len());
    }
}

#[test]
fn tiny_files_take_little_more_than_with_tar_and_zstd() {
    if !has("zstd") {
        return;
    }
    let sandbox = Sandbox::with("text", &samples::text(150_000));
    sandbox.ok("mkdir tree
                split -b 75 -a 4 text tree/
                huff c tree
                tar c tree | zstd -1 >peer");
    let [ours, theirs] = ["tree.huf", "peer"].map(|name| sandbox.read(name).len());
    assert!(ours <= theirs * 3 / 2, "{ours} against {theirs}");
}

#[test]
fn names_and_link_targets_come_back_to_the_letter() {
    Sandbox::new().ok(r#"root=$'r\xff'
                         long=$(printf 'a%.0s' {1..98})
                         mkdir -p $root/$long/$long
                         echo in >$root/$long/$long/file
                         ln $root/$long/$long/file $root/twin
                         ln -s $long//b $root/one
                         ln -s ./$long/./$long/ $root/two
                         huff c $root
                         huff d -C out $root.huf
                         mkdir tarred
                         huff d -c $root.huf | tar x -C tarred
                         diff -r --no-dereference $root out/$root
                         diff -r --no-dereference $root tarred/$root"#);
}

#[test]
fn packing_shows_the_time_left() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir tree");
    sandbox.write("tree/big", &samples::noise(20 * MIB));
    // Nothing reads the archive until the bar has said so, or else for ever.
    let script = "huff c -c --progress tree 2>bar | {
                      until grep -q left bar; do
                          head -c 1K >/dev/null
                      done
                      cat >/dev/null
                  }";
    sandbox.ok(script);
}
