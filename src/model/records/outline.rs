//! A layout of records in words, such as "4-byte records: i16 order 2, i16 order 2 less neighbour".

use super::header::{Field, RecordsHeader, TAPS};
use crate::model::interface::{Fact, Outline, StreamOutline};

pub fn of(header: &RecordsHeader) -> Outline {
    let summary = describe(header);
    let facts = vec![
        ("record_bytes", Fact::Number(header.grid.record_len)),
        ("layout", Fact::Text(summary.clone())),
    ];
    let streams = stream_names(header).map(|name| StreamOutline {
        name: Some(name),
        size: None,
        ends_column: None,
    });
    Outline { model: "records", summary, facts, streams: streams.collect() }
}

fn describe(RecordsHeader { grid, fields }: &RecordsHeader) -> String {
    let mut text = format!("{}-byte records", grid.record_len);
    if grid.padding > 0 || fields.iter().any(|field| field.less_above) {
        text += &format!(" in rows of {}", grid.row);
    }
    if grid.padding > 0 {
        text += &format!(" with {}-byte padding", grid.padding);
    }
    let fields: Vec<String> = fields.iter().map(|&field| describe_field(field)).collect();
    format!("{text}: {}", fields.join(", "))
}

fn describe_field(field: Field) -> String {
    let bits = 8 * field.shape.width;
    let kind = match field.decimal {
        None => format!("i{bits}"),
        Some(places) => format!("f{bits} as {places}-place decimal"),
    };
    let predictor = match (field.order, field.less_above) {
        (0, true) => "up".to_owned(),
        (1, true) => "gradient".to_owned(),
        (order, true) => format!("up and order {order}"),
        (order, false) => format!("order {order}"),
    };
    let words = [
        field.shape.is_big_endian.then(|| "big-endian".to_owned()),
        Some(kind),
        Some(predictor),
        field.less_neighbour.then(|| "less neighbour".to_owned()),
        field.taps.map(|_| format!("with {TAPS} taps")),
        (field.shift > 0).then(|| format!("shifted by {}", field.shift)),
    ];
    words.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// What each stream of the span holds.
fn stream_names(RecordsHeader { grid, fields }: &RecordsHeader) -> impl Iterator<Item = String> {
    let of_fields = fields.iter().enumerate().flat_map(|(number, field)| {
        field.stream_names().iter().map(move |name| format!("field {number} {name}"))
    });
    (grid.padding > 0).then(|| "padding".to_owned()).into_iter().chain(of_fields)
}
