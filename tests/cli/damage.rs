//! Damaged and foreign files, and salvage.

use std::fs;

use crate::samples::{self, BLOCK, testdata};
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn every_prefix_and_flipped_bit_fails_in_every_mode() {
    let commands =
        ["-c a", "-c --classic a", "-c --adaptive a", "-c --table english --name a", "-c tree"];
    for command in commands {
        let sandbox = Sandbox::with("a", &samples::text(90));
        let script = format!(
            "mkdir tree
             touch -d @9 tree
             huff c {command}"
        );
        let packed = sandbox.ok(&script).stdout;
        let prefixes = (0..packed.len()).map(|len| packed[..len].to_vec());
        let flips = (0..8 * packed.len()).map(|bit| {
            let mut flipped = packed.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            flipped
        });
        for (index, bytes) in prefixes.chain(flips).enumerate() {
            sandbox.write(&format!("{index}.huf"), &bytes);
        }
        for script in ["huff test *.huf", "huff decompress *.huf"] {
            let errors = sandbox.fails(script, &[]).stderr;
            assert_eq!(
                errors.lines().filter(|line| line.starts_with("huff: ")).count(),
                9 * packed.len(),
                "{command}"
            );
        }
    }
}

#[test]
fn the_golden_rejects_fail_with_their_reason() {
    for line in fs::read_to_string(testdata("golden/reject.txt")).unwrap().lines() {
        let (name, reason) = line.split_once(' ').unwrap();
        let sandbox = Sandbox::with(name, &fs::read(testdata("golden/reject").join(name)).unwrap());
        for command in ["test", "decompress"] {
            sandbox.fails(&format!("huff {command} {name}"), &[name, reason]);
        }
    }
}

#[test]
fn other_formats_are_named() {
    let starts: [(&str, &[u8]); 4] = [
        ("gzip", b"\x1F\x8B\x08\0"),
        ("zstd", b"\x28\xB5\x2F\xFD"),
        ("xz", b"\xFD7zXZ\0"),
        ("zip", b"PK\x03\x04"),
    ];
    for (format, start) in starts {
        for command in ["d", "t", "l"] {
            Sandbox::with("file", start)
                .fails(&format!("huff {command} file"), &[&format!("it is a {format} file")]);
        }
    }
}

#[test]
fn trailing_bytes_and_bombs_are_stopped() {
    let sandbox = Sandbox::with("zeros", &vec![0; 4 << 20]);
    let script = "huff c --rm zeros
                  cat zeros.huf
                  (cat zeros.huf; echo) >longer.huf";
    let size = sandbox.ok(script).stdout.len();
    sandbox.fails("huff d longer.huf", &["after the end", &format!("offset {size}")]);
    for command in ["d", "t", "d --salvage"] {
        sandbox.fails(
            &format!("huff {command} --max-output 4095K zeros.huf"),
            &["limit of 4193280 bytes", "--max-output"],
        );
    }
    sandbox.ok("huff d --max-output 4M zeros.huf");
}

/// Salvages `packed`, and checks that it gives `original` with zeros in the `lost` blocks.
#[track_caller]
fn assert_salvages(packed: &[u8], original: &[u8], lost: std::ops::Range<usize>) -> String {
    let sandbox = Sandbox::with("data.huf", packed);
    let message = sandbox.exits(1, "huff d --salvage data.huf").stderr;
    let lost = lost.start * BLOCK..original.len().min(lost.end * BLOCK);
    let mut expected = original.to_vec();
    expected[lost.clone()].fill(0);
    assert!(sandbox.read("data") == expected, "{message}");
    assert_eq!(message.matches("lost bytes").count(), usize::from(!lost.is_empty()), "{message}");
    assert!(
        lost.is_empty()
            || message.contains(&format!("lost bytes {} to {}", lost.start, lost.end - 1)),
        "{message}"
    );
    message
}

/// The file for `original`, and where each of its blocks starts.
fn with_block_starts(original: &[u8], level: u8) -> (Vec<u8>, Vec<usize>) {
    let sandbox = Sandbox::with("data", original);
    sandbox.ok(&format!("huff c -{level} data"));
    let listing = sandbox.ok("huff l -v --json data.huf").json().remove(0);
    let blocks =
        listing["headers"].as_array().unwrap().iter().filter(|header| header["type"] == "block");
    (
        sandbox.read("data.huf"),
        blocks.map(|block| block["position"].as_u64().unwrap() as usize).collect(),
    )
}

fn wiped(packed: &[u8], range: std::ops::Range<usize>) -> Vec<u8> {
    let mut wiped = packed.to_vec();
    wiped[range].fill(0xFF);
    wiped
}

#[test]
fn salvage_puts_every_intact_block_in_its_place() {
    let original = samples::mixed(6 * BLOCK - 1000);
    let (packed, starts) = with_block_starts(&original, 0);
    let end = packed.len();
    assert_salvages(&wiped(&packed, starts[1] + 900..starts[1] + 910), &original, 1..2);
    assert_salvages(&wiped(&packed, starts[4] - 50..starts[4] + 50), &original, 3..5);
    assert_salvages(&wiped(&packed, 0..100), &original, 0..1);
    assert_salvages(&wiped(&packed, 0..4), &original, 0..0);
    assert_salvages(&wiped(&packed, starts[5]..starts[5] + 9), &original, 5..6);
    assert_salvages(&wiped(&packed, end - 2..end), &original, 0..0);
    assert_salvages(
        &[&packed[..starts[1] + 7], &packed[starts[1] + 99..]].concat(),
        &original,
        1..2,
    );
    assert_salvages(&[&packed[..starts[1]], &packed[starts[3]..]].concat(), &original, 1..3);
    let swapped = [
        &packed[..starts[1]],
        &packed[starts[2]..starts[3]],
        &packed[starts[1]..starts[2]],
        &packed[starts[3]..],
    ];
    assert_salvages(&swapped.concat(), &original, 0..0);
    assert_salvages(
        &[wiped(&packed, starts[1]..starts[1] + 9), packed.clone()].concat(),
        &original.repeat(2),
        1..2,
    );
    let message = assert_salvages(&packed[..starts[4] + 99], &original[..4 * BLOCK], 0..0);
    assert_has(&message, &["lost any bytes from 2097152 on"]);
    Sandbox::with("data.huf", &packed).ok("huff d --salvage data.huf
                                           huff d -c data.huf | cmp - data");
}

#[test]
fn salvage_places_long_blocks_and_needs_no_index() {
    let original = samples::log(10 * BLOCK);
    let (packed, starts) = with_block_starts(&original, 1);
    let end = packed.len();
    assert_salvages(&wiped(&packed, starts[1] + 900..starts[1] + 910), &original, 2..4);
    assert_salvages(&wiped(&packed, starts[4]..starts[4] + 9), &original, 8..10);
    assert_salvages(&packed[..end - 30], &original, 0..0);
    let index = end - 27 - usize::from(packed[end - 4]);
    assert_eq!(packed[index], b'I');
    for place in [index + 9, index + 12, end - 5] {
        let mut joined = packed.repeat(2);
        joined[place] ^= 0x80;
        assert_salvages(&joined, &original.repeat(2), 0..0);
    }
}

#[test]
fn salvage_is_not_fooled_by_an_archive_inside_the_archive() {
    for (inner_level, level, kind, lost) in [(0, 0, b'S', 0..1), (1, 1, b'L', 0..2)] {
        let inner = with_block_starts(&samples::text(3 * BLOCK), inner_level).0;
        // At level 1, some text before it makes the outer block a long one.
        let before = if level == 0 { samples::noise(1000) } else { samples::text(BLOCK / 2) };
        let original = [before, inner, samples::noise(2 * BLOCK)].concat();
        let (packed, starts) = with_block_starts(&original, level);
        assert_eq!(packed[6], kind);
        assert_salvages(&wiped(&packed, starts[0]..20), &original, lost);
    }
}

#[test]
fn salvage_gives_only_verified_bytes_of_the_other_modes() {
    let sandbox = Sandbox::with("data", &samples::text(BLOCK));
    let adaptive = sandbox.ok("huff c -c --adaptive data").stdout;
    assert_salvages(
        &adaptive[..adaptive.len() - 100],
        &sandbox.read("data")[..BLOCK - (64 << 10)],
        0..0,
    );
    sandbox.ok("huff c --classic --rm data
                truncate -s -100 data.huf");
    sandbox.fails("huff d --salvage data.huf", &["nothing was salvaged"]);
}

#[test]
fn salvage_goes_on_to_a_stream_that_was_appended_after_a_crash() {
    let script = "seq 100000 | huff -1 >whole
                  head -c 20000 whole >log
                  seq 1000000 | huff >>log
                  huff d --salvage -c log >got && exit 9
                  seq 1000000 | cmp - got";
    assert_has(&Sandbox::new().ok(script).stderr, &["a stream breaks off after 0 bytes"]);
}
