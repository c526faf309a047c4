//! `huff -l`, beside `gzip -l`.

use crate::samples;
use crate::sandbox::{Sandbox, assert_has};

/// The sizes and ratios differ, so what is in those columns becomes `#`, as does the method.
fn without_own_figures(listing: &str, is_verbose: bool) -> Vec<String> {
    let start = if is_verbose { 28 } else { 0 };
    let is_own = |place: usize| {
        is_verbose && place < 5
            || (start..start + 19).contains(&place)
            || (start + 40..start + 45).contains(&place)
    };
    let mask = |line: &str| match line.contains("ratio") {
        true => line.to_owned(),
        false => line.char_indices().map(|(at, old)| if is_own(at) { '#' } else { old }).collect(),
    };
    listing.lines().map(mask).collect()
}

#[test]
fn the_rows_are_those_of_gzip() {
    let sandbox = Sandbox::with("a", &samples::log(90_000));
    sandbox.write("b", samples::STORY);
    sandbox.ok("mkdir -p t/sub
                : >empty
                touch -d '2026-03-01 09:05 UTC' a b empty
                for program in gzip huff; do
                    $program -qkN -S .$program a b empty
                    cp a.$program t/sub/moved.$program
                    touch -d '2020-12-24 18:00 UTC' t/sub/moved.$program
                    cp -p a.$program t/again.$program
                    cp -p a.$program bare-$program
                done
                mv a original
                rm b empty");
    for words in [
        "-l a.$0",
        "-l a b empty",
        "-lq a b",
        "-lv a b empty",
        "-lvq a b",
        "-lt a",
        "-l empty empty",
        "-l a missing || echo status $?",
        "-l <a.$0",
        "-lN <a.$0",
        "-l t/sub/moved",
        "-lN t/sub/moved",
        "-lv t/sub/moved",
        "-lv -N t/sub/moved",
        "-lr t | sort -k4",
        "-l bare-$0 | sed s/bare-.*/bare/",
    ] {
        let [ours, theirs] = ["huff", "gzip"].map(|program| {
            let ran = sandbox.ok(&format!("TZ=UTC bash -c '$0 -S .$0 {words}' {program}"));
            without_own_figures(ran.text(), words.starts_with("-lv "))
        });
        assert_eq!(ours, theirs, "{words}");
    }
    let size = sandbox.read("a.huff").len();
    let ran = sandbox.ok("huff -lq a.huff | awk '{ print $1, $2, $3 }'");
    let original = sandbox.read("original").len();
    let saved = 100.0 * (1.0 - size as f64 / original as f64);
    assert_eq!(ran.text(), format!("{size} {original} {saved:.1}%\n"));
}

#[test]
fn a_folder_is_one_row_with_the_size_of_its_stream() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir t
                echo a >t/a
                huff -q t
                test \"$(huff -lq t.huf | awk '{ print $2 }')\" = $(huff -dc t.huf | wc -c)");
    let listing = sandbox.ok("huff -lv --json t.huf").json().remove(0);
    assert_eq!(listing["members"][1]["path"], "t/a");
    assert_eq!(listing["headers"][1]["type"], "block");
}

#[test]
fn the_checksum_needs_the_data() {
    let sandbox = Sandbox::with("a", &samples::STORY[..200]);
    sandbox.ok("huff train -q a -o table
                huff -q0 --table table a");
    assert_has(sandbox.ok("huff -lv a.huf").text(), &[" ffffffff "]);
    let crc = format!(" {:08x} ", crc32fast::hash(&sandbox.read("a")));
    assert_has(sandbox.ok("cat a.huf | huff -lv --table table").text(), &[&crc]);
    sandbox.ok("printf spoilt | dd of=a.huf bs=1 seek=60 conv=notrunc status=none");
    sandbox.fails("huff -lv --table table a.huf", &["a.huf: "]);
}
