//! `huff explain`

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::samples::{self, testdata};
use crate::sandbox::{Sandbox, assert_has};

pub fn explained(sandbox: &Sandbox, arguments: &str) -> Value {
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
    assert_eq!(page.matches("<script").count(), 1, "only the stepper's");
    for how in ["", "--csv", "--dot", "--json", "--html -"] {
        assert!(!explain(how).contains('\x1b'));
    }
}

#[test]
fn codewords_stand_under_their_symbols() {
    let ran = Sandbox::new().ok("huff explain --text 'ABRA CA'");
    assert_has(ran.text(), &["  A B   R   A <sp> C   A\n  0 101 111 0 100  110 0\n"]);
}

#[test]
fn the_output_decodes_to_the_input() {
    let sandbox = Sandbox::new();
    for how in ["--text ABRACADABRA", "--text aaa", "--text 'a tale' --table english"] {
        let bits = explained(&sandbox, how)["first_bits"].clone();
        let decoding = &explained(&sandbox, &format!("{how} --decode {bits}"))["decodings"][0];
        let symbols = decoding["symbols"].as_array().unwrap();
        let text: String = symbols.iter().map(|symbol| symbol.as_str().unwrap()).collect();
        assert!(how.contains(&text) && text.len() >= 3, "{text}");
        assert_eq!(decoding["complete"], true);
    }
}

#[test]
fn decoding_says_where_it_stops() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok("huff explain --weights 'a=4 b=2 c=1' --decode '0 10 1'");
    assert_has(
        ran.text(),
        &[
            "(7) ─1→ (3) ─0→ (2)",
            "Decoded: ab\n",
            "middle of a codeword: 1, from bit 4",
            "one of: b c",
            // In the tree, the heaviest symbol is on the right.
            "in the tree code",
            "Decoded: bb",
        ],
    );
    assert_has(
        sandbox.ok("huff explain --text aaa --decode 001").text(),
        &["1, from bit 3, which leads to no symbol"],
    );
    assert_has(
        &sandbox.exits(2, "huff explain --text ab --decode 012").stderr,
        &["'2' is not a bit"],
    );
}

#[test]
fn only_text_that_is_not_ascii_gets_a_hint() {
    let sandbox = Sandbox::with("binary", b"\xff\xfe\x00");
    let hints = |how| sandbox.ok(&format!("huff explain {how}")).text().contains("--chars");
    assert!(hints("--text café") && hints("--text café --html -"));
    assert!(!hints("--text cafe") && !hints("--text café --chars") && !hints("binary"));
}

#[test]
fn probabilities_have_no_figures_of_counts() {
    let sandbox = Sandbox::new();
    let has_counts = |weights| {
        let ran = sandbox.ok(&format!("huff explain --weights '{weights}'"));
        assert_has(ran.text(), &["entropy", "mean code length"]);
        ["kinds", "original bits", "reduction", "count"].map(|word| ran.text().contains(word))
    };
    assert_eq!([has_counts("2 1 1"), has_counts(".5 25% 1/4")], [[true; 4], [false; 4]]);
}

#[test]
fn matches_are_shown_with_the_sizes_of_real_files() {
    let sandbox = Sandbox::with("story", samples::STORY);
    let short = explained(&sandbox, "--text 'to be or not to be'");
    assert_eq!(short["matches"]["first"], json!([{"start": 13, "length": 5, "distance": 13}]));
    sandbox.write("story", &samples::STORY.repeat(3));
    let sizes = ["-0", "-1"]
        .map(|level| sandbox.ok(&format!("huff -c --filter none {level} <story")).stdout.len());
    assert!(sizes[1] < sizes[0]);
    let words = [format!("{} bytes without matches", sizes[0]), format!("{} with them", sizes[1])];
    assert_has(sandbox.ok("huff explain story").text(), &[&words[0], &words[1]]);
}

#[test]
fn the_page_shows_the_input_and_a_whole_tree_with_no_overlap() {
    let page = Sandbox::with("story", samples::STORY).ok("huff explain story --html -");
    assert_has(page.text(), &[str::from_utf8(&samples::STORY[..12]).unwrap(), "Next merge"]);
    assert!(!page.text().contains(" src=") && !page.text().contains(" href="));
    let tree =
        page.text().split("class=\"tree\"><svg").nth(1).unwrap().split("</svg>").next().unwrap();
    let frame = |tag: &str| -> Vec<i64> {
        tag.split('"').skip(1).step_by(2).map_while(|value| value.parse().ok()).take(4).collect()
    };
    let (size, boxes): (_, Vec<_>) =
        (frame(tree), tree.split("<rect").skip(1).map(frame).collect());
    assert_eq!(tree.matches("class=\"bit\"").count(), boxes.len() - 1);
    for (place, a) in boxes.iter().enumerate() {
        assert!(a[0] >= 0 && a[0] + a[2] <= size[0] && a[1] + a[3] <= size[1], "{a:?} in {size:?}");
        let is_apart = |b: &Vec<i64>| a[1] != b[1] || a[0] + a[2] < b[0] || b[0] + b[2] < a[0];
        assert!(boxes[..place].iter().all(is_apart), "{a:?}");
    }
}
