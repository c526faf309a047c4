//! The classic block: one section for the whole input, streamed because it may exceed memory.

use std::io::{Read, Seek, SeekFrom, Write};

use super::framing::Framing;
use super::read_fully;
use super::source::Source;
use crate::coder::symbol_order;
use crate::error::{Damage, require_eq};
use crate::format::block::{BlockHeader, BlockKind, CHECKSUM_LEN, WrittenBlock};
use crate::format::crc::crc;
use crate::format::lengths;
use crate::format::section::{CodeSource, Coding, SectionHeader};
use crate::huffman::{Code, MAX_LENGTH, add_counts};
use crate::kernel::Kernel;
use crate::memory;
use crate::{Error, Options, Result};

/// How many original bytes are handled at a time.
const PIECE: usize = 256 << 10;

/// What the first pass learns.
pub struct Plan {
    code: Code,
    header: BlockHeader,
    section_header: Vec<u8>,
    original_crc: u32,
}

/// Calls `each` with every piece of the next `limit` bytes, and returns their size and CRC. Each of
/// the two passes counts for half of the progress.
fn for_each_piece(
    input: &mut impl Read,
    (read_before, limit): (u64, u64),
    options: &Options,
    mut each: impl FnMut(&[u8]) -> Result<()>,
) -> Result<(u64, u32)> {
    let (mut input, mut buffer) = (input.take(limit), memory::zeros(PIECE));
    let (mut size, mut original_crc) = (0, 0);
    loop {
        options.check_cancelled()?;
        let len = read_fully(&mut input, &mut buffer)?;
        each(&buffer[..len])?;
        (size, original_crc) = (size + len as u64, crc(original_crc, &buffer[..len]));
        options.report_progress((read_before + size) / 2);
        if len < PIECE {
            return Ok((size, original_crc));
        }
    }
}

impl Plan {
    /// Counts the rest of `input` and goes back. An empty input needs no block.
    pub fn new(
        kernel: &dyn Kernel,
        options: &Options,
        offset: u64,
        input: &mut (impl Read + Seek),
    ) -> Result<Option<Self>> {
        let start = input.stream_position().map_err(Error::Read)?;
        let mut counts = [0; 256];
        let (size, original_crc) =
            for_each_piece(input, (2 * offset, u64::MAX), options, |piece| {
                add_counts(kernel, piece, &mut counts);
                Ok(())
            })?;
        if size == 0 {
            return Ok(None);
        }
        input.seek(SeekFrom::Start(start)).map_err(Error::Read)?;

        let code = Code::optimal(&counts, MAX_LENGTH);
        let bits: u128 = counts
            .iter()
            .zip(code.lengths())
            .map(|(&count, &length)| u128::from(count) * u128::from(length))
            .sum();
        let source = CodeSource::Own(Box::new(code.clone()));
        let pad_bits = (bits.wrapping_neg() % 8) as usize;
        let mut section_header = Vec::new();
        SectionHeader {
            coding: Coding::SymbolOrder,
            source: Some(source.clone()),
            pad_bits,
            extent: None,
        }
        .write_fields(&mut section_header);
        source.write(&mut section_header);
        let body_len = section_header.len() as u64 + bits.div_ceil(8) as u64;
        let header = BlockHeader { kind: BlockKind::Classic, offset, size, body_len };
        Ok(Some(Self { code, header, section_header, original_crc }))
    }

    fn size(&self) -> u64 {
        self.header.size
    }

    /// The second pass.
    pub fn write(
        &self,
        options: &Options,
        input: &mut impl Read,
        output: &mut impl Write,
    ) -> Result<WrittenBlock> {
        let mut write = |bytes: &[u8]| output.write_all(bytes).map_err(Error::Write);
        write(&[&self.header.to_bytes()[..], &self.section_header].concat())?;
        let (mut encoder, mut buffer) = (symbol_order::Encoder::new(&self.code), Vec::new());
        let seen = for_each_piece(
            input,
            (2 * self.header.offset + self.size(), self.size()),
            options,
            |piece| write(encoder.encode(piece, &mut buffer)),
        )?;
        if seen != (self.size(), self.original_crc) {
            return Err(Error::InputChanged);
        }
        let checksum = self.header.checksum(crc(self.original_crc, &self.section_header));
        write(&[encoder.finish().0.as_slice(), &checksum.to_le_bytes()].concat())?;
        Ok(WrittenBlock { header: self.header, checksum })
    }
}

/// A classic block that is part-way decoded.
pub struct Reader {
    header: BlockHeader,
    section_header: Vec<u8>,
    pad_bits: usize,
    longest: usize,
    decoder: symbol_order::Decoder,
    /// Payload that has been read but not used up, and the number of its next bit.
    window: Vec<u8>,
    position: usize,
    unread: u64,
    size_left: u64,
    original_crc: u32,
}

/// The start of a classic block's body.
pub struct Opening {
    pub code: Code,
    pub pad_bits: usize,
    /// The first `header_len` of these are the section header, and the rest payload.
    pub bytes: Vec<u8>,
    pub header_len: usize,
}

impl Opening {
    pub fn read(framing: &mut Framing<impl Source>, header: BlockHeader) -> Result<Self> {
        let len = header.body_len.min(1 + lengths::MAX_BYTES as u64);
        let bytes = framing.take(len as usize)?.to_vec();
        let mut rest = &bytes[..];
        match SectionHeader::read(&mut rest, 0)? {
            SectionHeader {
                coding: Coding::SymbolOrder,
                source: Some(CodeSource::Own(code)),
                pad_bits,
                extent: None,
            } => Ok(Self { code: *code, pad_bits, header_len: bytes.len() - rest.len(), bytes }),
            _ => Err(Damage::new("a classic block holds the wrong kind of section").into()),
        }
    }
}

impl Reader {
    pub fn start(framing: &mut Framing<impl Source>, header: BlockHeader) -> Result<Self> {
        let Opening { code, pad_bits, bytes, header_len } = Opening::read(framing, header)?;
        Ok(Self {
            header,
            section_header: bytes[..header_len].to_vec(),
            pad_bits,
            longest: code.longest(),
            decoder: symbol_order::Decoder::new(&code, header.size),
            unread: header.body_len - bytes.len() as u64,
            window: bytes,
            position: 8 * header_len,
            size_left: header.size,
            original_crc: 0,
        })
    }

    /// The size of the next piece, which is zero after the last.
    pub fn piece_len(&self) -> usize {
        self.size_left.min(PIECE as u64) as usize
    }

    /// Decodes the next piece into `piece`, which has its size. The last is verified.
    pub fn next_piece(
        &mut self,
        framing: &mut Framing<impl Source>,
        piece: &mut [u8],
    ) -> Result<()> {
        let size = piece.len();
        // The window needs enough bits for the piece even if every codeword is the longest.
        let needed = size * self.longest / 8 + 2;
        if self.window.len() - self.position / 8 < needed {
            self.window.drain(..self.position / 8);
            self.position %= 8;
            // Reading twice that makes this move of the leftovers rare.
            let wanted = self.unread.min((2 * needed - self.window.len()) as u64);
            memory::extend(&mut self.window, framing.take(wanted as usize)?);
            self.unread -= wanted;
        }
        if self.size_left == size as u64 {
            // Decoding cannot be undone, so the read that may have to be tried again comes first.
            framing.peek(CHECKSUM_LEN)?;
        }

        self.decoder.decode(&self.window, &mut self.position, piece)?;
        self.original_crc = crc(self.original_crc, piece);
        self.size_left -= size as u64;
        if self.size_left == 0 {
            require_eq(self.unread, 0, "a block has bytes after its last section")?;
            symbol_order::check_end(&self.window, self.position, self.pad_bits)?;
            let stored = framing.end_block(self.header)?;
            self.header.verify(crc(self.original_crc, &self.section_header), stored)?;
        }
        Ok(())
    }
}
