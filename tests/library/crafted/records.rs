//! Spans of records.

use super::{
    Block, SPAN, Written, assert_block_decodes, assert_decoders_agree_on_changes, assert_refused,
    covered_whole, frame, long, matches, planes, table, varint,
};
use crate::{format_example, plain};

const SPAN_LIMIT: usize = 1 << 20;
const NEWER: &str = "made by a newer huff";

// Bits of a field's kind.
pub const BIG_ENDIAN: u8 = 0x10;
pub const DECIMAL: u8 = 0x20;

// Bits of its predictor.
pub const NEIGHBOUR: u8 = 0x04;
pub const ABOVE: u8 = 0x08;
pub const TAPS: u8 = 0x10;

/// A span of records, part by part, so that a test can spoil any one.
#[derive(Clone, Default)]
pub struct Span {
    pub size: usize,
    pub record_length: usize,
    pub lead: u64,
    pub records: u64,
    pub row: u64,
    pub padding: u8,
    pub first_row: u64,
    pub fields: Vec<Vec<u8>>,
    pub raw_bytes: Vec<u8>,
    pub streams: Vec<Vec<u8>>,
}

impl Span {
    fn header(&self, is_last: bool) -> Vec<u8> {
        let mut header =
            if is_last { vec![0xC1] } else { [vec![0x41], varint(self.size as u64)].concat() };
        header.push((self.record_length - 1) as u8);
        header.extend([self.lead, self.records, self.row].into_iter().flat_map(varint));
        if self.row > 0 {
            header.push(self.padding);
            if self.padding > 0 {
                header.extend(varint(self.first_row));
            }
        }
        [header, self.fields.concat()].concat()
    }

    pub fn written(&self, is_last: bool) -> Written {
        covered_whole([&self.header(is_last), &self.raw_bytes[..], &self.streams.concat()].concat())
    }

    fn block(&self, original: &[u8]) -> Block {
        long(original, &[self.written(true)])
    }
}

pub fn stored_section(bytes: &[u8]) -> Vec<u8> {
    [&[0], &varint(bytes.len() as u64)[..], bytes].concat()
}

pub fn run_section(byte: u8, size: usize) -> Vec<u8> {
    [vec![1], varint(size as u64), vec![byte]].concat()
}

/// A plain stream, stored.
pub fn stream(bytes: &[u8]) -> Vec<u8> {
    let sections = if bytes.is_empty() { vec![] } else { stored_section(bytes) };
    [vec![0], varint(bytes.len() as u64), sections].concat()
}

/// Records of one byte with no predictor, whose numbers are `stream`.
fn column(size: usize, stream: Vec<u8>) -> Span {
    let (records, fields, streams) = (size as u64, vec![vec![1, 0, 0]], vec![stream]);
    Span { size, record_length: 1, records, fields, streams, ..Span::default() }
}

fn zeros(size: usize) -> Span {
    column(size, [vec![0], varint(size as u64), run_section(0, size)].concat())
}

/// One record of one field.
fn lone_field(field: &[u8], streams: &[&[u8]]) -> Span {
    let size = usize::from(field[0] & 15);
    let (fields, streams) = (vec![field.to_vec()], streams.iter().copied().map(stream).collect());
    Span { size, record_length: size, records: 1, fields, streams, ..Span::default() }
}

// Where some of the streams of `sound` are.
const PADDING: usize = 0;
const CLASSES: usize = 1;
const RAW_BITS: usize = 2;
const CORRECTIONS: usize = 7;
const EXCEPTIONS: usize = 8;

/// Three records in rows of two, with every kind of stream, and their original.
fn sound() -> (Span, Vec<u8>) {
    let streams: [&[u8]; 9] =
        [b"|", &[8, 2, 2], &[0], &[0, 1, 2], &[], &[6, 0, 0], &[], &[0, 255, 254], b"none"];
    let span = Span {
        size: 27,
        record_length: 8,
        lead: 1,
        records: 3,
        row: 2,
        padding: 1,
        first_row: 2,
        fields: vec![vec![2, 1, 0], vec![2 | BIG_ENDIAN, NEIGHBOUR, 0], vec![4 | DECIMAL, 0, 0, 1]],
        raw_bytes: b"<>".into(),
        streams: streams.map(stream).into(),
    };
    (
        span,
        [b"<\x04\0\0\x04", &0.3f32.to_le_bytes()[..], b"\x05\0\0\x04none|\x06\0\0\x07none>"]
            .concat(),
    )
}

/// A decoder that lacks the rule could still fail at the checksum, so that does not count.
#[track_caller]
fn assert_malformed(name: &str, block: Block, reason: &str) {
    let (size, bytes) = (block.original.len(), frame(&[block]));
    assert_refused(name, &bytes, reason);
    let error = plain::decode(&bytes, None, size).unwrap_err();
    assert!(!error.contains("checksum"), "plain: {name} gets as far as the checksum");
}

type Spoil = fn(&mut Span);

#[track_caller]
fn assert_each_malformed(cases: &[(&str, Spoil, &str)]) {
    let (sound, original) = sound();
    assert_block_decodes("unspoiled", sound.block(&original));
    for (name, spoil, reason) in cases {
        let mut span = sound.clone();
        spoil(&mut span);
        assert_malformed(name, span.block(&original), reason);
    }
}

#[test]
fn the_example_on_the_format_page_decodes() {
    let bytes = format_example("## Example of records");
    let original = [1000, 1002, 1010, 1012, 1020, 1021].map(u16::to_le_bytes).concat();
    assert_block_decodes("example", long(&original, &[covered_whole(bytes)]));
}

#[test]
fn a_spoiled_layout_is_refused() {
    assert_each_malformed(&[
        ("no-records", |span| span.records = 0, "records do not fit"),
        ("too-many-records", |span| span.records = 4, "records do not fit"),
        ("records-that-wrap", |span| span.records = (1 << 61) + 3, "records do not fit"),
        ("lead-too-long", |span| span.lead = 3, "records do not fit"),
        ("lead-that-wraps", |span| span.lead = u64::MAX, "records do not fit"),
        ("padding-too-long", |span| span.padding = 3, "records do not fit"),
        ("row-that-wraps", |span| span.row = (1 << 61) + 2, "limit of 64 KiB"),
        ("empty-first-row", |span| span.first_row = 0, "first row"),
        ("first-row-too-long", |span| span.first_row = 3, "first row"),
    ]);
}

#[test]
fn a_spoiled_field_is_refused() {
    assert_each_malformed(&[
        ("kind-bit-6", |span| span.fields[0][0] |= 0x40, NEWER),
        ("kind-bit-7", |span| span.fields[0][0] |= 0x80, NEWER),
        ("predictor-bit-5", |span| span.fields[0][1] |= 0x20, NEWER),
        ("predictor-bit-6", |span| span.fields[0][1] |= 0x40, NEWER),
        ("predictor-bit-7", |span| span.fields[0][1] |= 0x80, NEWER),
        ("field-past-record", |span| span.record_length = 7, "past the end of its record"),
        ("23-places", |span| span.fields[2][3] = 23, "over 22 places"),
        ("neighbour-of-first-field", |span| span.fields[0][1] |= NEIGHBOUR, "no neighbour"),
        ("neighbour-of-other-width", |span| span.fields[2][1] |= NEIGHBOUR, "no neighbour"),
    ]);
    assert_malformed(
        "above-without-rows",
        lone_field(&[1, ABOVE, 0], &[&[0]]).block(&[0]),
        "needs rows",
    );
}

#[test]
fn a_field_is_refused_what_its_width_does_not_allow() {
    for width in [0, 5, 6, 7].into_iter().chain(9..16) {
        let span = Span { record_length: 16, ..lone_field(&[width, 0, 0], &[&[0], &[]]) };
        assert_malformed(&format!("width-{width}"), span.block(&[0; 16]), NEWER);
    }
    for width in [1, 2, 3, 4, 8] {
        let original = vec![0; width.into()];
        let numbers: &[&[u8]] = if width == 1 { &[&[0]] } else { &[&[0], &[]] };
        let check = |name: &str, span: Span, is_valid: bool, reason: &str| {
            let name = format!("{name}-at-width-{width}");
            if is_valid {
                assert_block_decodes(&name, span.block(&original));
            } else {
                assert_malformed(&name, span.block(&original), reason);
            }
        };
        for shift in [8 * width - 1, 8 * width] {
            check(
                "shift",
                lone_field(&[width, 0, shift], numbers),
                shift < 8 * width,
                "shifted by all",
            );
        }
        let taps = lone_field(&[&[width, TAPS, 0][..], &[0; 16]].concat(), numbers);
        check("taps", taps, matches!(width, 2..=4), "taps is not 2 to 4");
        let decimal = lone_field(&[width | DECIMAL, 0, 0, 22], &[numbers, &[&[0], &[]]].concat());
        check("decimal", decimal, width >= 4, "not 4 or 8");
    }
}

#[test]
fn a_class_must_fit_its_field() {
    for width in [2, 3, 4, 8] {
        let bit_count = 8 * width - 3;
        let with_class = |class: usize, bits: u64| {
            let bits = &bits.to_le_bytes()[..width];
            lone_field(&[width as u8 | BIG_ENDIAN, 0, 0], &[&[class as u8], bits])
        };
        // The largest number is the zigzag of the most negative.
        let original = &i64::MIN.to_be_bytes()[..width];
        let largest = with_class(32 * width - 5, (1 << bit_count) - 1);
        assert_block_decodes(&format!("width {width}"), largest.block(original));
        let too_large = with_class(32 * width - 4, 0).block(original);
        assert_malformed(&format!("class-at-width-{width}"), too_large, "class is too large");
    }
}

#[test]
fn a_spoiled_stream_is_refused() {
    assert_each_malformed(&[
        ("raw-bits-short", |span| span.streams[RAW_BITS] = stream(&[]), "raw bits do not end"),
        ("raw-bits-long", |span| span.streams[RAW_BITS] = stream(&[0, 0]), "raw bits do not end"),
        ("raw-pad-bit-set", |span| span.streams[RAW_BITS] = stream(&[2]), "pad bit"),
        ("padding-short", |span| span.streams[PADDING] = stream(b""), "stream is too short"),
        (
            "padding-after-last-row",
            |span| span.streams[PADDING] = stream(b"||"),
            "stream is too long",
        ),
        ("classes-short", |span| span.streams[CLASSES] = stream(&[8, 2]), "stream is too short"),
        (
            "classes-long",
            |span| span.streams[CLASSES] = stream(&[8, 2, 2, 2]),
            "stream is too long",
        ),
        (
            "huge-stream",
            |span| {
                span.streams[RAW_BITS] =
                    [vec![0], varint(1 << 60), run_section(0, 1 << 60)].concat()
            },
            "stream is too long",
        ),
        (
            "corrections-short",
            |span| span.streams[CORRECTIONS] = stream(&[0, 255]),
            "stream is too short",
        ),
        ("unknown-form", |span| span.streams[CLASSES][0] = 255, NEWER),
        ("254-before-255", |span| span.streams[CORRECTIONS] = stream(&[0, 254, 255]), "exceptions"),
        ("exception-cut-short", |span| span.streams[EXCEPTIONS] = stream(b"non"), "exceptions"),
        (
            "exceptions-run-out",
            |span| span.streams[CORRECTIONS] = stream(&[0, 255, 255]),
            "exceptions",
        ),
        (
            "exceptions-left-over",
            |span| span.streams[EXCEPTIONS] = stream(b"nonemore"),
            "exceptions",
        ),
        ("section-past-stream", |span| span.streams[CLASSES][3] = 4, "not fit its stream"),
        (
            "section-marked-last",
            |span| span.streams[EXCEPTIONS] = b"\0\x04\x80none".into(),
            "marked as the last",
        ),
        ("stream-missing", |span| span.streams.truncate(EXCEPTIONS), "past the end of its block"),
        ("stream-left-over", |span| span.streams.push(stream(&[])), "after its last section"),
    ]);
}

#[test]
fn an_exception_is_not_repeated_from_another_field_or_span() {
    let decimal = |correction: u8, exceptions: &[u8]| {
        lone_field(&[4 | DECIMAL, 0, 0, 0], &[&[0], &[], &[correction], exceptions])
    };
    let (first, second) = (decimal(255, b"none"), decimal(254, b""));
    let spans = [first.written(false), second.written(true)];
    assert_malformed("254-after-other-span", long(b"nonenone", &spans), "exceptions");

    let fields = [first.fields, second.fields].concat();
    let streams = [first.streams, second.streams].concat();
    let both = Span { record_length: 8, fields, streams, ..first };
    assert_malformed("254-after-other-field", both.block(b"nonenone"), "exceptions");
}

#[test]
fn a_match_stays_in_its_stream() {
    // Zeros lie before the stream both in the block and in the stream before.
    let after_zeros = |matches: matches::Span| {
        let mut span = Span { record_length: 2, ..zeros(4) };
        span.fields.push(vec![1, 0, 0]);
        span.streams.push(matches.stream());
        long(&[0; 16], &[zeros(8).written(false), span.written(true)])
    };
    assert_block_decodes("inside", after_zeros(matches::span().copy(&[0], 3, 1)));
    let before = after_zeros(matches::span().copy(&[0], 3, 2));
    assert_malformed("match-before-stream", before, "match starts before");

    let mut too_long = matches::span().copy(&[0], 4, 1).stream();
    too_long[1] = 4;
    assert_malformed("match-past-stream", column(4, too_long).block(&[0; 4]), "match runs past");
    let no_match = column(4, matches::span().literals(&[0; 4]).stream());
    assert_malformed("stream-without-match", no_match.block(&[0; 4]), "no match");
}

#[test]
fn spans_and_rows_may_reach_their_limits_but_not_pass_them() {
    // With nothing after the header, any later check would find the body cut short instead.
    let header_only = |span: Span| long(&vec![0; span.size], &[covered_whole(span.header(true))]);
    assert_block_decodes("largest span", zeros(SPAN_LIMIT).block(&vec![0; SPAN_LIMIT]));
    let too_large = zeros(SPAN_LIMIT + 1);
    assert_malformed("span-too-large", too_large.block(&vec![0; too_large.size]), "limit of 1 MiB");
    assert_malformed("header-of-span-too-large", header_only(too_large), "limit of 1 MiB");

    for (row, padding) in [(65_536, 0), (65_536 - 255, 255)] {
        let mut span = Span { row, padding, first_row: 1, ..zeros(1) };
        if padding > 0 {
            span.streams.insert(PADDING, stream(&[]));
        }
        assert_block_decodes("longest row", span.block(&[0]));
        span.row += 1;
        assert_malformed("row-too-long", span.block(&[0]), "limit of 64 KiB");
        assert_malformed("header-of-row-too-long", header_only(span), "limit of 64 KiB");
    }
}

#[test]
fn a_span_of_records_needs_a_long_block() {
    assert_malformed("records-in-coded-block", Block { kind: b'H', ..zeros(1).block(&[0]) }, NEWER);
}

#[test]
fn a_checksum_covers_all_of_a_span_of_records() {
    let (span, original) = sound();
    let mut changed = span.clone();
    // An exception takes the place of this number, so the original stays the same.
    changed.streams[5] = stream(&[6, 0, 1]);
    assert_block_decodes("changed", changed.block(&original));
    let swapped = Block { body: changed.written(true).bytes, ..span.block(&original) };
    assert_refused("other-hidden-number", &frame(&[swapped]), "checksum");
}

#[test]
fn sorted_bundles_return_to_their_places() {
    // The keys are 255, 0, 255 and 1. Each number is twice its value.
    let bundles = [[2; 32], [6; 32], [0; 32], [4; 32]].concat();
    let sections = [stored_section(&[1, 2, 1, 4]), stored_section(&bundles), run_section(8, 5)];
    let span = column(133, [vec![1], varint(133), sections.concat()].concat());
    let original: Vec<u8> = (0..133).map(|place| place / 32).collect();
    assert_block_decodes("sorted", span.block(&original));
}

#[test]
fn later_spans_use_the_codes_and_bytes_of_records() {
    let own_code = [&[0, 2, 0x62, 2, 1][..], &table(&[1, 1]), &[0x40]].concat();
    let spans = [
        column(2, own_code).written(false),
        column(2, vec![0, 2, 0x66, 2, 1, 0, 0x80]).written(false),
        covered_whole([&[0x40], &matches::span().copy(b"", 3, 4).stream()[1..]].concat()),
        planes(&[[SPAN, &[]], [&[0xE6, 0], &[0x40]]]),
    ];
    assert_block_decodes("mixed", long(&[0, 255, 255, 0, 0, 255, 255, 0, 1], &spans));
}

#[test]
fn the_decoders_agree_on_which_changed_bodies_are_well_formed() {
    let (span, original) = sound();
    let matched = column(5, matches::span().copy(&[0], 4, 1).stream());
    let sorted = column(33, [vec![1, 33], run_section(0, 1), run_section(0, 33)].concat());
    let spans = [matched.written(false), sorted.written(false), span.written(true)];
    let body = spans.map(|span| span.bytes).concat();
    assert_decoders_agree_on_changes(&[&[0; 38], &original[..]].concat(), &body);
}
