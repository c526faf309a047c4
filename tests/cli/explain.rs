//! `huff explain`

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::samples::{self, testdata};
use crate::sandbox::{Sandbox, assert_has};

fn explained(sandbox: &Sandbox, arguments: &str) -> Value {
    sandbox.ok(&format!("huff explain --json {arguments}")).json().remove(0)
}

#[test]
fn the_worked_examples_come_out_exactly_here_and_in_classic_files() {
    let examples: Vec<Value> =
        serde_json::from_slice(&std::fs::read(testdata("worked-examples.json")).unwrap()).unwrap();
    assert_eq!(examples.len(), 5);
    for example in examples {
        let text = example["text"].as_str();
        let sandbox = Sandbox::with("text", text.unwrap_or_default().as_bytes());
        let ours = match example["weights"].as_object() {
            Some(weights) => explained(
                &sandbox,
                &weights.iter().fold("--weights ".to_owned(), |list, (label, weight)| {
                    format!("{list}{label}={weight},")
                }),
            ),
            None => explained(&sandbox, "--text \"$(cat text)\""),
        };
        for (key, value) in example
            .as_object()
            .unwrap()
            .iter()
            .filter(|(key, _)| !["text", "weights"].contains(&key.as_str()))
        {
            assert_eq!(&ours[key], value, "{key}");
        }
        if let Some(hex) = example["hex"].as_str() {
            let script = "huff c --classic text
                          cat text.huf";
            let packed = sandbox.ok(script).stdout;
            // After the payload come the checksum and the end record.
            let payload = &packed[packed.len() - 10 - hex.len() / 2..packed.len() - 10];
            assert_eq!(payload.iter().map(|byte| format!("{byte:02X}")).collect::<String>(), hex);
            assert_has(
                sandbox.ok("huff l -v text.huf").text(),
                &[&format!("pad bits {}", example["pad_bits"])],
            );
        }
    }
}

#[test]
fn a_sentence_fits_a_terminal() {
    let ran = Sandbox::new()
        .ok("huff explain --steps --nodes --text 'The quick brown fox jumps over the lazy dog.'");
    assert!(ran.text().lines().all(|line| line.width() <= 80), "{}", ran.text());
    assert_has(
        ran.text(),
        &[
            "<sp>",
            "entropy",
            "efficiency",
            "fixed-length",
            "arithmetic",
            "├─0─",
            "Merges",
            "parent",
            "Output in hex",
        ],
    );
}

#[test]
fn empty_and_one_symbol_input_work_in_every_format() {
    let sandbox = Sandbox::new();
    for text in ["''", "aaa"] {
        let ran = sandbox.ok(&format!(
            "for how in --steps --nodes --csv --dot --chars --table=english --html=-; do
                 huff explain --text {text} $how
             done"
        ));
        assert!(!ran.text().contains("NaN") && !ran.text().contains("-0.0"), "{}", ran.text());
    }
    let (empty, one) = (explained(&sandbox, "</dev/null"), explained(&sandbox, "--text aaa"));
    assert_eq!(
        [&empty["total_bits"], &empty["hex"], &one["total_bits"], &one["canonical_codes"]],
        [&json!(0), &json!(""), &json!(3), &json!({"a": "0"})]
    );
}

#[test]
fn weights_are_exact_and_checked() {
    let sandbox = Sandbox::new();
    // In floating point 0.1 + 0.2 is more than 0.3, and c would go left.
    let tied = explained(&sandbox, "--weights 'a=0.1, b=.2, c=0.30'");
    assert_eq!([&tied["preorder"], &tied["total_bits"]], [&json!("((ab)c)"), &json!(0.9)]);
    assert_eq!(explained(&sandbox, r"--weights 'red=1,x\,y==2'")["preorder"], "(red x,y=)");
    let bad = [
        ("a=1,a=2", "repeated"),
        ("a=0", "above zero"),
        ("a=-1", "above zero"),
        ("a=1e3", "above zero"),
        ("a", "no weight"),
        ("=1", "no label"),
        ("", "no weights"),
    ];
    for (weights, reason) in
        bad.into_iter().chain([(&*format!("a={}", "9".repeat(50)), "too many digits")])
    {
        assert_has(
            &sandbox.exits(2, &format!("huff explain --weights '{weights}'")).stderr,
            &[reason],
        );
    }
}

#[test]
fn characters_can_be_the_symbols() {
    // Three-byte characters straddle the pieces that a long input is read in.
    let sandbox = Sandbox::with("text", "水水火".repeat(100_000).as_bytes());
    let code = explained(&sandbox, "--chars text");
    assert_eq!(
        [&code["tree_codes"], &code["total_bits"], &code["hex_truncated"]],
        [&json!({"火": "0", "水": "1"}), &json!(300_000), &json!(true)]
    );
    sandbox.fails("head -c 1000 text | huff explain --chars", &["not UTF-8 at offset 999"]);
}

#[test]
fn a_deep_tree_and_a_shared_table_show_the_code_that_is_used() {
    let sandbox = Sandbox::with("story", &samples::STORY[..200]);
    let weights: String = (0..40).map(|power| format!("s{power}={},", 1u64 << power)).collect();
    let deep = explained(&sandbox, &format!("--weights {weights}"));
    assert_eq!(
        ["tree_codes", "canonical_codes"].map(|key| deep[key]["s0"].as_str().unwrap().len()),
        [39, 32]
    );

    let hex = explained(&sandbox, "--table english story")["hex"].as_str().unwrap().to_owned();
    let packed: String = sandbox
        .ok("huff --table english <story")
        .stdout
        .iter()
        .map(|byte| format!("{byte:02X}"))
        .collect();
    assert!(hex.len() > 200 && packed.contains(&hex));
}

#[test]
fn labels_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    let explain = |how| {
        let weights = r#"$'<script>=1,=1+1=2,q"]\\=4,e\e[2J\nx=8'"#;
        let script = format!("huff explain --weights {weights} --steps --nodes {how}");
        sandbox.ok(&script).text().to_owned()
    };
    assert_has(
        &explain("--csv --sort symbol"),
        &["symbol,byte,count,", "\n'=1+1,", "\n\"q\"\"]\\\","],
    );
    assert_has(&explain("--dot"), &[r#"label="q\"]\\\n4""#]);
    let page = explain("--html -");
    assert_has(&page, &["&lt;script&gt;", "<svg"]);
    assert!(!page.contains("<script"));
    for how in ["", "--csv", "--dot", "--json", "--html -"] {
        assert!(!explain(how).contains('\x1b'));
    }
}
