//! A second decoder for the .huf format, written from `docs/format.md` alone.
//!
//! It shares no code with the library, so when the two agree the page is complete. It goes bit by
//! bit, in the page's order. A "Heading" in quotes is a heading of that page.
//!
//! A folder decodes to its tar stream, which is not looked into.

mod adaptive;
mod chain;
mod classes;
mod code;
mod column_values;
mod columns;
mod crc;
mod field;
mod frame;
mod index;
mod matches;
mod node_order;
mod planes;
mod programs;
mod read;
mod records;
mod referring;
pub mod section;
mod sorting;
pub mod span;
mod stream;
mod symbol_order;

/// An error says which rule the file breaks.
type Result<T> = std::result::Result<T, &'static str>;

/// Decodes a whole .huf file to at most `max_output` bytes.
///
/// `table_file` is the bytes of a trained table file. If given, it must be valid even if unused.
pub fn decode(file: &[u8], table_file: Option<&[u8]>, max_output: usize) -> Result<Vec<u8>> {
    decode_against(None, file, table_file, max_output)
}

pub fn decode_against(
    base: Option<&[u8]>,
    file: &[u8],
    table_file: Option<&[u8]>,
    max_output: usize,
) -> Result<Vec<u8>> {
    let trained = table_file.map(code::read_table_file).transpose()?;
    let mut input = read::Bytes::new(file);
    let mut output = Vec::new();
    loop {
        let room = max_output - output.len();
        output.extend(frame::read_frame(&mut input, trained.as_ref(), base, room)?);
        if input.rest().is_empty() {
            return Ok(output);
        }
    }
}

fn require(rule_holds: bool, error: &'static str) -> Result<()> {
    if rule_holds { Ok(()) } else { Err(error) }
}
