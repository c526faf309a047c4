//! The times that are stored, and `--mtime` and `SOURCE_DATE_EPOCH`, which clamp them.

use crate::sandbox::{Sandbox, assert_has};

fn with_tree() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p tree/sub
                touch tree/new
                touch -d @999.5 tree/old
                touch -d @1000.5 tree/just
                ln -s new tree/link
                touch -d @1000 reference");
    sandbox
}

#[test]
fn later_times_are_clamped_and_earlier_ones_kept() {
    let sandbox = with_tree();
    for command in [
        "SOURCE_DATE_EPOCH=1000 huff c",
        "SOURCE_DATE_EPOCH=5 huff --mtime=@1000",
        "TZ=EST5 huff c --mtime '1970-01-01 00:16:40'",
        "huff c --mtime ./reference",
    ] {
        let script = format!(
            "rm -rf all
             {command} -f tree/* -o all.huf
             huff d all.huf
             stat -c %.1Y all all/{{just,link,new,sub,old}}"
        );
        assert_eq!(sandbox.ok(&script).text(), "1000.0\n".repeat(5) + "999.5\n", "{command}");
    }
}

#[test]
fn a_rebuilt_tree_or_named_file_gives_the_same_bytes() {
    with_tree().ok("export SOURCE_DATE_EPOCH=0
                    huff c -N tree tree/new -C .
                    find tree -exec touch -hd @5000.25 {} +
                    huff c -Nc tree | cmp - tree.huf
                    huff c -Nc tree/new | cmp - new.huf");
}

#[test]
fn the_time_stored_with_a_name_is_restored_with_it() {
    let script = "huff -Nc tree/old >moved.huf
                  huff -dN moved.huf
                  touch -d @7 moved.huf
                  huff -d moved.huf
                  stat -c %.1Y old moved";
    assert_eq!(with_tree().ok(script).text(), "999.5\n7.0\n");
}

#[test]
fn a_time_that_cannot_be_read_is_refused_where_it_matters() {
    let sandbox = with_tree();
    sandbox.fails("SOURCE_DATE_EPOCH=today huff c tree", &["SOURCE_DATE_EPOCH: 'today'"]);
    assert_has(&sandbox.exits(2, "huff c --mtime 2023-02-30 tree").stderr, &["expected @SECONDS"]);
    sandbox.ok("SOURCE_DATE_EPOCH=today huff c reference
                SOURCE_DATE_EPOCH= huff c tree");
}
