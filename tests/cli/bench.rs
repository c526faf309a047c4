//! `huff bench`

use crate::samples;
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn it_reports_the_sizes_that_compress_would_write() {
    // The large file is measured in pieces.
    let sandbox = Sandbox::with("large.bin", &samples::mixed(17 << 20));
    sandbox.write("small.txt", samples::STORY);
    for mode in ["", "--classic"] {
        let script = format!(
            ": >empty
             huff bench --json {mode} ."
        );
        let rows = sandbox.ok(&script).json();
        assert_eq!(
            rows.iter().map(|row| row["type"].as_str().unwrap()).collect::<Vec<_>>(),
            ["(none)", "TXT", "BIN"]
        );
        for row in &rows[1..] {
            let packed = sandbox.ok(&format!("huff c -c {mode} {}", row["file"])).stdout;
            assert_eq!(row["compressed_bytes"], packed.len());
            assert!(
                ["seconds", "ratio", "compress_mb_s", "decompress_mb_s"]
                    .iter()
                    .all(|key| row[key].as_f64().unwrap() > 0.0)
            );
        }
    }
}

#[test]
fn an_unreadable_file_is_reported_and_the_rest_go_on() {
    let ran = Sandbox::with("a.txt", samples::STORY).exits(
        1,
        "cp a.txt b.TXT
         cp a.txt locked
         chmod 0 locked
         huff bench . missing",
    );
    assert_has(&ran.stderr, &["locked", "missing"]);
    assert_has(
        ran.text(),
        &["Compression by file type", "TXT       2", "Time by file size", "b.TXT"],
    );
}

#[test]
fn file_names_stay_text_in_every_format() {
    let sandbox = Sandbox::with("=a|\"\n.<b>", b"text");
    let bench = |how| sandbox.ok(&format!("huff bench =* {how}")).text().to_owned();
    assert_has(&bench("--csv"), &["\n\"'=a|\"\"\\n.<b>\",4,"]);
    assert_has(&bench("--markdown"), &[r#"| =a\|"\\n.&lt;b&gt; |"#]);
    let page = bench("--html -");
    assert_eq!(page.matches("<svg").count(), 2);
    assert!(!page.to_lowercase().contains("<b>"));
}
