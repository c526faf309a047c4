//! "Records" and their "Limits": where a span's records, rows and padding lie.

use super::field::Field;
use super::read::Bytes;
use super::section::Body;
use super::stream::read_stream;
use super::{Result, require};

const MAX_SPAN_SIZE: usize = 1_048_576;
const MAX_ROW_BYTES: usize = 65_536;

struct RecordsHeader {
    record_length: usize,
    lead: usize,
    records: usize,
    row: usize,
    padding: usize,
    first_row: usize,
    fields: Vec<Field>,
}

impl RecordsHeader {
    /// "Padding lies only between two records, so the last row has none."
    fn padding_size(&self) -> usize {
        if self.padding == 0 {
            return 0;
        }
        let later_rows = self.records.saturating_sub(self.first_row).div_ceil(self.row);
        later_rows.saturating_mul(self.padding)
    }

    fn has_padding_before(&self, record: usize) -> bool {
        self.padding > 0
            && record >= self.first_row
            && (record - self.first_row).is_multiple_of(self.row)
    }
}

/// Reads a span of records from where its header "goes on".
pub fn read_span(body: &mut Body, size: usize) -> Result<Vec<u8>> {
    require(size <= MAX_SPAN_SIZE, "a span of records is too big")?;
    let header = read_header(&mut body.input)?;

    // "The lead, records and padding must fit the span." That bounds the size of every stream.
    let records_size = header.records.saturating_mul(header.record_length);
    let used = header.lead.saturating_add(records_size).saturating_add(header.padding_size());
    let tail_size = size.checked_sub(used).ok_or("records do not fit their span")?;
    let lead = body.input.take(header.lead)?;
    let tail = body.input.take(tail_size)?;

    // "If padding > 0, the first stream is all the padding, and may be empty."
    let padding =
        if header.padding > 0 { read_stream(body, header.padding_size())? } else { Vec::new() };
    let mut padding = Bytes::new(&padding);
    let records = read_records(body, &header)?;

    let mut span = lead.to_vec();
    for (nth, record) in records.chunks(header.record_length).enumerate() {
        if header.has_padding_before(nth) {
            span.extend(padding.take(header.padding)?);
        }
        span.extend(record);
    }
    span.extend(tail);
    Ok(span)
}

fn read_header(input: &mut Bytes) -> Result<RecordsHeader> {
    let record_length = usize::from(input.byte()?) + 1;
    let lead = input.varint()?;
    let records = input.varint()?;
    require(records >= 1, "a span of records has none")?;

    let row = input.varint()?;
    let padding = usize::from(if row > 0 { input.byte()? } else { 0 });
    let row_bytes = row.saturating_mul(record_length).saturating_add(padding);
    require(row_bytes <= MAX_ROW_BYTES, "a row is too long")?;
    let first_row = if padding > 0 { input.varint()? } else { row };
    require(padding == 0 || (1..=row).contains(&first_row), "a first row is out of range")?;

    let mut fields: Vec<Field> = Vec::new();
    let mut widths = 0;
    while widths < record_length {
        let field = Field::read(input, fields.last(), row)?;
        widths += field.width;
        fields.push(field);
    }
    require(widths == record_length, "a field passes the end of its record")?;
    Ok(RecordsHeader { record_length, lead, records, row, padding, first_row, fields })
}

/// Reads "the streams of each field in turn", and returns the records with nothing between them.
fn read_records(body: &mut Body, header: &RecordsHeader) -> Result<Vec<u8>> {
    let mut records = vec![0; header.records * header.record_length];
    let mut neighbour = Vec::new();
    let mut start = 0;
    for field in &header.fields {
        let mut column = field.read_numbers(body, header.records)?;
        field.undo_prediction(&mut column, header.row, &neighbour);
        // The next field sees this one as it is before step 6.
        neighbour.clone_from(&column);
        field.undo_decimal(body, &mut column)?;

        for (record, value) in records.chunks_mut(header.record_length).zip(column) {
            field.write(value, &mut record[start..start + field.width]);
        }
        start += field.width;
    }
    Ok(records)
}
