//! The textbook bitstream: canonical codewords one after another, high bit first.
//!
//! Both ends can stop and go on, so a stream may be longer than memory.

use super::BITS_RUN_OUT;
pub use super::bits::check_end;
use super::bits::{Pending, WINDOW_BITS, peek};
use crate::code::canonical::codewords;
use crate::code::{Code, MAX_LENGTH};
use crate::error::Damage;
use crate::kernel::room;

/// Codes `bytes` in one go, and returns the payload and how many of its bits are padding.
pub fn encode<'a>(code: &Code, bytes: &[u8], buffer: &'a mut Vec<u8>) -> (&'a [u8], usize) {
    let mut encoder = Encoder::new(code);
    let len = encoder.encode(bytes, buffer).len();
    let (last, pad) = encoder.finish();
    buffer[len] = last.unwrap_or(0);
    (&buffer[..len + usize::from(last.is_some())], pad.into())
}

/// Fills `out` from a whole payload, of which `pad` bits are padding.
pub fn decode(code: &Code, payload: &[u8], pad: usize, out: &mut [u8]) -> Result<(), Damage> {
    let mut position = 0;
    Decoder::new(code, out.len() as u64).decode(payload, &mut position, out)?;
    check_end(payload, position, pad)
}

pub struct Encoder {
    /// Each byte's codeword and length.
    entries: [(u32, u32); 256],
    longest: usize,
    pending: Pending,
}

impl Encoder {
    pub fn new(code: &Code) -> Self {
        let codewords = codewords(code.lengths());
        let entries = std::array::from_fn(|byte| (codewords[byte], code.lengths()[byte].into()));
        Self {
            entries,
            longest: code.longest(),
            pending: Pending::default(),
        }
    }

    /// Codes `bytes`, and returns the bytes that their bits complete. A byte without a codeword
    /// adds no bits.
    pub fn encode<'a>(&mut self, bytes: &[u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
        let out = room(buffer, bytes.len() * self.longest / 8 + 16);
        let len = match WINDOW_BITS / self.longest {
            1 => self.encode_in_batches::<1>(bytes, out),
            2 => self.encode_in_batches::<2>(bytes, out),
            3 => self.encode_in_batches::<3>(bytes, out),
            _ => self.encode_in_batches::<4>(bytes, out),
        };
        &out[..len]
    }

    fn encode_in_batches<const BATCH: usize>(&mut self, bytes: &[u8], out: &mut [u8]) -> usize {
        let (mut pending, mut at) = (self.pending, 0);
        let mut write = |batch: &[u8]| {
            for &byte in batch {
                let (codeword, length) = self.entries[usize::from(byte)];
                pending.push(codeword.into(), length);
            }
            pending.flush(out, &mut at);
        };
        let (batches, rest) = bytes.as_chunks::<BATCH>();
        batches.iter().for_each(|batch| write(batch));
        write(rest);
        self.pending = pending;
        at
    }

    /// The last byte, if one is begun, and how many pad bits it has.
    pub fn finish(self) -> (Option<u8>, u8) {
        self.pending.finish()
    }
}

/// The widest table: 16 KiB, which leaves half of a first-level cache for the data.
const MAX_TABLE_BITS: usize = 12;
const LOOKUPS_PER_PEEK: usize = WINDOW_BITS / MAX_TABLE_BITS;
const BYTES_PER_ENTRY: usize = 3;
const _: () = assert!(MAX_LENGTH <= WINDOW_BITS);

/// What some leading bits decode to: how many bits are used (6 bits), how many bytes they give
/// (2 bits), and those bytes. All zero where the first codeword is longer than the table is wide.
#[derive(Clone, Copy, Default)]
struct Entry(u32);

impl Entry {
    fn bits(self) -> usize {
        self.0 as usize & 63
    }

    fn len(self) -> usize {
        self.0 as usize >> 6 & 3
    }

    fn bytes(self) -> [u8; 4] {
        (self.0 >> 8).to_le_bytes()
    }

    fn followed_by(self, byte: u8, length: usize) -> Self {
        Self(self.0 + length as u32 + (1 << 6) + (u32::from(byte) << (8 + 8 * self.len())))
    }
}

pub struct Decoder {
    code: Code,
    table: Vec<Entry>,
}

impl Decoder {
    /// Prepares for about `size` bytes: a short stream does not repay a wide table.
    pub fn new(code: &Code, size: u64) -> Self {
        let table_bits = ((size / 8).max(16).ilog2() as usize).min(MAX_TABLE_BITS);
        let mut table = vec![Entry::default(); 1 << table_bits];
        fill(&mut table, code, Entry::default());
        Self {
            code: code.clone(),
            table,
        }
    }

    /// Fills `out` from the bits that start at number `*position`, and moves that on.
    pub fn decode(&self, bits: &[u8], position: &mut usize, out: &mut [u8]) -> Result<(), Damage> {
        let shift = 64 - self.table.len().ilog2();
        let (mut at, mut done) = (*position, 0);
        // A round writes at most three bytes a lookup, and one byte more.
        while let Some(round) =
            out[done..].first_chunk_mut::<{ LOOKUPS_PER_PEEK * BYTES_PER_ENTRY + 1 }>()
        {
            let mut window = peek(bits, at);
            let (mut entry, mut written) = (Entry::default(), 0);
            for _ in 0..LOOKUPS_PER_PEEK {
                entry = self.table[(window >> shift) as usize];
                round[written..written + 4].copy_from_slice(&entry.bytes());
                written += entry.len();
                at += entry.bits();
                window <<= entry.bits();
            }
            // An empty entry uses no bits, so a long codeword is still there after the last lookup.
            if entry.len() == 0 {
                round[written] = self.decode_one(bits, &mut at)?;
                written += 1;
            }
            done += written;
        }
        for slot in &mut out[done..] {
            *slot = self.decode_one(bits, &mut at)?;
        }
        *position = at;
        if at > 8 * bits.len() {
            Err(BITS_RUN_OUT)
        } else {
            Ok(())
        }
    }

    /// The plain way: try each length in turn. The codewords of a length are consecutive numbers.
    fn decode_one(&self, bits: &[u8], position: &mut usize) -> Result<u8, Damage> {
        let window = peek(bits, *position);
        let mut first = 0;
        for length in 1..=MAX_LENGTH {
            let symbols = self.code.of_length(length);
            if let Some(&byte) = symbols.get(((window >> (64 - length)) - first) as usize) {
                *position += length;
                return Ok(byte);
            }
            first = (first + symbols.len() as u64) << 1;
        }
        Err(Damage("the bits spell no codeword"))
    }
}

/// Fills `slots`, the entries that start with the codewords of `prefix`, with what follows them.
fn fill(mut slots: &mut [Entry], code: &Code, prefix: Entry) {
    if prefix.len() < BYTES_PER_ENTRY {
        let free_bits = slots.len().ilog2() as usize;
        for length in 1..=free_bits {
            for &byte in code.of_length(length) {
                let (taken, rest) = slots.split_at_mut(1 << (free_bits - length));
                fill(taken, code, prefix.followed_by(byte, length));
                slots = rest;
            }
        }
    }
    slots.fill(prefix);
}
