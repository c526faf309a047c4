//! Decoding the sections of a stream.

use crate::coder::{node_order, symbol_order};
use crate::error::Damage;
use crate::format::body::{BodyReader, Section};
use crate::format::section::{CodeSource, Coding, REMEMBERED_CODES};
use crate::huffman::{Code, english};
use crate::kernel::Kernel;
use crate::{Error, Result, Table};

/// Decodes the streams of one block.
pub struct SectionReader<'a> {
    pub kernel: &'a dyn Kernel,
    pub body: BodyReader<'a>,
    table: Option<&'a Table>,
    work: &'a mut Vec<u8>,
    /// The codes that the block has brought so far.
    #[allow(clippy::vec_box, reason = "they arrive in boxes")]
    codes: Vec<Box<Code>>,
}

impl<'a> SectionReader<'a> {
    pub fn new(
        kernel: &'a dyn Kernel,
        table: Option<&'a Table>,
        body: BodyReader<'a>,
        work: &'a mut Vec<u8>,
    ) -> Self {
        Self { kernel, body, table, work, codes: Vec::new() }
    }

    /// Decodes the next stream, of `size` bytes, to the start of `buffer`. If that is longer, up
    /// to a group of rubbish may follow them.
    pub fn read_stream(&mut self, size: usize, buffer: &mut [u8]) -> Result<()> {
        let mut done = 0;
        while done < size {
            let section = self.body.section(size - done)?;
            done += self.decode(section, &mut buffer[done..])?;
        }
        Ok(())
    }

    /// The same for a stream that is not empty, but one that is stored whole, as noise is, is
    /// left in the block.
    pub fn borrow_stream<'b>(&mut self, size: usize, buffer: &'b mut [u8]) -> Result<&'b [u8]>
    where
        'a: 'b,
    {
        let first = self.body.section(size)?;
        if first.header.coding == Coding::Stored && first.size == size {
            return Ok(first.payload);
        }
        let done = self.decode(first, buffer)?;
        self.read_stream(size - done, &mut buffer[done..])?;
        Ok(&buffer[..size])
    }

    /// Returns the section's size.
    fn decode(&mut self, section: Section, buffer: &mut [u8]) -> Result<usize> {
        let Section { header, payload, size } = section;
        let out = &mut buffer[..size];
        let Some(source) = header.source else {
            if header.coding == Coding::Run {
                out.fill(payload[0]);
            } else {
                out.copy_from_slice(payload);
            }
            return Ok(size);
        };
        let code: &Code = match &source {
            CodeSource::Own(code) => code,
            CodeSource::Earlier(index) => self
                .codes
                .get(usize::from(*index))
                .ok_or(Damage::new("a section uses a code that its block lacks"))?,
            CodeSource::English => &english::CODE,
            CodeSource::Trained(id) => match self.table {
                Some(table) if table.id() == *id => table.code(),
                other => {
                    return Err(Error::TableNeeded { needed: *id, given: other.map(Table::id) });
                }
            },
        };
        let pad_bits = header.pad_bits;
        if header.coding == Coding::NodeOrder {
            node_order::decode(self.kernel, code, payload, pad_bits, self.work, size, buffer)?;
        } else {
            symbol_order::decode(code, payload, pad_bits, out)?;
        }
        if let CodeSource::Own(code) = source
            && self.codes.len() < REMEMBERED_CODES
        {
            self.codes.push(code);
        }
        Ok(size)
    }
}
