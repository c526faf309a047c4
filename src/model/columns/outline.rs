//! A span of columns in words, such as "numbers like 0.00, less the one above".

use super::header::{ColumnHeader, Form, Kind};
use crate::model::interface::{ColumnOutline, Fact, Outline, StreamOutline};
use crate::streams::integers::STREAM_NAMES;

/// More forms than this would make a line too long to read.
const FORMS_SHOWN: usize = 3;

pub fn of(columns: &[ColumnHeader]) -> Outline {
    let (mut streams, values) = (Vec::new(), columns.iter().map(|column| column.count).sum());
    let mut add = |names: Vec<String>, column: ColumnOutline| {
        let (last, mut column) = (names.len() - 1, Some(column));
        for (index, name) in names.into_iter().enumerate() {
            streams.push(StreamOutline {
                name: Some(name),
                size: None,
                ends_column: column.take_if(|_| index == last),
            });
        }
    };
    for (number, column) in columns.iter().enumerate() {
        let mut names = STREAM_NAMES.to_vec();
        match &column.kind {
            Kind::Numbers { forms, .. } => names.extend((forms.len() > 1).then_some("forms")),
            Kind::List { .. } => names.extend(["length classes", "length raw bits", "entries"]),
        }
        let name = format!("column {number}");
        let names = names.into_iter().map(|stream| format!("{name} {stream}")).collect();
        add(names, ColumnOutline { name, about: describe(number, column), values: column.count });
    }
    let about = "all that is no value".to_owned();
    add(
        vec!["template".to_owned()],
        ColumnOutline { name: "template".to_owned(), about, values: 0 },
    );
    Outline {
        model: "columns",
        summary: format!("{} columns with {values} values", columns.len()),
        facts: vec![("columns", Fact::Number(columns.len())), ("values", Fact::Number(values))],
        streams,
    }
}

fn describe(number: usize, column: &ColumnHeader) -> String {
    let reference = (column.reference > 0).then(|| number - column.reference);
    let words = match &column.kind {
        Kind::Numbers { scaling, forms } => [
            Some(format!("numbers like {}", describe_forms(forms))),
            reference.map(|other| format!("less column {other}")),
            scaling.above_first.map(|_| "less the one above".to_owned()),
            (scaling.factor > 1).then(|| format!("in steps of {}", scaling.factor)),
        ],
        Kind::List { entries, follows_itself } => [
            Some(format!("a list of {entries} texts")),
            reference.map(|other| format!("following column {other}")),
            follows_itself.then(|| "following the one above".to_owned()),
            None,
        ],
    };
    words.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// A picture comes from the file, so only printable ASCII is shown as it is.
fn describe_forms(forms: &[Form]) -> String {
    let (numbers, others): (Vec<&Form>, Vec<_>) = forms.iter().partition(|form| form.digits() > 0);
    let shown = numbers.into_iter().chain(others).take(FORMS_SHOWN);
    let mut pictures: Vec<_> =
        shown.map(|form| format!("\"{}\"", form.picture.escape_ascii())).collect();
    pictures
        .extend(forms.len().checked_sub(FORMS_SHOWN + 1).map(|more| format!("{} more", more + 1)));
    pictures.join(" or ")
}
