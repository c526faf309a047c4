//! `--exclude` and `--member`, with GNU tar as the judge of what a pattern means.

use fastrand::Rng;

use crate::sandbox::{Sandbox, assert_has};

/// Each is the second character of a file's name. Beyond ASCII, tar's answer depends on the locale.
const CHARACTERS: &str = "abfzAFZ059 \t_-+,.:=!^[]\\*?~";
const CLASSES: &str = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit no";
const PATTERNS: usize = 250;

fn pick(random: &mut Rng, from: &str) -> char {
    random.choice(from.chars().collect::<Vec<_>>()).unwrap()
}

fn item(random: &mut Rng) -> String {
    let (any, plain) = (pick(random, CHARACTERS), pick(random, "abfzAZ09+_-"));
    match random.u8(..12) {
        0..3 => format!("[:{}:]", random.choice(Vec::from_iter(CLASSES.split(' '))).unwrap()),
        3..5 => format!("{plain}-{}", pick(random, "abfzAZ09_~")),
        5 => format!("\\{any}"),
        6 => format!("[={plain}=]"),
        7 => format!("[.{plain}.]-z"),
        8 => "/".to_owned(),
        // POSIX leaves open what a stray `[.` means, and a range that ends in a class.
        _ if matches!(any, '[' | '-') => format!("\\{any}"),
        _ => any.to_string(),
    }
}

fn pattern(random: &mut Rng) -> String {
    let mut either = |choices: &[&'static str]| *random.choice(choices).unwrap();
    let (start, end) = (either(&["x", "x", "?", "*x", "t/x"]), either(&["", "", "", "*", "?"]));
    let (negation, first) = (either(&["", "", "!", "^"]), either(&["", "", "", "]", "-", "[a"]));
    let last = either(&["", "", "", "-", "["]);
    let items: String = (0..random.u8(1..4)).map(|_| item(random)).collect();
    format!("t/{start}[{negation}{first}{items}{last}]{end}").replace("t/t/", "")
}

#[test]
fn bracket_expressions_mean_what_they_do_to_gnu_tar() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir -p t/x");
    for character in CHARACTERS.chars() {
        for name in [format!("t/x{character}"), format!("t/x{character}]")] {
            sandbox.write(&name, format!("{name}\n").as_bytes());
        }
    }
    sandbox.write("t/x/y", b"t/x/y\n");
    let mut random = Rng::with_seed(1);
    let patterns: String = (0..PATTERNS).map(|_| pattern(&mut random) + "\n").collect();
    sandbox.write("patterns", patterns.as_bytes());
    // Each file holds its name. tar would take the backslashes out of a member's pattern.
    let ran = sandbox.ok(r#"export LC_ALL=C
        huff c -q t
        huff d -c t.huf >t.tar
        while IFS= read -r pattern; do
            ours=$(huff c -qc t --exclude "$pattern" | huff -d | tar xO)
            theirs=$(tar c --sort=name --exclude "$pattern" t | tar xO)
            [ "$ours" = "$theirs" ] || echo "--exclude $pattern" >&2
            ours=$(huff d -c t.huf --member "t/${pattern#t/}" 2>/dev/null || true)
            theirs=$(tar xOf t.tar --no-unquote --wildcards "t/${pattern#t/}" 2>/dev/null || true)
            [ "$ours" = "$theirs" ] || echo "--member $pattern" >&2
            [ -z "$ours" ] || echo matched
        done <patterns"#);
    assert_eq!(ran.stderr, "");
    assert!(ran.text().lines().count() > PATTERNS / 2, "too few patterns match anything");
}

#[test]
fn a_class_is_excluded_and_a_slip_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir t; touch t/a1 t/ab");
    let without = |glob| sandbox.ok(&format!("huff c -c t --exclude '{glob}' | huff -d | tar t"));
    let ran = without("a[[:digit:]]");
    assert_eq!((ran.text(), &ran.stderr[..]), ("t/\nt/ab\n", ""));
    assert_has(&without("a[[:digt:]]").stderr, &["warning", "[:digt:] is no class"]);
    assert_has(&without("a[9-0]").stderr, &["warning", "9-0 runs backwards"]);
}
