//! `L` blocks and spans of matches.

use super::{
    Block, FRAME_HEADER, SPAN, Written, assert_block_decodes, assert_decoders_agree_on_changes,
    assert_decodes, assert_refused, block, covered_whole, field, frame, long, original_of, pack,
    planes, stored, varint,
};

const LONG_LIMIT: usize = 4 << 20;

/// A span of matches, field by field, so that a test can spoil any one.
#[derive(Clone, Default)]
pub struct Span {
    size: usize,
    match_count: u64,
    literal_count: u64,
    extras: Vec<u8>,
    bits: String,
    literals: Vec<u8>,
    literal_lengths: Vec<u8>,
    match_lengths: Vec<u8>,
    classes: Vec<u8>,
}

impl Span {
    pub fn literals(mut self, literals: &[u8]) -> Self {
        self.literals.extend(literals);
        self.literal_count += literals.len() as u64;
        self.size += literals.len();
        self
    }

    /// Adds literals and then a match.
    pub fn copy(self, literals: &[u8], length: usize, offset: usize) -> Self {
        self.numbered(literals, length, offset + 7)
    }

    /// The same, with the offset of the match that is `back` before.
    fn repeat(self, literals: &[u8], length: usize, back: usize) -> Self {
        self.numbered(literals, length, back - 1)
    }

    fn numbered(mut self, literals: &[u8], length: usize, number: usize) -> Self {
        for (stream, value) in
            [(&mut self.literal_lengths, literals.len()), (&mut self.match_lengths, length - 3)]
        {
            stream.push(value.min(255) as u8);
            if value >= 255 {
                self.extras.extend(varint(value as u64 - 255));
            }
        }
        let width = number.max(4).ilog2() - 2;
        self.classes.push((4 * width as usize + (number >> width)) as u8);
        self.bits += &field(number, width);
        self.match_count += 1;
        self.size += length;
        self.literals(literals)
    }

    /// The span with stored sections, as pairs of a header and the bytes after it.
    fn parts(&self, is_last: bool) -> Vec<[Vec<u8>; 2]> {
        let bits = pack(&self.bits);
        let mut header =
            if is_last { vec![0xC0] } else { [vec![0x40], varint(self.size as u64)].concat() };
        let counts =
            [self.match_count, self.literal_count, self.extras.len() as u64, bits.len() as u64];
        header.extend(counts.into_iter().flat_map(varint));

        let mut parts = vec![[header, bits]];
        for stream in [
            &self.literals,
            &self.literal_lengths,
            &self.match_lengths,
            &self.extras,
            &self.classes,
        ] {
            if !stream.is_empty() {
                parts.push([[vec![0], varint(stream.len() as u64)].concat(), stream.clone()]);
            }
        }
        if is_last && let [_, .., [section_header, _]] = &mut parts[..] {
            *section_header = vec![0x80];
        }
        parts
    }

    fn written(&self, is_last: bool) -> Written {
        covered_whole(self.parts(is_last).concat().concat())
    }

    /// As a stream of records, which has its form where a span has its model.
    pub fn stream(&self) -> Vec<u8> {
        [&[2], &self.written(false).bytes[1..]].concat()
    }

    fn block(&self, original: &[u8]) -> Block {
        long(original, &[self.written(true)])
    }
}

pub fn span() -> Span {
    Span::default()
}

/// An `L` block that is one run of zeros.
fn zeros(size: usize) -> Block {
    block(b'L', &vec![0; size], &[SPAN, &[0x81]], &[0])
}

fn noise(size: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(2);
    (0..size).map(|_| random.u8(..)).collect()
}

fn append_match(original: &mut Vec<u8>, length: usize, offset: usize) {
    for _ in 0..length {
        original.push(original[original.len() - offset]);
    }
}

#[test]
fn a_span_with_one_field_spoiled_is_refused() {
    type Spoil = fn(&mut Span);
    let cases: &[(&str, Spoil, &str)] = &[
        ("offset-before-block", |span| span.bits = "1".into(), "starts before its block"),
        ("match-past-span", |span| span.extras[0] += 2, "past the end of its span"),
        ("match-too-short", |span| span.extras[0] -= 1, "literals run out"),
        ("huge-match", |span| span.extras = varint(u64::MAX), "past the end of its span"),
        (
            "match-right-modulo-2^32",
            |span| span.extras = varint((1 << 32) + 42),
            "past the end of its span",
        ),
        (
            "literals-run-out",
            |span| (span.literal_lengths[0], span.extras[0]) = (5, 41),
            "literals run out",
        ),
        (
            "literals-left-over",
            |span| (span.literal_count, span.literals) = (5, b"abc..".into()),
            "literals left over",
        ),
        ("extras-run-out", |span| span.extras.clear(), "extra lengths run out"),
        ("extra-cut-short", |span| span.extras[0] |= 0x80, "cut short"),
        ("extra-not-shortest", |span| span.extras = vec![0x80 | 42, 0], "malformed"),
        ("extras-left-over", |span| span.extras.push(0), "extra lengths left over"),
        (
            "extras-longer-than-span",
            |span| span.extras.resize(span.size + 1, 0),
            "extra lengths are too long",
        ),
        ("raw-bits-run-out", |span| span.bits.clear(), "raw bits do not end"),
        ("raw-bits-left-over", |span| span.bits += "00000000", "raw bits do not end"),
        ("raw-pad-bit-set", |span| span.bits += "0000001", "pad bit"),
        (
            "class-91",
            |span| (span.classes[0], span.bits) = (91, "1".repeat(21)),
            "starts before its block",
        ),
        (
            "class-92",
            |span| (span.classes[0], span.bits) = (92, "0".repeat(22)),
            "class is too large",
        ),
        (
            "class-255",
            |span| (span.classes[0], span.bits) = (255, "0".repeat(62)),
            "class is too large",
        ),
        ("too-many-matches", |span| span.match_count = 102, "no match, or too many"),
        ("matches-that-wrap", |span| span.match_count = u64::MAX / 3 + 1, "no match, or too many"),
        ("too-many-literals", |span| span.literal_count = 302, "too many literals"),
        ("literals-that-wrap", |span| span.literal_count = u64::MAX, "too many literals"),
    ];
    // One extra, 42, and one raw bit, 0.
    let sound = span().copy(b"abc", 300, 3).literals(b".");
    let original = [&b"abc".repeat(101)[..], b"."].concat();
    assert_block_decodes("unspoiled", sound.block(&original));
    for (name, spoil, reason) in cases {
        let mut span = sound.clone();
        spoil(&mut span);
        assert_refused(name, &frame(&[span.block(&original)]), reason);
    }
}

#[test]
fn a_match_stays_in_its_block_and_its_span() {
    let blocks = [stored(b"abc"), span().copy(b"", 3, 3).block(b"abc")];
    assert_refused("match-into-earlier-block", &frame(&blocks), "starts before its block");
    let blocks = [span().repeat(b"", 3, 1).block(&[0; 3])];
    assert_refused("repeat-at-start-of-block", &frame(&blocks), "starts before its block");

    // The block has room for the match, but the span does not.
    let short = Span { size: 4, ..span().copy(b"a", 4, 1) };
    let blocks = [long(b"aaaaa", &[short.written(false), planes(&[[b"\x81\x80", b"a"]])])];
    assert_refused("match-into-next-span", &frame(&blocks), "past the end of its span");
}

#[test]
fn a_span_of_matches_needs_a_match_and_a_long_block() {
    assert_refused(
        "zero-matches",
        &frame(&[span().literals(b"abc").block(b"abc")]),
        "no match, or too many",
    );

    let span = span().copy(b"a", 3, 1);
    let block = Block { kind: b'H', ..span.block(b"aaaa") };
    assert_refused("matches-in-coded-block", &frame(&[block]), "made by a newer huff");
}

#[test]
fn a_long_block_may_reach_its_limits_but_not_pass_them() {
    let blocks = [stored(b"x"), zeros(LONG_LIMIT), zeros(LONG_LIMIT - 1)];
    assert_decodes("at the limit", &frame(&blocks), &original_of(&blocks));
    assert_refused("too-long", &frame(&[zeros(LONG_LIMIT + 1)]), "limit of 4 MiB");

    // The span header and the section header take a byte each.
    let with_body = |length: usize| {
        let original = vec![7; length - 2];
        block(b'L', &original, &[SPAN, &[0x80]], &original)
    };
    assert_block_decodes("longest body", with_body(LONG_LIMIT));
    assert_refused("body-too-long", &frame(&[with_body(LONG_LIMIT + 1)]), "limit of 4 MiB");
    let header_only = [FRAME_HEADER, b"L\0", &varint(1 << 40), &[9]].concat();
    assert_refused("huge-long-block", &header_only, "over the limit");
}

#[test]
fn a_long_blocks_checksum_tells_equivalent_offsets_apart() {
    let [near, far] = [1, 2].map(|offset| span().copy(b"aa", 3, offset).block(b"aaaaa"));
    let swapped = Block { body: far.body.clone(), ..near };
    assert_block_decodes("far", far);
    assert_refused("other-offset", &frame(&[swapped]), "checksum");
}

#[test]
fn what_a_checksum_covers_goes_by_span() {
    let first = planes(&[[b"\x02\x05\0\0", b"e"], [b"\0\x02", b"ac"], [b"\0\x02", b"bd"]]);
    let last = span().copy(b"f", 3, 6);
    let original = b"abcdefabc";
    assert_block_decodes("by span", long(original, &[first.clone(), last.written(true)]));

    let spans = [covered_whole(first.bytes.clone()), last.written(true)];
    assert_refused("all-of-planes", &frame(&[long(original, &spans)]), "checksum");
    let covered = last.parts(true).into_iter().flat_map(|[header, _]| header).collect();
    let spans = [first, Written { covered, ..last.written(true) }];
    assert_refused("headers-of-matches", &frame(&[long(original, &spans)]), "checksum");
}

#[test]
fn a_repeat_from_before_the_spans_first_match_has_offset_1() {
    for back in 1..=8 {
        assert_block_decodes("first match", span().repeat(b"ab", 3, back).block(b"abbbb"));

        let spans =
            [span().copy(b"ab", 4, 2).written(false), span().repeat(b"", 3, back).written(true)];
        assert_block_decodes("after another span", long(b"abababbbb", &spans));
    }
    let second = span().copy(b"ab", 4, 2).repeat(b"c", 3, 2);
    assert_block_decodes("second match", second.block(b"abababcccc"));
}

#[test]
fn repeats_reach_eight_matches_back_and_form_chains() {
    let mut random = fastrand::Rng::with_seed(3);
    // Each distance on its own, and then all of them mixed.
    for backs in (1..=8).map(|back| back..=back).chain([1..=8]) {
        let mut original = noise(200);
        let mut span = span().copy(&original, 3, 200);
        append_match(&mut original, 3, 200);
        let mut offsets = vec![200];
        for nth in 1..5000 {
            let (literals, length) = ([random.u8(..), random.u8(..)], random.usize(3..9));
            // Without new offsets, mixed chains would all settle on one.
            let offset = if nth < 8 || nth % 37 == 0 {
                let offset = random.usize(2..200);
                span = span.copy(&literals, length, offset);
                offset
            } else {
                let back = random.usize(backs.clone());
                span = span.repeat(&literals, length, back);
                offsets[nth - back]
            };
            offsets.push(offset);
            original.extend(literals);
            append_match(&mut original, length, offset);
        }
        assert_block_decodes(&format!("{backs:?} back"), span.block(&original));
    }
}

#[test]
fn a_span_without_literals_copies_from_an_earlier_span_of_planes() {
    let first = planes(&[[b"\x02\x06\0\0\0\x03", b"ace"], [b"\0\x03", b"bdf"]]);
    let matches = span().copy(b"", 3, 6).copy(b"", 3, 7);
    let spans = [first.clone(), matches.written(true)];
    assert_block_decodes("last", long(b"abcdefabccde", &spans));
    let spans = [first, matches.written(false), planes(&[[b"\x81\x80", b"!"]])];
    assert_block_decodes("between planes", long(b"abcdefabccde!", &spans));
}

#[test]
fn lengths_around_the_escape_decode() {
    assert_eq!(span().copy(&[0; 255], 258, 1).extras, [0, 0]);
    for literal_length in [1, 254, 255, 256, 255 + 128] {
        for length in [3, 257, 258, 259, 258 + 128] {
            let mut original = noise(literal_length);
            let span = span().copy(&original, length, literal_length);
            append_match(&mut original, length, literal_length);
            assert_block_decodes(&format!("{literal_length}, {length}"), span.block(&original));
        }
    }
}

#[test]
fn matches_overlap_themselves_at_every_short_offset() {
    for offset in 1..=130 {
        for length in [3.max(offset + 1), 2 * offset + 1, 1000] {
            // A decoder may copy differently when it is near the end of the block.
            for tail in [&[][..], &[b'.'; 300]] {
                let mut original = noise(offset);
                let span = span().copy(&original, length, offset).literals(tail);
                append_match(&mut original, length, offset);
                original.extend(tail);
                let name = format!("offset {offset}, length {length}, tail {}", tail.len());
                assert_block_decodes(&name, span.block(&original));
            }
        }
    }
}

#[test]
fn a_match_reaches_across_a_whole_long_block() {
    let mut original = b"xyz-".to_vec();
    original.resize(LONG_LIMIT - 3, b'-');
    original.extend(b"xyz");
    let span = span().copy(b"xyz-", LONG_LIMIT - 7, 1).copy(b"", 3, LONG_LIMIT - 3);
    assert_block_decodes("farthest offset", span.block(&original));
}

#[test]
fn the_decoders_agree_on_which_changed_bodies_are_well_formed() {
    let first = span().copy(b"abcdefghij", 260, 9).repeat(b"k", 3, 1);
    let last = span().copy(b"", 4, 200).repeat(b"lm", 5, 2).literals(b"n");
    let mut original = b"abcdefghij".to_vec();
    for (length, offset, literals) in [(260, 9, "k"), (3, 9, ""), (4, 200, "lm"), (5, 1, "n")] {
        append_match(&mut original, length, offset);
        original.extend(literals.bytes());
    }
    let body = [first.written(false).bytes, last.written(true).bytes].concat();
    assert_decoders_agree_on_changes(&original, &body);
}
