//! Spans and streams of block sorting.

use super::records::stream;
use super::{
    assert_block_decodes, assert_decoders_agree_on_changes, assert_refused, covered_whole, frame,
    long,
};
use crate::format_example;

#[test]
fn both_decoders_agree_on_the_example_and_every_change_to_it() {
    assert_decoders_agree_on_changes(b"banana", &format_example("## Example of block sorting"));
}

/// A last span of one strand.
fn span(whole: u8, ranks: &[u8]) -> Vec<u8> {
    [vec![0xC3, whole, 100], stream(ranks)].concat()
}

#[test]
fn runs_and_the_highest_ranks_decode() {
    for (name, original, body) in [
        ("sorting-run", &[0; 9][..], span(8, &[0, 1, 0])),
        ("sorting-escapes", &[254, 255], span(0, &[255, 1, 255, 1])),
    ] {
        assert_block_decodes(name, long(original, &[covered_whole(body)]));
    }
}

#[test]
fn invalid_spans_are_refused_for_the_right_reason() {
    let nested = [&[0xC3, 0, 100, 3, 1, 0, 100][..], &stream(&[0])].concat();
    for (name, body, reason) in [
        ("whole-outside", span(70, &[1, 1, 1, 0, 0, 0]), "outside"),
        ("too-many-strands", vec![0xC3, 0, 1], "too many"),
        ("end-outside", vec![0xC3, 0, 40, 70], "outside"),
        ("too-short", span(0, &[0]), "do not make"),
        ("endless-run", span(0, &[1; 100]), "do not make"),
        ("rank-256", span(0, &[255, 2]), "over 255"),
        ("escape-cut-short", span(0, &[255]), "cut short"),
        ("nested", nested, "neither plain nor sorted"),
    ] {
        assert_refused(
            &format!("sorting-{name}"),
            &frame(&[long(&[0; 70], &[covered_whole(body)])]),
            reason,
        );
    }
}
