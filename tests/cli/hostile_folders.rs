//! Archives made to reach outside their destination.

use std::io::Write;

use huff::{Encoder, FrameHeader};
use tar::EntryType::{self, Char, Directory, GNULongName, Link, Regular, Symlink};

use crate::sandbox::Sandbox;

/// A sandbox with `a.huf`, which holds these members (type, path, link target) as they are, and
/// with `outside/victim`. Each `@` stands for the absolute path of `outside`.
fn with_archive(members: &[(EntryType, &str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    let mut frame = FrameHeader::default();
    frame.is_folder = true;
    let mut encoder = Encoder::with_header(Vec::new(), &frame, &huff::Options::new()).unwrap();
    for &(kind, path, target) in [(Directory, "a", "")].iter().chain(members) {
        let [path, target] =
            [path, target].map(|text| text.replace('@', sandbox.path("outside").to_str().unwrap()));
        let size = if kind == GNULongName { 2 << 20 } else { 0 };
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
        header.set_link_name_literal(target).unwrap();
        header.set_entry_type(kind);
        header.set_mode(0o6755);
        header.set_size(size);
        header.set_cksum();
        encoder
            .write_all(&[header.as_bytes().as_slice(), &vec![b'n'; size as usize]].concat())
            .unwrap();
    }
    sandbox.write("a.huf", &encoder.finish().unwrap());
    sandbox.ok("mkdir -m 700 outside
                echo safe >outside/victim");
    sandbox
}

#[track_caller]
fn assert_outside_is_untouched(sandbox: &Sandbox) {
    let script = "ls -A outside
                  cat outside/victim
                  stat -c %h outside/victim
                  stat -c %a outside";
    assert_eq!(sandbox.ok(script).text(), "victim\nsafe\n1\n700\n");
}

#[test]
fn no_member_reaches_outside() {
    let attempts: [&[_]; 10] = [
        &[(Regular, "../escaped", "")],
        &[(Regular, "a/../../outside/new", "")],
        &[(Regular, "@/new", "")],
        &[(Regular, "outside/new", "")],
        &[(Symlink, "a/door", "@"), (Regular, "a/door/new", "")],
        &[(Symlink, "a/door", "@"), (Directory, "a/door", "")],
        &[(Symlink, "a/file", "@/victim"), (Regular, "a/file", "")],
        &[(Link, "a/twin", "@/victim")],
        &[(Symlink, "a/door", "@"), (Link, "a/twin", "a/door/victim")],
        &[(Symlink, "a", "@")],
    ];
    for members in attempts {
        let sandbox = with_archive(members);
        sandbox.fails("huff d -f a.huf", &["a.huf: "]);
        assert_outside_is_untouched(&sandbox);
    }
}

#[test]
fn a_test_finds_the_paths_that_extraction_refuses() {
    for member in
        [(Regular, "../escaped", ""), (Regular, "@/new", ""), (Link, "a/twin", "@/victim")]
    {
        with_archive(&[member]).fails("huff t a.huf", &["leads outside the folder"]);
    }
}

#[test]
fn links_already_in_the_destination_are_not_followed() {
    let sandbox = with_archive(&[(Regular, "a/file", ""), (Regular, "a/door/victim", "")]);
    sandbox.ok("ln -s outside a");
    sandbox.fails("huff d -f a.huf", &["not a folder"]);
    sandbox.fails(
        "rm a
         mkdir a
         ln -s ../outside a/door
         huff d -f a.huf",
        &["a/door", "not a folder"],
    );
    sandbox.ok("rm a/door
                ln -s ../outside/victim a/file
                huff d -f a.huf");
    assert_outside_is_untouched(&sandbox);
}

#[test]
fn setuid_bits_and_devices_are_dropped() {
    let sandbox = with_archive(&[(Regular, "a/program", ""), (Char, "a/device", "")]);
    let script = "huff d a.huf
                  stat -c '%n %a' a a/*";
    assert_eq!(sandbox.ok(script).text(), "a 755\na/program 755\n");
    // With no owner stored, they would be for whoever extracts.
    assert_eq!(sandbox.ok("huff d --preserve a.huf -o b; stat -c %a b b/*").text(), "755\n755\n");
    assert!(sandbox.ok("huff d -c a.huf").stderr.contains("setuid or setgid file with no owner"));
}

#[test]
fn an_endless_name_is_refused() {
    let sandbox = with_archive(&[(GNULongName, "././LongLink", ""), (Regular, "a/file", "")]);
    for command in ["d", "l", "t"] {
        sandbox.fails(&format!("huff {command} a.huf"), &["over the limit"]);
    }
}
