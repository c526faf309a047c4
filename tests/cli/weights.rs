//! The weights of `huff explain`, as people write them.

use serde_json::json;

use crate::explain::explained;
use crate::sandbox::{Sandbox, assert_has};

/// Each label with its weight, as in `a 4|b 2`.
fn read(sandbox: &Sandbox, how: &str) -> String {
    let code = explained(sandbox, &format!("--sort symbol {how}"));
    let pair =
        |row: &serde_json::Value| format!("{} {}", row["symbol"].as_str().unwrap(), row["count"]);
    code["symbols"].as_array().unwrap().iter().map(pair).collect::<Vec<_>>().join("|")
}

fn assert_lists(expected: &str, lists: &[&str]) {
    let sandbox = Sandbox::new();
    for list in lists {
        sandbox.write("list", list.as_bytes());
        assert_eq!(read(&sandbox, "--weights \"$(cat list)\""), expected, "{list}");
    }
}

fn assert_sheets(expected: &str, sheets: &[&[u8]]) {
    let sandbox = Sandbox::new();
    for sheet in sheets {
        sandbox.write("sheet", sheet);
        assert_eq!(read(&sandbox, "--weights-file sheet"), expected, "{}", sheet.escape_ascii());
    }
}

#[test]
fn any_separator_and_either_sign_will_do() {
    assert_lists(
        "a 4|b 2|c 1",
        &[
            "a=4,b=2,c=1",
            "a=4 b=2 c=1",
            "a=4;b=2; c=1;",
            "a=4\r\nb=2\n\nc=1",
            "a = 4  b = 2\tc = 1",
            "a:4 b:2 c:1",
            "a: 4, b: 2; c=1",
            "a:4 b=2 c:1",
            "{'a': 4, \"b\": 2, c: 1}",
            "4 2 1",
            "4,2,1",
            "4:2:1",
            "4, 2; 1",
            "[4, 2, 1]",
        ],
    );
    let many = explained(&Sandbox::new(), "--weights \"$(seq 28)\"");
    assert!(["a", "z", "aa", "ab"].iter().all(|label| many["tree_codes"][label].is_string()));
}

#[test]
fn a_number_has_many_spellings() {
    assert_lists(
        "a 0.5|b 0.25",
        &[
            "a=50% b=25 %",
            "a=1/2 b=1 / 4",
            "a=5e-1,b=2.5E-1",
            "a=2^-1 b=1/2^2",
            "a=0,5; b=0,25",
            "a=0,5 b=0,25",
            "50% .25",
            "0,5 0,25",
        ],
    );
}

#[test]
fn weights_are_exact() {
    let sandbox = Sandbox::new();
    // In floating point 0.1 + 0.2 is more than 0.3, and c would go left.
    let tied = explained(&sandbox, "--weights 'a=0.1, b=.2, c=0.30'");
    assert_eq!([&tied["preorder"], &tied["total_bits"]], [&json!("((ab)c)"), &json!(0.9)]);
    assert_eq!(explained(&sandbox, "--weights '1/3 1/3 1/3'")["total_count"], 1);
    assert_has(sandbox.ok("huff explain --weights '1/2 1/3 1/6'").text(), &["c (1/6)", "(1/2)"]);
}

#[test]
fn a_label_may_hold_signs_and_separators() {
    assert_lists(
        "Los Angeles 2|New York 4",
        &["New York=4,Los Angeles=2", "New York: 4; Los Angeles: 2"],
    );
    assert_lists("red 1|x,y= 2", &[r"red=1,x\,y==2"]);
    assert_lists("  1|: 2|; 3|= 4", &[" =1,:=2,;=3,==4", "==4 :=2 ;=3; =1"]);
    assert_lists("12:30 pm 4|1:2 3", &["12:30 pm=4,1:2=3"]);
    assert_lists("1 4|2 3|5% 1", &["1=4,2=3,5%=1", "1:4 2:3 5%:1"]);
    assert_lists("x=1 4|x=2 3", &["x=1=4,x=2=3", "x=1 = 4, x=2 = 3"]);
}

#[test]
fn what_is_wrong_or_ambiguous_is_named() {
    let sandbox = Sandbox::new();
    let long = format!("a={}", "9".repeat(50));
    for (weights, reason) in [
        ("a=1 a=2", "repeated"),
        ("a=0", "above zero"),
        ("a=-1 b=2", "above zero"),
        ("a=1/0", "above zero"),
        ("a=four", "above zero"),
        ("a", "no weight"),
        ("a=4 b", "no weight"),
        ("a=4,b=2,5", "point for decimals"),
        ("a=1,000; b=2", "'000; b'"),
        ("1,5 2,5", "could part two weights"),
        ("a=4 b c=1", "'b c' could be one label"),
        ("a=x b=2", "could be one label"),
        ("a=4|b=2", "could be one label"),
        ("a=50% b=25", "percentages"),
        ("=1", "no label"),
        ("", "no weights"),
        (&long, "too many digits"),
        ("1e99 1e-99", "too many digits"),
        ("9^999", "too many digits"),
    ] {
        let ran = sandbox.exits(2, &format!("huff explain --weights '{weights}'"));
        assert_has(&ran.stderr, &[reason]);
    }
    let ran = sandbox.ok("huff explain --weights 'a=1,5 b=2'");
    assert_has(&ran.stderr, &["warning", "'5 b' is taken as a label"]);
}

#[test]
fn a_sheet_reads_the_same_however_it_was_saved() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    assert_sheets(
        "a 1234.5|é 0.25",
        &[
            "a,1234.5\né,0.25".as_bytes(),
            "\u{FEFF}a,1234.5\r\né,0.25\r\n".as_bytes(),
            "a\t1234.5\ré\t1/4".as_bytes(),
            "sep=;\na;1.234,5\né;0,25".as_bytes(),
            "a,\"1,234.50\"\n\"é\", 2.5E-01".as_bytes(),
            "Letters of 2026;\n;\nletter;share\na;1 234,5\n\n;\né;0,25\n;\n".as_bytes(),
            ",a,1234.5,\n,é,0.25,".as_bytes(),
            "weight,label\n1234.5,a\n0.25,é".as_bytes(),
            "a,1234.5\né,0.25\nTotal,1234.75".as_bytes(),
            "a=1234.5\né=0.25".as_bytes(),
            b"a;1234,5\n\xE9;0,25",
            &utf16("\u{FEFF}a\t1234,5\r\né\t0,25", u16::to_le_bytes),
            &utf16("a,1234.5\né,0.25", u16::to_be_bytes),
        ],
    );
    assert_sheets("  3|\" 4|, 1|; 2", &[b"\",\",1\n;,2\n ,3\n\"\"\"\",4"]);
}

#[test]
fn a_code_page_can_be_named() {
    let sandbox = Sandbox::with("sheet", b"\xE4;2\n\xE0;1");
    assert_eq!(read(&sandbox, "--weights-file - --encoding cp1251 <sheet"), "а 1|д 2");
    assert_has(
        &sandbox.ok("huff explain --weights-file sheet").stderr,
        &["windows-1252", "--encoding"],
    );
}

#[test]
fn a_bad_sheet_is_refused_with_its_line() {
    let large = "a,1\n".repeat(300_000);
    for (sheet, reason) in [
        ("a,1\n\nb,none", "line 3: the weight of 'b' is 'none'"),
        ("a,\nb,1", "line 1: the weight of 'a' is ''"),
        ("label,weight\na,many\nb,1", "line 2"),
        ("a,#DIV/0!\nb,1", "line 1"),
        ("a,1x\nb,1", "line 1"),
        ("a;1,250\nb;3", "line 1: '1,250' could have decimals or thousands"),
        ("a;0.5\nb;0,25", "line 2"),
        ("a,1,2\nb,3,4", "found 3 columns"),
        ("just words", "no rows of a label and a weight"),
        ("", "no weights"),
        ("PK\x03\x04", "workbook"),
        (&large, "at most 1 MiB"),
    ] {
        Sandbox::with("sheet", sheet.as_bytes())
            .fails("huff explain --weights-file sheet", &["sheet: ", reason]);
    }
}
