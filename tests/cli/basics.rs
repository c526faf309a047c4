//! Compress, decompress, test and list.

use crate::samples::{self, BLOCK};
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn a_file_goes_there_and_back_in_every_mode() {
    let sandbox = Sandbox::with("data", &samples::mixed(3 * BLOCK));
    for (flags, method) in
        [("", "blocks"), ("--best", "blocks"), ("--classic", "classic"), ("--adaptive", "adaptive")]
    {
        sandbox.ok(&format!(
            "huff compress {flags} data
             huff test data.huf
             mv data kept
             huff decompress data.huf
             cmp data kept"
        ));
        let script = "huff list data.huf
                      rm data.huf";
        assert_has(sandbox.ok(script).text(), &["1572864", method, "data.huf"]);
    }
}

#[test]
fn the_bytes_are_the_same_for_any_threads_back_end_and_kind_of_input() {
    let sandbox = Sandbox::with("data", &samples::mixed(9 * BLOCK + 3));
    let refusal = sandbox.fails("HUFF_BACKEND=abacus huff c data", &["abacus", "portable"]).stderr;
    let (_, backends) = refusal.trim().split_once("can run only: ").unwrap();
    for mode in ["", "--classic", "--best"] {
        sandbox.ok(&format!(
            "huff c -f {mode} data
             cat data | huff c {mode} | cmp - data.huf
             huff {mode} <data | cmp - data.huf"
        ));
        for flags in ["-T1", "-T 5", "--no-mmap"] {
            sandbox.ok(&format!(
                "huff c -c {mode} {flags} data | cmp - data.huf
                 huff d -c {flags} data.huf | cmp - data"
            ));
        }
        for name in backends.split(", ") {
            let script = format!(
                "export HUFF_BACKEND={name}
                 huff c -c {mode} data | cmp - data.huf
                 huff -d <data.huf | cmp - data
                 huff --version"
            );
            assert_has(sandbox.ok(&script).text(), &[name]);
        }
    }
}

#[test]
fn it_is_a_filter_for_tar() {
    let script = "tar -I huff -cf all.tar.huf data
                  mkdir out
                  tar -I huff -xf all.tar.huf -C out
                  cmp data out/data";
    Sandbox::with("data", samples::STORY).ok(script);
}

#[test]
fn the_report_gives_the_figures_and_keeps_out_of_the_way() {
    let sandbox = Sandbox::with("a", &samples::text(9000));
    let script = "cp a b
                  huff c a b";
    let report = sandbox.ok(script).stderr;
    let size = sandbox.read("a.huf").len();
    let (ratio, saved) = (
        format!("ratio {:.1} %", 9e5 / size as f64),
        format!("saved {:.1} %", 100.0 - size as f64 / 90.0),
    );
    assert_has(
        &report,
        &[
            &format!("a: 9000 bytes, {size} compressed"),
            &format!("({:.1} % of the original), {ratio}", size as f64 / 90.0),
            "MB/s, wrote a.huf\n",
            &saved,
            " s, ",
            "total of 2 files: 18000",
        ],
    );
    let script = "huff c -fq a
                  huff c -c a b
                  huff d <a.huf";
    assert_eq!(sandbox.ok(script).stderr, "");
    assert_has(&sandbox.ok("huff c -cv a").stderr, &[&ratio]);

    let script = "huff c -f --json a
                  huff d -f --json a.huf
                  huff t --json a.huf
                  huff l --json a.huf
                  huff c -c --json a 2>&1 >/dev/null";
    let objects = sandbox.ok(script).json();
    assert_eq!(objects.len(), 5);
    for object in objects {
        assert_eq!(
            (&object["original_bytes"], &object["compressed_bytes"]),
            (&9000.into(), &size.into())
        );
        assert!((object["ratio"].as_f64().unwrap() - 9000.0 / size as f64).abs() < 1e-9);
        assert!(object["file"].as_str().unwrap().starts_with('a') && object["seconds"].is_f64());
    }
}

#[test]
fn the_report_names_each_output_and_member() {
    let sandbox = Sandbox::with("a", &samples::noise(900_000));
    let script = "mkdir tree
                  cp a tree
                  huff c a tree -C out
                  huff d out/a.huf out/tree.huf
                  huff d out/tree.huf --member a -o part";
    let wrote = ["wrote out/a.huf\n", "wrote out/tree.huf\n", "wrote out/a\n", "wrote out/tree\n"];
    let report = sandbox.ok(script).stderr;
    assert_has(&report, &wrote);
    assert_has(&report, &["out/tree.huf, member a: 900000 bytes", "wrote part\n", "saved 0.0 %"]);
    assert_eq!(sandbox.ok("huff --silent --synchronous a").stderr, "");
}

#[test]
fn the_help_of_reading_commands_says_nothing_of_compressing() {
    for command in ["decompress", "test"] {
        let help = Sandbox::new().ok(&format!("huff {command} --help"));
        assert!(!help.text().replace("decompress", "").contains("ompress"), "{}", help.text());
    }
}

#[test]
fn a_verbose_listing_shows_what_each_column_costs() {
    let sandbox = Sandbox::with("table", &samples::table(200_000));
    let listing = sandbox.ok("huff -k table; huff l -v table.huf");
    assert_has(
        listing.text(),
        &[
            "6 columns with",
            "bits each, as numbers like \"0.00\"",
            "following column 1",
            "template: ",
        ],
    );
    let listing = sandbox.ok("huff l -v --json table.huf").json().remove(0);
    let columns =
        listing["headers"].as_array().unwrap().iter().filter(|header| header["type"] == "column");
    let bytes: u64 = columns.map(|column| column["bytes"].as_u64().unwrap()).sum();
    let body = listing["headers"][1]["body_bytes"].as_u64().unwrap();
    assert!((body - 200..body).contains(&bytes), "{bytes} of {body}");
}

#[test]
fn a_verbose_listing_shows_what_was_chosen() {
    let sandbox = Sandbox::with("data", &[&b"x"[..], &samples::weights(300_000, 4)].concat());
    let listing = sandbox.ok("huff <data | huff list -v");
    assert_has(
        listing.text(),
        &[
            "block at 6",
            "filter rotate32, words start at byte 1",
            "plane 0, stored",
            "plane 3, node order",
            "pad bits",
        ],
    );
    assert_has(sandbox.ok("huff --filter planes8 <data | huff l -v").text(), &["filter planes8"]);
    assert_has(
        sandbox.ok("printf 'same words %.0s' {1..30000} | huff -0 | huff l -v").text(),
        &["reuses table"],
    );
    sandbox.write("log", &samples::log(5 * samples::MIB));
    assert_has(
        sandbox.ok("huff -1 <log | huff l -v").text(),
        &[
            "long, offset 1048576",
            " matches, ",
            "literals, node order",
            "literal lengths",
            "match lengths",
            "offset classes",
            "index at",
        ],
    );
    let listing = sandbox.ok("huff -1 <log | huff l -v --json").json().remove(0);
    let [span, section] = [2, 3].map(|index| &listing["headers"][index]);
    assert_eq!((&span["model"], &span["filter"]), (&"matches".into(), &"none".into()));
    assert_eq!((&section["stream"], &section["plane"]), (&"literals".into(), &0.into()));
    sandbox.write("prices", &samples::prices(20_000));
    assert_has(
        sandbox.ok("huff <prices | huff l -v").text(),
        &[
            "12-byte records: f64 as 2-place decimal order 1, big-endian i32 order 2",
            "field 0 corrections",
            "field 1 classes",
        ],
    );
    assert!(!sandbox.ok("huff --filter none <data | huff l -v").text().contains("plane 1"));
}

#[test]
fn the_code_lengths_of_english_take_at_most_60_bytes() {
    let sandbox = Sandbox::with("story", samples::STORY);
    let script = "for mode in --classic --best -k; do
                      huff $mode <story | huff l -v --json
                  done";
    for listing in sandbox.ok(script).json() {
        let section = listing["headers"].as_array().unwrap().last().unwrap();
        assert_eq!(section["code_lengths"].as_array().unwrap().len(), 256);
        assert!(section["table_bytes"].as_u64().unwrap() <= 60);
    }
}

#[test]
fn outputs_go_where_they_are_told() {
    let sandbox = Sandbox::with("a", samples::STORY);
    sandbox.ok("huff c a -o packed
                huff d packed -o b
                cmp a b
                huff c -C x/y a b
                huff d -C z x/y/b.huf
                cmp a z/b
                huff c a -o - | cmp - packed");
    sandbox.ok("huff c -c a b | huff d | cmp - <(cat a b)");
    sandbox.fails("huff d packed", &["packed", "does not end in .huf", "-o"]);
    sandbox.fails("huff d -C new/folder a", &["not a .huf file"]);
}

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = Sandbox::with("a", b"a");
    for arguments in [
        "compres a",
        "c --nope a",
        "d a a -o b",
        "c a - -o b",
        "c -c -o b a",
        "c --classic --best a",
        "c -T x a",
        "c --filter zip a",
        "d --range 5 a",
        "d --rm --salvage a",
    ] {
        assert_has(&sandbox.exits(2, &format!("huff {arguments}")).stderr, &["error:"]);
    }
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn help_completions_and_the_man_page_cover_the_commands() {
    let sandbox = Sandbox::new();
    assert_has(sandbox.ok("huff --help").text(), &["Examples:", "explain"]);
    assert!(sandbox.ok("huff compress --help").text().starts_with("Compress each FILE"));
    assert_has(sandbox.ok("huff -z --help").text(), &["--decompress", "--suffix <SUFFIX>"]);
    assert_has(sandbox.ok("huff man").text(), &[".SH DESCRIPTION", "<SUFFIX>", "rotate16"]);
    for script in
        ["huff man", "huff completions bash", "huff completions zsh", "huff completions fish"]
    {
        assert_has(sandbox.ok(script).text(), &["decompress", "salvage", "weights"]);
    }
}
