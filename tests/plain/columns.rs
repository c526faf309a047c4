//! "Columns": the header, the streams, and filling the template.

use super::classes::read_number;
use super::column_values::{Form, Numbers, picks};
use super::read::{Bits, Bytes, bit_is_set, undo_zigzag};
use super::section::Body;
use super::stream::{read_stream, read_within};
use super::{Result, require};

const MAX_SPAN: usize = 1_048_576;
const MAX_VALUES: usize = 262_144;

struct Column {
    marker: u8,
    /// The number of that column.
    reference: Option<usize>,
    count: usize,
    kind: Kind,
}

enum Kind {
    Numbers(Numbers),
    List { entries: usize, follows_itself: bool },
}

pub fn read_span(body: &mut Body, size: usize) -> Result<Vec<u8>> {
    require(size <= MAX_SPAN, "a span of columns is too large")?;
    let (mut columns, mut total) = (Vec::new(), 0);
    for _ in 0..body.input.byte()? {
        let column = read_column(&mut body.input, &columns)?;
        require(column.count <= size.min(MAX_VALUES) - total, "a span has too many values")?;
        total += column.count;
        columns.push(column);
    }

    // For each column: its numbers or picks, and its values.
    let (mut numbers, mut values) = (Vec::<Vec<u64>>::new(), Vec::new());
    let (mut room_for_entries, mut room_for_values) = (size, size);
    for column in &columns {
        let integers = read_integers(body, column.count)?;
        let reference = column.reference.map(|other| &numbers[other][..]);
        let (own, texts): (Vec<u64>, Vec<Vec<u8>>) = match &column.kind {
            Kind::Numbers(header) => {
                let own = header.restore(&integers, reference);
                let choices = match header.forms.len() {
                    1 => vec![0; column.count],
                    _ => read_stream(body, column.count)?,
                };
                let print = |(&number, choice): (&u64, u8)| {
                    Ok(header.forms.get(usize::from(choice)).ok_or("no such form")?.print(number))
                };
                let texts = own.iter().zip(choices).map(print).collect::<Result<_>>()?;
                (own, texts)
            }
            &Kind::List { entries, follows_itself } => {
                let own = picks(&integers, reference, follows_itself, entries)?;
                let lengths = read_integers(body, entries)?;
                let joined = read_within(body, 0..=room_for_entries)?;
                room_for_entries -= joined.len();
                let mut rest = Bytes::new(&joined);
                let entry = |&length: &u64| rest.take(length.try_into().unwrap_or(usize::MAX));
                let entries: Vec<_> = lengths.iter().map(entry).collect::<Result<_>>()?;
                require(rest.rest().is_empty(), "bytes follow a list's entries")?;
                let text = |&pick: &u64| {
                    let entry = entries[pick as usize];
                    room_for_values = room_for_values.checked_sub(entry.len()).ok_or("too long")?;
                    Ok(entry.to_vec())
                };
                let texts = own.iter().map(text).collect::<Result<_>>()?;
                (own, texts)
            }
        };
        numbers.push(own);
        values.push(texts.into_iter());
    }

    let (mut span, mut column_of) = (Vec::new(), [None; 256]);
    for (number, column) in columns.iter().enumerate() {
        column_of[usize::from(column.marker)] = Some(number);
    }
    for byte in read_within(body, total..=total + size)? {
        match column_of[usize::from(byte)] {
            Some(number) => span.extend(values[number].next().ok_or("a column runs out")?),
            None => span.push(byte),
        }
    }
    require(values.iter().all(|rest| rest.len() == 0), "a column is not used up")?;
    require(span.len() == size, "a template does not make its span's size")?;
    Ok(span)
}

fn read_column(input: &mut Bytes, earlier: &[Column]) -> Result<Column> {
    let (marker, kind, back) = (input.byte()?, input.byte()?, usize::from(input.byte()?));
    require(earlier.iter().all(|other| other.marker != marker), "a marker is used twice")?;
    require(kind <= 5, "unknown kind of column: made by a newer huff")?;
    require(back <= earlier.len() && (kind != 5 || back == 0), "a reference is invalid")?;
    let (reference, count) = ((back > 0).then(|| earlier.len() - back), input.varint()?);
    require(count >= 1, "a column has no values")?;
    if let Some(other) = reference.map(|other| &earlier[other]) {
        let is_alike = matches!(other.kind, Kind::List { .. }) == (kind >= 4);
        require(is_alike && other.count == count, "a reference is to an unlike column")?;
    }
    let kind = if kind >= 4 {
        let entries = input.varint()?;
        require((1..=count).contains(&entries), "a list has too few or too many entries")?;
        Kind::List { entries, follows_itself: kind == 5 }
    } else {
        let (base, factor) = (undo_zigzag(input.wide_varint()?), input.wide_varint()?);
        let start = bit_is_set(kind, 1).then(|| input.wide_varint()).transpose()?.map(undo_zigzag);
        let forms = (0..=input.byte()?).map(|_| Form::read(input)).collect::<Result<_>>()?;
        Kind::Numbers(Numbers { is_signed: bit_is_set(kind, 0), base, factor, start, forms })
    };
    Ok(Column { marker, reference, count, kind })
}

/// "A row of k integers is two streams."
pub fn read_integers(body: &mut Body, count: usize) -> Result<Vec<u64>> {
    let (bytes, raw) = (read_stream(body, count)?, read_within(body, 0..=8 * count)?);
    if raw.is_empty() {
        return Ok(bytes.into_iter().map(u64::from).collect());
    }
    let mut bits = Bits::low_first(&raw);
    let integers = bytes.into_iter().map(|class| read_number(class, 252, &mut bits)).collect();
    bits.padding()?;
    bits.require_used_up()?;
    integers
}
