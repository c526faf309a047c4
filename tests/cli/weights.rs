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
            "a 4 b 2 c 1",
            "a 4, b 2; c 1",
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
        ("a=-1 b=2", "zero or more"),
        ("a=1/0", "above zero"),
        ("a=four", "zero or more"),
        ("a=. b=1", "could be one label"),
        ("a=0^-1", "above zero"),
        ("0,5,0,25", "could part two weights"),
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
fn a_table_need_not_come_from_a_spreadsheet() {
    assert_sheets(
        "New York 40|b 2|c 1",
        &[
            b"New York 40\nb 2\nc 1",
            b"40 New York\n2 b\n1 c",
            b"     40 New York\n      2 b\n      1 c\n",
            b"  40 New York\n   2 b\n   1 c\n  43 total",
            b"Cities of 2026\ncity count\n\"New York\" 40\nb 2\nc 1",
            b"city      people\n--------  ------\nNew York      40\nb              2\nc              1",
            b"New York: 40\nb: 2\nc: 1",
            b"```csv\nPlaces,People\ncity,count\nNew York,40\nb,2\nc,1\n```",
            b"New York|40\nb|2\nc|1",
            b"city | n\n--- | ---\nNew York | 40\nb | 2\nc | 1",
            b"# Cities, 2026\n\n| city | 2026 |\n|:-|-:|\n| New York | 40 |\n| `b` | **2** |\n| c | 1 |\n\nSee 3.",
            b"+---+---+\n| city | n |\n+---+---+\n| New York | 40 |\n| b | 2 |\n| c | 1 |\n+---+---+",
        ],
    );
    assert_sheets("a 0.5|b 0.25", &[b"a 0,5\nb 0,25", b"a 50 %\nb 25 %", b"share\n0.5\n0.25"]);
    assert_sheets(
        "a 4|b 2|c 1",
        &[b"4 2 1", b"[4, 2, 1]", b"4\n2\n1", b"   4\n   2\n   1", b"a 4 b 2 c 1"],
    );
    assert_sheets("Top 10 songs 3|b 2", &[b"b=2\nTop 10 songs=3", b"3 , Top 10 songs\n2 , b"]);
    assert_sheets("   3|a 4", &[b"4, a\n3,  \n0, b"]);
    assert_sheets("  3|: 2|= 4|a 1", &[b"= 4\n  3\n: 2\na 1"]);
    assert_sheets("  3|| 4", &[b"| s | n |\n|---|---|\n| \\| | 4 |\n| ` ` | 3 |"]);
    assert_sheets("Room 0 5|Room 1 25", &[b"Room 0,5\nRoom 1,25", b"Room 0  5\nRoom 1  25"]);
    assert_sheets(
        "200 9|404 3",
        &[b"      9 200\n      3 404", b"200 9\n404 3", b"count,byte\n9,200\n3,404"],
    );
}

#[test]
fn uniq_may_have_counted_anything() {
    let sandbox = Sandbox::with("lines", b"a,1\n\n \n \n7\nx=2 y\n|\na,1\n");
    let counted = read(&sandbox, "--weights-file <(sort lines | uniq -c)");
    assert_eq!(counted, "  2|7 1|<empty> 1|a,1 2|x=2 y 1|| 1");
}

#[test]
fn the_weights_are_found_among_more_columns() {
    assert_sheets(
        "a 6|b 3",
        &[
            b"a,6,vowel\nb,3,",
            b"a 6 vowel\nb 3 stop",
            b"a,6,66.7%\nb,3,33.3%",
            b"a;0,67;6\nb;0,33;3",
            b"1,a,6\n2,b,3",
            b",letter,n\n0,a,6\n1,b,3",
            b"Letters,,\nrank,letter,count\n7,a,6\n9,b,3",
            b"kind\tSymbol\tASCII\tFrequency\nvowel\ta\t97\t6\nstop\tb\t98\t3",
            b"letter ascii count\na 97 6\nb 98 3\ntotal 0 9",
            b"| letter | n | percent |\n|---|---|---|\n| a | 6 | 67 |\n| b | 3 | 33 |",
        ],
    );
}

#[test]
fn its_own_csv_gives_the_same_code() {
    let sandbox = Sandbox::with("text", "a, \"b\"; =+-@\t|\n\\é€ 0 11\u{a0}'".as_bytes());
    sandbox.write("bytes", &Vec::from_iter((0..=255).chain(100..200)));
    for input in ["text", "--chars text", "bytes", "--text a", "--weights 'x y=0.125,-z=3,7=1'"] {
        sandbox.ok(&format!("huff explain --csv {input} >code.csv"));
        let [first, again] = [input, "--weights-file code.csv"].map(|how| explained(&sandbox, how));
        for key in ["canonical_codes", "tree_codes", "total_bits"] {
            assert_eq!(first[key], again[key], "{input}");
        }
        let plain = sandbox.ok("huff explain --weights-file code.csv");
        let titled =
            sandbox.ok("sed '1s/.*/A title\\n\\U&/' code.csv | huff explain --weights-file -");
        assert_eq!((plain.text(), &plain.stderr[..]), (titled.text(), ""));
    }
}

#[test]
fn a_weight_of_zero_gets_no_codeword() {
    assert_lists("a 4|c 1", &["a=4,b=0,c=1", "4 0 1", "4,0,1", "a=4 b=0.00 c=1", "a=4 b=0/3 c=1"]);
    assert_sheets("a 4|c 1", &[b"a,4\nb,0\nc,1", b"a;4\nb;0,0\nc;1", b"a 4\nb 0\nc 1"]);
}

#[test]
fn a_reading_that_might_be_wrong_gets_a_warning() {
    for (sheet, expected, warning) in [
        ("a,4\nb,0", "a 4", "leaves out 'b'"),
        ("a\t1.250\nb\t2.500", "a 1.25|b 2.5", "'1.250' is taken as a decimal"),
        ("a=1.250\nb=340", "a 1.25|b 340", "'1.250' is taken as a decimal"),
        ("a 1,5\nb 2,5", "a 1 5|b 2 5", "'a 1' is taken as a label"),
        ("1 40\n2 30", "1 40|2 30", "'1' is taken as a label"),
        ("Letters of 2026\na 4", "Letters of 2026|a 4", "'Letters of' is taken as a label"),
        ("a,6,0.67\nb,3,0.33", "a 6|b 3", "from column 2"),
    ] {
        let sandbox = Sandbox::with("sheet", sheet.as_bytes());
        assert_eq!(read(&sandbox, "--weights-file sheet"), expected);
        assert_has(&sandbox.ok("huff explain --weights-file sheet").stderr, &["warning", warning]);
    }
    assert_sheets("a 1.125|b 3", &[b"a,1.125\nb,3", b"a\t1.1250\nb\t3"]);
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
        ("a\t1.250\nb\t340\nc\t12.000", "line 1: '1.250' could have decimals or thousands"),
        ("a,340\nb,1.250", "line 2: '1.250' could have"),
        ("a 1.125\nb 340", "line 1: '1.125' could have"),
        ("a 1,250\nb 340", "line 1: '1,250' could have"),
        ("a|n\n-|-\nx|1.250\ny|340", "line 3: '1.250' could have"),
        ("1.250\n340", "line 1: '1.250' could have"),
        ("a,0,5\nb,0,25", "line 1: found 3 columns"),
        ("label,count\na,340\nb,1,250", "line 3: found 3 columns"),
        ("a 1 250\nb 340", "line 1: found 3 columns"),
        ("label,2025,2026\na,1,2\nb,3,4", "found 3 columns"),
        ("a 4\nb\nc 1", "line 2: the weight of 'b' is ''"),
        ("4 a\n2 7\n1 8", "line 1"),
        ("| a | n |\n|---|---|\n| x | many |\n| y | 1 |", "line 3"),
        ("a,-1,x\nb,2,y", "line 1: the weight of 'a' is '-1'"),
        ("letter,ascii,count\na,97,\nb,98,", "line 2: the weight of 'a' is ''"),
        ("a,0\nb,0", "above zero"),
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
