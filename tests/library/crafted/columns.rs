//! Spans of columns.

use fastrand::Rng;

use super::records::stream;
use super::{
    assert_block_decodes, assert_decoders_agree_on_changes, assert_refused, covered_whole, frame,
    long, varint,
};
use crate::format_example;

const EXAMPLE: &[u8] = b"t=9.5 ok\nt=9.75 ok\nt=10 bad\n";

#[test]
fn both_decoders_agree_on_the_example_and_every_change_to_it() {
    assert_decoders_agree_on_changes(EXAMPLE, &format_example("## Example of columns"));
}

#[test]
fn spoilt_examples_are_refused_for_the_right_reason() {
    let changes = [
        (3, 6, "made by a newer huff"),
        (4, 1, "before the first"),
        (5, 0, "no values"),
        (5, 29, "too many"),
        (11, 14, "too many digits"),
        (12, 5, "trims more"),
        (12, 0, "do not make their span"),
        (18, 0xFF, "one marker"),
        (20, 1, "another kind"),
        (22, 4, "no entries, or too many"),
        (34, 0, "before it is new"),
        (35, 3, "before it is new"),
        (36, 0, "another number of entries"),
        (43, 9, "do not add up"),
        (60, 0xFF, "more markers than values"),
    ];
    for (place, byte, reason) in changes {
        let mut body = format_example("## Example of columns");
        body[place] = byte;
        assert_refused(reason, &frame(&[long(EXAMPLE, &[covered_whole(body)])]), reason);
    }
}

/// A last span that is one number between brackets.
fn one_number(number: i64, hidden: u8, trim: u8, picture: &[u8]) -> Vec<u8> {
    let base = varint((number << 1 ^ number >> 63) as u64);
    let form = [1, 0, hidden, trim, picture.len() as u8];
    [
        &[0xC2, 1, b'#', 0, 0, 1],
        &base[..],
        &form,
        picture,
        &stream(&[0]),
        &stream(&[]),
        &stream(b"[#]"),
    ]
    .concat()
}

#[test]
fn numbers_are_printed_as_the_page_says() {
    let cases: [(i64, u8, u8, &str, &str); 10] = [
        (905, 0, 0, "00:00", "09:05"),
        (-5, 0, 0, "0.00", "-0.05"),
        (-5, 0, 0, "NaN", "NaN"),
        (120_000, 2, 2, "0.0", "120"),
        (1230, 0, 3, "0.00", "12.3"),
        (0, 0, 4, "0.00", ""),
        (-7, 1, 0, "0", "-0"),
        (i64::MIN, 0, 0, "0", "-3372036854775808"),
        (-1, 0, 0, "0-0-0-0-0-0-0-0-0-0-0-0-0-0-0-0", "-0-0-0-0-0-0-0-0-0-0-0-0-0-0-0-1"),
        (3, 16, 1, "ab", "a"),
    ];
    for (number, hidden, trim, picture, text) in cases {
        let span = covered_whole(one_number(number, hidden, trim, picture.as_bytes()));
        assert_block_decodes(text, long(format!("[{text}]").as_bytes(), &[span]));
    }
}

#[test]
fn numbers_of_every_size_are_printed_right() {
    let mut random = Rng::with_seed(30);
    for _ in 0..3000 {
        let number = (random.i64(..) >> random.u32(..64)) % 10i64.pow(16);
        let span = covered_whole(one_number(number, 0, 0, b"0"));
        assert_block_decodes("a number", long(format!("[{number}]").as_bytes(), &[span]));
    }
}

#[test]
fn a_span_may_have_no_columns_but_not_any_size() {
    let span = |text: &[u8]| long(text, &[covered_whole([&[0xC2, 0], &stream(text)[..]].concat())]);
    assert_block_decodes("no columns", span(b"only a template"));
    assert_refused("huge", &frame(&[span(&vec![7; (1 << 20) + 1])]), "too large");
}
