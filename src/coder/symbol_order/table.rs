//! Decoding symbol order by table: one lookup of the next few bits gives up to three bytes.

use crate::code::{Code, MAX_LENGTH};
use crate::coder::bits::{WINDOW_BITS, peek};
use crate::error::Damage;

/// The table takes 16 KiB, which leaves half of a first-level cache for the data.
const TABLE_BITS: usize = 12;
const LOOKUPS_PER_ROUND: usize = WINDOW_BITS / TABLE_BITS;
const BYTES_PER_ENTRY: usize = 3;
const _: () = assert!(MAX_LENGTH <= WINDOW_BITS);

/// The room that a round needs: its last lookup stores four bytes, though it gives at most three.
pub const ROUND_BYTES: usize = LOOKUPS_PER_ROUND * BYTES_PER_ENTRY + 1;
/// No round uses more bits than this.
pub const ROUND_BITS: usize = LOOKUPS_PER_ROUND * TABLE_BITS + MAX_LENGTH;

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

pub struct Table {
    code: Code,
    entries: Box<[Entry; 1 << TABLE_BITS]>,
}

/// A place in the bits, and how many bytes have been decoded on the way to it.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub position: usize,
    pub done: usize,
}

impl Table {
    /// Prepares for about `size` bytes.
    pub fn new(code: &Code, size: u64) -> Self {
        let mut entries = Box::new([Entry::default(); 1 << TABLE_BITS]);
        // A short stream does not repay listing the runs of codewords.
        fill(
            &mut *entries,
            code,
            Entry::default(),
            if size < 16 << 10 { 1 } else { BYTES_PER_ENTRY },
        );
        Self {
            code: code.clone(),
            entries,
        }
    }

    /// Moves each cursor on by at least one byte. They take turns, so their lookups overlap.
    #[inline(always)]
    pub fn round<const N: usize>(
        &self,
        bits: &[u8],
        cursors: &mut [Cursor; N],
        out: &mut [u8],
    ) -> Result<(), Damage> {
        // A one below each window shows, by how far it has moved up, how many bits were used.
        let mut windows = cursors.map(|cursor| peek(bits, cursor.position) | 1);
        let mut entries = [Entry::default(); N];
        for _ in 0..LOOKUPS_PER_ROUND {
            for ((cursor, window), entry) in cursors.iter_mut().zip(&mut windows).zip(&mut entries)
            {
                *entry = self.lookup(*window);
                out[cursor.done..cursor.done + 4].copy_from_slice(&entry.bytes());
                cursor.done += entry.len();
                *window <<= entry.bits();
            }
        }
        for ((cursor, window), entry) in cursors.iter_mut().zip(windows).zip(entries) {
            cursor.position += window.trailing_zeros() as usize;
            // An empty entry uses no bits, so a long codeword is still there after the last lookup.
            if entry.len() == 0 {
                let (byte, length) = self.search(peek(bits, cursor.position))?;
                out[cursor.done] = byte;
                *cursor = Cursor {
                    position: cursor.position + length,
                    done: cursor.done + 1,
                };
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn lookup(&self, window: u64) -> Entry {
        self.entries[(window >> (64 - TABLE_BITS)) as usize]
    }

    /// Decodes exactly one byte.
    pub fn one(&self, bits: &[u8], position: &mut usize) -> Result<u8, Damage> {
        let window = peek(bits, *position);
        let entry = self.lookup(window);
        let byte = if entry.len() > 0 {
            entry.bytes()[0]
        } else {
            self.search(window)?.0
        };
        *position += usize::from(self.code.lengths()[usize::from(byte)]);
        Ok(byte)
    }

    /// The plain way: try each length in turn. The codewords of a length are consecutive numbers.
    #[cold]
    fn search(&self, window: u64) -> Result<(u8, usize), Damage> {
        let mut first = 0;
        for length in 1..=MAX_LENGTH {
            let symbols = self.code.of_length(length);
            if let Some(&byte) = symbols.get(((window >> (64 - length)) - first) as usize) {
                return Ok((byte, length));
            }
            first = (first + symbols.len() as u64) << 1;
        }
        Err(Damage("the bits spell no codeword"))
    }
}

/// Fills `slots`, the entries that start with the codewords of `prefix`, with what follows them.
fn fill(mut slots: &mut [Entry], code: &Code, prefix: Entry, most_bytes: usize) {
    if prefix.len() < most_bytes {
        let free_bits = slots.len().ilog2() as usize;
        for length in 1..=free_bits {
            for &byte in code.of_length(length) {
                let (taken, rest) = slots.split_at_mut(1 << (free_bits - length));
                fill(taken, code, prefix.followed_by(byte, length), most_bytes);
                slots = rest;
            }
        }
    }
    slots.fill(prefix);
}
