//! Writing the blocks of a chain.

use super::{CLASSES, LITERAL_RUNS, LITERALS, MATCH_LENS, OFFSETS, first_codes};
use crate::coder::bits::BitWriter;
use crate::format::block::{
    BlockHeader, BlockKind, CHAIN_CODES, MAX_CHAIN, MAX_CHAIN_BLOCKS, WrittenBlock,
};
use crate::format::crc::crc;
use crate::format::lengths;
use crate::huffman::Code;
use crate::huffman::canonical::codewords;
use crate::kernel::{
    FIRST_OFFSETS, Kernel, MIN_MATCH, REPEATS, classify, ensure_len, offset_number,
};
use crate::params::MatchParams;
use crate::streams::lz::MatchFinder;

/// New codes are first weighed once the chain has this many bytes, and then each time it has doubled.
const FIRST_WEIGHING: usize = 2 << 10;

/// The finder is told that the block has this size, so that it hashes few bytes, in small tables.
const SEARCHED_AS: usize = 32 << 10;

/// What a byte of text costs, in sixteenths of a bit. A line is too short to measure it on.
const BYTE_COST: u32 = 5 * 16;

/// A symbol that has not been seen counts as one part in this many of a sighting.
const UNSEEN: u32 = 4;

/// A log changes its subject, so no symbol is made dearer than this, however rare it has been.
const LONGEST_CODEWORD: usize = 13;

/// A symbol, with the place of its code and the raw bits that follow it.
#[derive(Clone, Copy)]
struct Token {
    code: usize,
    symbol: u8,
    raw: u32,
    raw_width: u32,
}

impl Token {
    fn of_number(code: usize, number: u32) -> Self {
        let (symbol, raw_width) = classify(number);
        Self { code, symbol, raw: number & !(u32::MAX << raw_width), raw_width }
    }
}

/// A set of codes, ready to write with.
struct Codes {
    codes: [Code; CHAIN_CODES],
    codewords: [Vec<u32>; CHAIN_CODES],
}

impl Codes {
    fn new(codes: [Code; CHAIN_CODES]) -> Self {
        Self { codewords: codes.each_ref().map(|code| codewords(code.lengths())), codes }
    }

    fn tables(&self) -> Vec<u8> {
        let mut tables = Vec::new();
        self.codes.iter().for_each(|code| lengths::write(code.lengths(), &mut tables));
        tables
    }

    fn encode<'a>(&self, tokens: &[Token], buffer: &'a mut Vec<u8>) -> &'a [u8] {
        let (out, mut writer, mut len) =
            (ensure_len(buffer, 8 * (tokens.len() + 1)), BitWriter::default(), 0);
        for &Token { code, symbol, raw, raw_width } in tokens {
            let length = self.codes[code].lengths()[usize::from(symbol)];
            writer.push(self.codewords[code][usize::from(symbol)].into(), length.into());
            writer.push(raw.into(), raw_width);
            writer.flush(out, &mut len);
        }
        if let (Some(last), _) = writer.finish() {
            (out[len], len) = (last, len + 1);
        }
        &out[..len]
    }
}

pub struct Writer {
    /// Where the chain starts in its frame, its bytes, and how many blocks they are.
    offset: u64,
    bytes: Vec<u8>,
    blocks: usize,
    finder: MatchFinder,
    /// The last few offsets of matches, the latest last.
    repeats: [u32; REPEATS],
    codes: Codes,
    /// How often each symbol has come, with more weight on late ones.
    counts: [[u32; 256]; CHAIN_CODES],
    next_weighing: usize,
    tokens: Vec<Token>,
    bits: Vec<u8>,
}

impl Writer {
    pub fn new(offset: u64) -> Self {
        let mut finder = MatchFinder::default();
        finder.start_block(SEARCHED_AS);
        Self {
            offset,
            bytes: Vec::new(),
            blocks: 0,
            finder,
            repeats: FIRST_OFFSETS,
            codes: Codes::new(first_codes()),
            counts: [[0; 256]; CHAIN_CODES],
            next_weighing: FIRST_WEIGHING,
            tokens: Vec::new(),
            bits: Vec::new(),
        }
    }

    /// Whether a block of `len` bytes at `offset` can be its next.
    pub fn takes(&self, offset: u64, len: usize) -> bool {
        offset == self.offset + self.bytes.len() as u64
            && self.bytes.len() + len <= MAX_CHAIN
            && self.blocks < MAX_CHAIN_BLOCKS
    }

    /// Appends the block for `bytes`, which it [`takes`](Self::takes).
    pub fn write(&mut self, kernel: &dyn Kernel, bytes: &[u8], out: &mut Vec<u8>) -> WrittenBlock {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        let repeats = self.tokenize(kernel, start);
        let better = (start >= self.next_weighing).then(|| self.better_codes(kernel)).flatten();
        let bits = better.as_ref().unwrap_or(&self.codes).encode(&self.tokens, &mut self.bits);

        let mut kind = if start == 0 { BlockKind::ChainStart } else { BlockKind::Chained };
        let (mut body, recoded) =
            (bytes, better.as_ref().map(|codes| [&codes.tables(), bits].concat()));
        if bits.len() < bytes.len() {
            (body, self.repeats) = (bits, repeats);
            if let (Some(codes), Some(recoded)) = (better, &recoded) {
                (kind, body, self.codes) = (BlockKind::Recoded, recoded, codes);
            }
        }
        let (offset, size) = (self.offset + start as u64, bytes.len() as u64);
        let header = BlockHeader { kind, offset, size, body_len: body.len() as u64 };
        let checksum = header.checksum(crc(crc(0, bytes), body));
        for part in [&header.to_bytes(), body, &checksum.to_le_bytes()] {
            out.extend_from_slice(part);
        }
        self.blocks += 1;
        WrittenBlock { header, checksum }
    }

    /// Makes and counts the tokens of the bytes from `start` on. Returns what the repeats are after them.
    fn tokenize(&mut self, kernel: &dyn Kernel, start: usize) -> [u32; REPEATS] {
        let Self { bytes, finder, tokens, .. } = self;
        finder.found.remove_first(finder.found.len());
        finder.search(kernel, MatchParams::CHAINED, bytes, start..bytes.len(), BYTE_COST);
        let found = finder.found.first(finder.found.len());
        let add_literals = |tokens: &mut Vec<Token>, literals: &[u8]| {
            tokens.push(Token::of_number(LITERAL_RUNS, literals.len() as u32));
            let token = |&symbol| Token { code: LITERALS, symbol, raw: 0, raw_width: 0 };
            tokens.extend(literals.iter().map(token));
        };
        let (mut position, mut offsets) = (start, [0; REPEATS + 1]);
        offsets[1..].copy_from_slice(&self.repeats);
        tokens.clear();
        for ((&start, &end), &offset) in
            found.starts.iter().zip(found.ends).zip(&found.offsets[REPEATS..])
        {
            add_literals(tokens, &bytes[position..start as usize]);
            offsets.copy_within(1.., 0);
            (offsets[REPEATS], position) = (offset, end as usize);
            tokens.push(Token::of_number(MATCH_LENS, end - start - MIN_MATCH as u32));
            tokens.push(Token::of_number(OFFSETS, offset_number(&offsets)));
        }
        if position < bytes.len() {
            add_literals(tokens, &bytes[position..]);
        }
        tokens.iter().for_each(|token| self.counts[token.code][usize::from(token.symbol)] += 1);
        std::array::from_fn(|place| offsets[place + 1])
    }

    /// The codes that fit the counts, if they would have paid for their tables.
    fn better_codes(&mut self, kernel: &dyn Kernel) -> Option<Codes> {
        let codes = Codes::new(std::array::from_fn(|place| {
            let symbols = if place == LITERALS { 256 } else { CLASSES };
            let weight = |symbol| {
                u64::from(UNSEEN * self.counts[place][symbol]) + u64::from(symbol < symbols)
            };
            Code::optimal(&std::array::from_fn(weight), LONGEST_CODEWORD)
        }));
        let bits = |codes: &Codes| -> u32 {
            codes
                .codes
                .iter()
                .zip(&self.counts)
                .filter_map(|(code, counts)| code.cost(kernel, counts))
                .sum()
        };
        let pays = bits(&codes) + 8 * (codes.tables().len() as u32) < bits(&self.codes);
        self.next_weighing = 2 * self.bytes.len();
        self.counts.as_flattened_mut().iter_mut().for_each(|count| *count = count.div_ceil(2));
        pays.then_some(codes)
    }
}
