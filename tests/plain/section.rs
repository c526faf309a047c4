//! "Section": a stretch of a stream with one coding.

use super::code::{Code, ENGLISH, TrainedTable, read_code_table};
use super::read::{Bytes, bit_is_set};
use super::{Result, node_order, require, symbol_order};

const STORED: u8 = 0;
const RUN: u8 = 1;
const SYMBOL_ORDER: u8 = 2;
const NODE_ORDER: u8 = 3;

const OWN_CODE: u8 = 0;
const EARLIER_CODE: u8 = 1;
const ENGLISH_CODE: u8 = 2;

/// The fields of a section's first byte.
struct SectionType {
    coding: u8,
    code_source: u8,
    pad_bits_modulo_8: usize,
    is_last: bool,
}

/// A block's body, and what must be remembered from one of its sections to the next.
pub struct Body<'a> {
    pub input: Bytes<'a>,
    /// The "covered bytes" so far, for the block's checksum.
    pub covered: Vec<u8>,
    own_codes: Vec<Code>,
    trained: Option<&'a TrainedTable>,
}

impl<'a> Body<'a> {
    pub fn new(bytes: &'a [u8], trained: Option<&'a TrainedTable>) -> Self {
        Self { input: Bytes::new(bytes), covered: Vec::new(), own_codes: Vec::new(), trained }
    }

    /// Decodes the body of a `C` block.
    pub fn read_classic_section(&mut self, block_size: usize) -> Result<Vec<u8>> {
        let section = self.read_type()?;
        require(
            section.is_last && section.coding == SYMBOL_ORDER && section.code_source == OWN_CODE,
            "a classic block has the wrong type of section",
        )?;
        self.read_coded(&section, block_size)
    }

    /// Decodes sections until they fill a stream. `ends_block` says it is the block's last stream.
    pub fn read_stream(&mut self, stream_size: usize, ends_block: bool) -> Result<Vec<u8>> {
        let mut stream = Vec::new();
        while stream.len() < stream_size {
            let rest_of_stream = stream_size - stream.len();
            let section = self.read_type()?;
            let size =
                if section.is_last { rest_of_stream } else { self.header_field(Bytes::varint)? };
            require((1..=rest_of_stream).contains(&size), "a section's size is out of range")?;
            require(
                section.is_last == (ends_block && size == rest_of_stream),
                "a section's last bit is wrong",
            )?;
            stream.extend(match section.coding {
                STORED | RUN => self.read_uncoded(&section, size)?,
                _ => self.read_coded(&section, size)?,
            });
        }
        Ok(stream)
    }

    fn read_type(&mut self) -> Result<SectionType> {
        let byte = self.header_field(Bytes::byte)?;
        Ok(SectionType {
            coding: byte & 0b11,
            code_source: (byte >> 2) & 0b11,
            pad_bits_modulo_8: usize::from((byte >> 4) & 0b111),
            is_last: bit_is_set(byte, 7),
        })
    }

    fn read_uncoded(&mut self, section: &SectionType, size: usize) -> Result<Vec<u8>> {
        require(
            section.code_source == 0 && section.pad_bits_modulo_8 == 0,
            "a stored or run section has stray type bits",
        )?;
        if section.coding == STORED {
            Ok(self.input.take(size)?.to_vec())
        } else {
            // The block's limits have already held `size` to 4,194,304.
            Ok(vec![self.input.byte()?; size])
        }
    }

    fn read_coded(&mut self, section: &SectionType, size: usize) -> Result<Vec<u8>> {
        let payload_length =
            if section.is_last { None } else { Some(self.header_field(Bytes::varint)?) };
        let pad_bits_over_8 =
            if section.coding == NODE_ORDER { self.header_field(Bytes::varint)? } else { 0 };
        let code = self.read_code(section.code_source)?;
        let payload = self.input.take(payload_length.unwrap_or(self.input.rest().len()))?;

        let (bytes, pad_bits) = if section.coding == NODE_ORDER {
            node_order::decode(&code, payload, size)?
        } else {
            symbol_order::decode(&code, payload, size)?
        };
        require(
            pad_bits / 8 == pad_bits_over_8 && pad_bits % 8 == section.pad_bits_modulo_8,
            "a section's count of pad bits is wrong",
        )?;
        Ok(bytes)
    }

    fn read_code(&mut self, code_source: u8) -> Result<Code> {
        match code_source {
            OWN_CODE => {
                let code = self.header_field(read_code_table)?;
                self.own_codes.push(code);
                Ok(code)
            }
            EARLIER_CODE => {
                let index = usize::from(self.header_field(Bytes::byte)?);
                self.own_codes.get(index).copied().ok_or("no such earlier code")
            }
            ENGLISH_CODE => Ok(ENGLISH),
            _ => {
                let id = self.header_field(Bytes::u32)?;
                let table = self.trained.ok_or("a table file is needed")?;
                require(table.id == id, "another table file is needed")?;
                Ok(table.code)
            }
        }
    }

    /// Reads one field of a span or section header, and keeps its bytes for the checksum.
    pub fn header_field<T>(&mut self, read: fn(&mut Bytes<'a>) -> Result<T>) -> Result<T> {
        let start = self.input.rest();
        let field = read(&mut self.input)?;
        self.covered.extend(self.input.since(start));
        Ok(field)
    }
}
