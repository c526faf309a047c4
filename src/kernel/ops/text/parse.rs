//! Reading numbers: each text becomes the integer that its digits spell, and a picture.

use super::{BATCH, HALF_SCALE, MAX_DIGITS, MAX_MARKS, NOTHING, SLOT, Token};
use crate::kernel::simd::{LANE, Lane, SimdOps, Word};

/// Even floats that are printed to so many significant digits have only some dozens.
const MOST_PICTURES: usize = 128;
const TABLE_BITS: u32 = 9;

/// A spelling is the number of a picture, and below that these flags.
pub const FLAG_BITS: u32 = 3;
pub const STARTS_WITH_ZERO: u16 = 1;
pub const ENDS_WITH_ZERO: u16 = 2;
pub const IS_ZERO: u16 = 4;

#[derive(Clone, Copy)]
pub struct Picture {
    /// At its end, and zeros before.
    slot: [u8; SLOT],
    len: usize,
    /// For each half of the slot, the digits that it gives.
    picks: [[u8; LANE]; 2],
    /// The least number whose first digit is not zero.
    least: u64,
    /// All ones if it is negative.
    sign: u64,
}

impl Picture {
    const EMPTY: Self =
        Self { slot: [0; SLOT], len: 0, picks: [[NOTHING; LANE]; 2], least: 0, sign: 0 };

    pub fn text(&self) -> &[u8] {
        &self.slot[SLOT - self.len..]
    }

    fn new(slot: [u8; SLOT], len: usize) -> Option<Self> {
        let places = (0..SLOT).rev().filter(|&place| slot[place] == b'0');
        let digits = places.clone().count();
        if digits > MAX_DIGITS || len - digits > MAX_MARKS {
            return None;
        }
        let mut picture = Self { slot, len, ..Self::EMPTY };
        for (digit, place) in (0..LANE).rev().zip(places) {
            picture.picks[place / LANE][digit] = (place % LANE) as u8;
        }
        picture.least = digits.checked_sub(1).map_or(0, |power| 10u64.pow(power as u32));
        picture.sign = u64::from(picture.text().starts_with(b"-")).wrapping_neg();
        Some(picture)
    }
}

/// The pictures of one column. The first is empty, and stands also for any text that is refused:
/// for its length, or because there are too many.
pub struct Pictures {
    pub all: Vec<Picture>,
    /// The number of a picture, by its hash. Zero is a free place.
    table: [u8; 1 << TABLE_BITS],
}

impl Default for Pictures {
    fn default() -> Self {
        Self { all: vec![Picture::EMPTY], table: [0; 1 << TABLE_BITS] }
    }
}

impl Pictures {
    #[inline(always)]
    fn number_of(&mut self, cpu: impl SimdOps, slot: [u8; SLOT], len: usize) -> usize {
        // Few pictures differ only in which marks they have, so the places of the digits are enough.
        let key = cpu.equal_bytes(slot, [b'0'; SLOT]) ^ len as u32;
        let mut place =
            (u64::from(key).wrapping_mul(0x9E37_79B1_85EB_CA87) >> (64 - TABLE_BITS)) as usize;
        while let number @ 1.. = usize::from(self.table[place]) {
            let picture = &self.all[number];
            if picture.len == len && cpu.equal_bytes(picture.slot, slot) == u32::MAX {
                return number;
            }
            place = (place + 1) % self.table.len();
        }
        self.add(place, slot, len)
    }

    #[cold]
    fn add(&mut self, place: usize, slot: [u8; SLOT], len: usize) -> usize {
        let has_room = self.all.len() < MOST_PICTURES;
        let Some(picture) = has_room.then(|| Picture::new(slot, len)).flatten() else {
            return 0;
        };
        self.table[place] = self.all.len() as u8;
        self.all.push(picture);
        self.all.len() - 1
    }
}

/// From place `n` on, this has the mask of the last `n` bytes of a slot.
static LAST_BYTES: [u8; 2 * SLOT] = {
    let (mut mask, mut place) = ([0; 2 * SLOT], SLOT);
    while place < mask.len() {
        mask[place] = u8::MAX;
        place += 1;
    }
    mask
};

#[inline(always)]
pub fn parse(
    cpu: impl SimdOps,
    text: &[u8],
    tokens: &[Token],
    pictures: &mut Pictures,
    values: &mut [u64],
    spellings: &mut [u16],
) {
    let (mut digits, mut leasts, mut signs) = ([[[0; LANE]; 2]; BATCH], [0; BATCH], [0; BATCH]);
    let outputs = values.chunks_mut(BATCH).zip(spellings.chunks_mut(BATCH));
    for (tokens, (values, spellings)) in tokens.chunks(BATCH).zip(outputs) {
        for (index, (&token, spelling)) in (0..BATCH).zip(tokens.iter().zip(&mut *spellings)) {
            let (number, gathered) = gather_digits(cpu, text, token, pictures);
            let picture = &pictures.all[number];
            digits[index] = gathered;
            (leasts[index], signs[index]) = (picture.least, picture.sign);
            *spelling = (number as u16) << FLAG_BITS;
        }
        // Vectors do the rest.
        let mut words = [0; 2 * BATCH];
        for (pair, halves) in words.as_chunks_mut::<2>().0.iter_mut().zip(&digits) {
            *pair =
                [0, 8].map(|start| u64::read(&halves[0][start..]) | u64::read(&halves[1][start..]));
        }
        let mut eights = words;
        eights.iter_mut().for_each(|word| *word = of_digits(*word));
        let (mut signed, mut flags) = ([0; BATCH], [0; BATCH]);
        for index in 0..BATCH {
            let size = u64::from(eights[2 * index] as u32) * HALF_SCALE + eights[2 * index + 1];
            signed[index] = (size ^ signs[index]).wrapping_sub(signs[index]);
            flags[index] = (u16::from(size < leasts[index]) * STARTS_WITH_ZERO)
                | (u16::from(words[2 * index + 1] >> 56 == 0) * ENDS_WITH_ZERO)
                | (u16::from(size == 0) * IS_ZERO);
        }
        values.copy_from_slice(&signed[..values.len()]);
        spellings.iter_mut().zip(flags).for_each(|(spelling, flags)| *spelling |= flags);
    }
}

/// The number of a token's picture, and the digits in each half of its slot, moved to their places
/// among all sixteen.
#[inline(always)]
fn gather_digits(
    cpu: impl SimdOps,
    text: &[u8],
    token: Token,
    pictures: &mut Pictures,
) -> (usize, [Lane; 2]) {
    let (before, len) = (&text[..token.range().end], usize::from(token.len));
    if !(1..SLOT).contains(&len) {
        return (0, [[0; LANE]; 2]);
    }
    let bytes = before.last_chunk().copied().unwrap_or_else(|| at_end_of_slot(before));
    let (mask, mut slot, mut digits) = (&LAST_BYTES[len..len + SLOT], [0; SLOT], [0; SLOT]);
    for place in 0..SLOT {
        digits[place] = bytes[place].wrapping_sub(b'0');
        slot[place] = if digits[place] < 10 { b'0' } else { bytes[place] } & mask[place];
    }
    let (number, halves) = (pictures.number_of(cpu, slot, len), digits.as_chunks().0);
    (number, cpu.shuffle_halves([halves[0], halves[1]], pictures.all[number].picks))
}

#[cold]
fn at_end_of_slot(bytes: &[u8]) -> [u8; SLOT] {
    let mut slot = [0; SLOT];
    slot[SLOT - bytes.len()..].copy_from_slice(bytes);
    slot
}

/// The number that eight digits spell, of which the lowest byte is the first. Neighbours are joined
/// in pairs, then in fours, and then all.
#[inline(always)]
fn of_digits(digits: u64) -> u64 {
    let pairs = ((digits << 3) + (digits << 1) + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let [first, second] =
        [pairs as u32, (pairs >> 32) as u32].map(|two| (two & 0xFF) * 100 + (two >> 16));
    u64::from(first * 10_000 + second)
}
