//! The command line with no command, and gzip's other habits.

mod listing;

use crate::samples::{self, MIB};
use crate::sandbox::{Sandbox, assert_has, has};

#[test]
fn the_letters_of_gzip_work_alone_and_bundled() {
    let sandbox = Sandbox::with("a", samples::STORY);
    sandbox.ok("cp a b
                huff -9kv a b
                huff -9c a | cmp - b.huf
                huff -dz9n --to-stdout a | cmp - a.huf
                huff -tq a.huf b.huf
                rm a
                huff -d a
                cmp a b
                huff -dfq a.huf
                huff -Nf b
                mv b.huf moved.huf
                rm b
                huff -dN moved.huf
                cmp a b
                huff -Nnc a | cmp - <(huff -c a)");
    sandbox.fails("huff -t a", &["not a .huf file"]);
    sandbox.ok("mkdir -p t/sub
                cp a t/sub
                huff -r --rm t
                huff -tr t
                huff -lr t | grep ' t/sub/a$'
                huff -dr t
                cmp a t/sub/a");
}

#[test]
fn an_abbreviation_means_what_it_does_to_gzip() {
    let sandbox = Sandbox::with("a", samples::STORY);
    sandbox.ok("huff --qu --ke --be a
                huff --q --fo --fa --k a
                huff --std --na a | huff --lis --js | grep '\"name\":\"a\"'
                huff --to --na --no --fa a | cmp - a.huf
                for start in d de dec u; do huff --$start --st a.huf | cmp - a; done
                huff --te a.huf
                huff --rs --su=.x --lev 9 a
                huff --su -19 -9 a
                huff -t a.x a-19
                mkdir t
                cp a t
                huff --re t
                huff decompress --std --rec t | cmp - a
                huff --vers | cmp - <(huff -V)
                huff --h | cmp - <(huff --help)");
    assert_has(&sandbox.ok("huff --verb -c a >/dev/null").stderr, &["a: "]);
    for (words, meanings) in [
        ("--ver", &["--verbose", "--version"]),
        ("--f", &["--force", "--fast"]),
        ("explain --we", &["--weights or", "--weights-file"]),
    ] {
        assert_has(&sandbox.exits(2, &format!("huff {words} a")).stderr, meanings);
    }
    assert_has(&sandbox.exits(2, "huff --ke --kept a").stderr, &["'--kept'"]);
}

#[test]
fn a_value_or_a_file_is_no_abbreviation() {
    let sandbox = Sandbox::with("--fo", b"a");
    sandbox.ok("huff --qu --su --ke -- --fo");
    assert_eq!(sandbox.names(), ["--fo", "--fo--ke"]);
    assert_eq!(sandbox.ok("huff explain --js --te --ch").json()[0]["total_count"], 4);
}

#[test]
fn ascii_is_ignored_and_the_licence_is_named() {
    let sandbox = Sandbox::with("a", b"a\r\n");
    let ran = sandbox.ok("huff -ac a | huff -dq --ascii");
    assert_eq!((ran.text(), ran.stderr.matches("ignored").count()), ("a\r\n", 1));
    assert_has(sandbox.ok("huff --license a").text(), &["MIT OR Apache-2.0"]);
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn a_suffix_can_be_chosen_and_is_known_in_either_case() {
    let sandbox = Sandbox::with("a", samples::STORY);
    sandbox.ok("huff -S _z a
                mv a_z b_z
                huff -dS_z b_z
                huff -c a >C.HUF
                huff d C.HUF
                cmp a b
                cmp a C");
    sandbox.fails("huff -d -S .x b_z", &["does not end in .x"]);
    for suffix in ["''", "/x"] {
        assert_has(&sandbox.exits(2, &format!("huff -S {suffix} a")).stderr, &["suffix"]);
    }
}

#[test]
fn logrotate_can_use_it() {
    if !has("logrotate") {
        return;
    }
    Sandbox::with("app.log", &samples::log(9000)).ok(r#"cp app.log kept
        printf '%s\n' "$PWD/app.log {" 'rotate 1' compress "compresscmd $(type -P huff)" \
            'compressext .huf' 'compressoptions -9' } >rules
        chmod 644 rules
        logrotate -f -s state rules
        huff -9 <kept | cmp - app.log.1.huf"#);
}

#[test]
fn a_mistyped_command_gets_a_suggestion_and_nothing_is_done() {
    let sandbox = Sandbox::with("a", b"a");
    let mistakes = [
        ("compres", "compress"),
        ("decompres", "decompress"),
        ("decomp", "decompress"),
        ("extract", "decompress"),
        ("x", "decompress"),
        ("lsit", "list"),
        ("-9 c", "c ..."),
        ("extrcat", "decompress"),
        ("info", "list"),
        ("unzip", "decompress"),
        ("cat", "decompress -c"),
        ("-v Verify", "test"),
        ("add", "compress"),
        ("xzvf", "decompress"),
        ("tf", "list"),
        ("version", "--version"),
    ];
    for (words, meant) in mistakes {
        let ran = sandbox.exits(2, &format!("huff {words} a"));
        assert_has(&ran.stderr, &[&format!("`huff {meant}`")]);
    }
    assert_eq!(sandbox.names(), ["a"]);
    sandbox.fails("huff missing.txt", &["missing.txt: cannot open"]);
    sandbox.ok("touch c x
                huff ./c
                huff x
                huff -t c.huf x.huf");
}

#[test]
fn a_verb_that_huff_lacks_changes_nothing() {
    let sandbox = Sandbox::with("a", b"a");
    sandbox.ok("huff -c a >b.huf");
    let others = "sign Split mount convert diff wc sha256sum unlock repack list-files zdiff";
    let others = others.split(' ').map(|verb| (verb, "huff --help"));
    for (words, advice) in others.chain([
        ("encrypt", "does not encrypt"),
        ("-d decrypt b.huf", "does not encrypt"),
        ("tail -n 5", "-c FILE | tail"),
        ("zgrep word", "-c FILE | grep"),
    ]) {
        let ran = sandbox.exits(2, &format!("huff {words} --rm a"));
        assert_has(&ran.stderr, &["no command and no file", advice]);
        assert_eq!(sandbox.names(), ["a", "b.huf"], "{words}");
    }
    sandbox.fails("huff backup", &["backup: cannot open"]);
    sandbox.ok("touch encrypt; huff encrypt a; huff -t encrypt.huf a.huf");
}

#[test]
fn any_other_missing_file_is_passed_over() {
    for missing in
        ["notes", "test1", "info.txt", "./info", "cart", "back", "readme", "rec", "copy-1"]
    {
        let sandbox = Sandbox::with("a", b"a");
        assert_has(&sandbox.exits(1, &format!("huff {missing} a")).stderr, &["cannot open"]);
        assert_eq!(sandbox.names(), ["a", "a.huf"]);
    }
}

#[test]
fn dcf_passes_plain_files_through() {
    let sandbox = Sandbox::with("plain", b"plain\n");
    let ran = sandbox.ok(r"echo packed | huff >packed
                           : >empty
                           printf 'ab' >short
                           huff -dcf plain packed empty short
                           echo piped | huff -df
                           cat packed | huff -dcf");
    assert_eq!(ran.text(), "plain\npacked\nabpiped\npacked\n");
    for refused in ["-dc plain", "-df plain -o out", "d -cf plain"] {
        sandbox.fails(&format!("huff {refused}"), &["not a .huf file"]);
    }
    sandbox.fails("head -c -1 packed | huff -dcf", &["truncated"]);
}

#[test]
fn dcf_copies_what_follows_an_archive() {
    let sandbox = Sandbox::with("data", &samples::mixed(5 * MIB));
    sandbox.ok(r"echo short >short
                 printf '\x89H' >near
                 head -c 99 /dev/zero >zeros
                 (head -c 200000 /dev/zero; cat short; huff <short) >late
                 huff -c1 data >large.huf
                 huff -c --classic short >small.huf
                 for first in large small; do
                     for rest in short near zeros late data; do
                         cat $first.huf small.huf $rest >both
                         (huff -dc $first.huf; cat short $rest) >expected
                         huff -dcf both | cmp - expected
                         cat both | huff -dcf -T2 | cmp - expected
                     done
                 done
                 truncate -s %512 small.huf
                 cat small.huf | huff -dcf | cmp - short");
    sandbox.fails("huff -dc both", &["after the end"]);
}

#[test]
fn an_archive_is_compressed_again_only_on_request() {
    let sandbox = Sandbox::with("a.HUF", b"a");
    assert_has(&sandbox.ok("huff a.HUF").stderr, &["a.HUF: warning", "left as it is"]);
    assert_eq!(sandbox.names(), ["a.HUF"]);
    assert_has(&sandbox.ok("huff c a.HUF").stderr, &["a.HUF: warning: already ends in .huf"]);
    sandbox.ok("rm a.HUF.huf
                huff -f a.HUF
                huff -t a.HUF.huf");
}

#[test]
fn the_padding_that_tar_adds_is_accepted_with_a_warning() {
    let sandbox = Sandbox::with("data", &samples::mixed(5 * MIB));
    sandbox.ok("mkdir d out
                cp data d
                tar -I huff -cf /dev/stdout d | cat >x.huf
                tar -I huff -xf x.huf -C out
                cmp data out/d/data
                huff c -q d
                huff c --classic data -o classic.huf
                truncate -s %10240 d.huf classic.huf");
    for command in [
        "huff t x.huf",
        "cat x.huf | huff -d | tar t",
        "huff l x.huf",
        "cat d.huf | huff l",
        "huff d --salvage -c x.huf",
        "huff d d.huf -o whole",
        "huff d d.huf -c --member data",
        "huff -c d --base d.huf | huff -dq --base <(huff -dqc d.huf)",
        "huff -qc d --base d.huf | huff -t --base <(cat d.huf)",
        "huff -c --base classic.huf d/data | huff -tq --base d/data",
    ] {
        let said = sandbox.ok(&format!("{command} >/dev/null")).stderr;
        assert_eq!(said.matches("zero bytes of padding").count(), 1, "{command}: {said}");
    }
    assert_eq!(sandbox.ok("huff t -q x.huf").stderr, "");
    for command in ["huff d --range 1G:1 x.huf", "cat x.huf | huff d --range 1G:1"] {
        sandbox.fails(command, &["past the end"]);
    }
    for tail in ["printf '\\0'", "printf %512s", "head -c 511 /dev/zero; echo"] {
        sandbox.ok(&format!("(cat x.huf; {tail}) >bad.huf"));
        sandbox.fails("huff t bad.huf", &["after the end"]);
        sandbox.fails("huff -c --base bad.huf data", &["after the end"]);
        sandbox.fails("cat bad.huf | huff t", &["after the end"]);
    }
}

#[test]
fn rsync_resends_little_of_an_rsyncable_archive() {
    if !has("rsync") {
        return;
    }
    let sandbox = Sandbox::with("log", &samples::log(40_000_000));
    let ran = sandbox.ok("huff -q --rsyncable log -o old.huf
                          sed -i '9i a new line' log
                          huff -q log -o usual.huf
                          huff -q --rsyncable log
                          rsync -I --no-whole-file --no-human-readable --stats log.huf old.huf |
                              sed -n 's/Literal data: \\([0-9]*\\).*/\\1/p'
                          huff -dc old.huf | cmp - log");
    let [size, usual] = ["log.huf", "usual.huf"].map(|name| sandbox.read(name).len());
    assert!(ran.text().trim().parse::<usize>().unwrap() < size / 10, "{}", ran.text());
    assert!(size <= usual * 103 / 100, "{size} against {usual}");
}

#[test]
fn zeros_come_back_as_holes() {
    let sandbox = Sandbox::new();
    let ran = sandbox.ok("mkdir d
                          truncate -s 48M d/empty
                          truncate -s 9000001 d/dotted
                          printf middle | dd of=d/dotted bs=1 seek=5000000 conv=notrunc status=none
                          for name in d d/empty d/dotted; do
                              huff -c $name | huff -d -o copy
                              diff -r $name copy
                              du -sk copy | cut -f1
                              rm -r copy
                          done");
    assert!(ran.text().lines().all(|kib| kib.parse::<u32>().unwrap() < 200), "{}", ran.text());
}

#[test]
fn short_holes_are_made_only_where_they_add_up() {
    let kib_taken = |data_pages: usize, zero_pages: usize| -> usize {
        let period = [vec![1; data_pages << 12], vec![0; zero_pages << 12]].concat();
        let script = "huff -c pages | huff -d -o copy
                      cmp pages copy
                      du -k copy | cut -f1";
        Sandbox::with("pages", &period.repeat(64)).ok(script).text().trim().parse().unwrap()
    };
    assert!(kib_taken(1, 7) < 512);
    assert!(kib_taken(7, 1) >= 2048);
}

#[test]
fn file_knows_an_archive_by_the_magic_entry() {
    if !has("file") {
        return;
    }
    let sandbox = Sandbox::with("magic", include_bytes!("../../docs/huff.magic"));
    let ran = sandbox.ok("mkdir photos
                          huff -qN photos
                          huff -q magic
                          file -bm magic photos.huf magic.huf
                          file -bm magic --mime-type magic.huf");
    let named = r#"huff compressed data, folder, was "photos""#;
    assert_eq!(ran.text(), format!("{named}\nhuff compressed data\napplication/x-huff\n"));
}
