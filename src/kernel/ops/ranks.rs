//! Move-to-front: each byte as its rank in a list of those that came last.
//!
//! A byte goes to the front only from second place, and to second place from anywhere else, so one
//! stray does not spoil a run. Over half of the ranks are zero. A Huffman code could give those no
//! less than a bit each, so a run of them is written as its length, in the digits 1 and 2.

use std::hint::select_unpredictable;

use super::padded;
use crate::error::{Damage, require, require_eq};
use crate::kernel::simd::{COMPARED, IDENTITY, LANE, Lane, SimdOps};

/// The symbols below this are digits. The others are a rank and one.
const DIGITS: u8 = 2;

/// The last two ranks share this symbol, and the next one tells them apart.
const ESCAPE: u8 = 255;

/// Steps are written this many at a time, so that most runs need no branch.
pub const STEP_SLACK: usize = BATCH.len();
const BATCH: [u32; 8] = [0, 0x100, 0x200, 0x300, 0x400, 0x500, 0x600, 0x700];

/// The first ranks of the list lie in a register, where moving a byte is one shuffle.
const FRONT: usize = LANE;

/// That shuffle, for each of them.
const MOVES: [Lane; FRONT] = {
    let (mut moves, mut index) = ([[0; FRONT]; FRONT], 0);
    while index < FRONT * FRONT {
        let (rank, place) = (index / FRONT, index % FRONT);
        let target = (rank > 1) as usize;
        moves[rank][place] = if place == target {
            rank
        } else if place > target && place <= rank {
            place - 1
        } else {
            place
        } as u8;
        index += 1;
    }
    moves
};

/// The list of all bytes, less its front.
type Rest = [u8; 256 - FRONT];

#[inline(always)]
fn first_list() -> (Lane, Rest) {
    (std::array::from_fn(|rank| IDENTITY[rank]), std::array::from_fn(|rank| IDENTITY[FRONT + rank]))
}

#[inline(always)]
fn rank_of(cpu: impl SimdOps, front: Lane, rest: &Rest, byte: u8) -> usize {
    match cpu.equal_bytes(padded(&front), [byte; COMPARED]) as u16 {
        0 => FRONT + rest.iter().position(|&other| other == byte).unwrap_or(0),
        places => places.trailing_zeros() as usize,
    }
}

/// Moves the byte of this rank forward. Returns the new front, and the byte.
#[inline(always)]
fn promote(cpu: impl SimdOps, mut front: Lane, rest: &mut Rest, mut rank: usize) -> (Lane, u8) {
    if let Some(place) = rank.checked_sub(FRONT) {
        let byte = rest[place];
        rest.copy_within(..place, 1);
        (rest[0], rank) = (std::mem::replace(&mut front[FRONT - 1], byte), FRONT - 1);
    }
    let [front, _] = cpu.shuffle_halves([front; 2], [MOVES[rank]; 2]);
    (front, (u16::from_le_bytes([front[0], front[1]]) >> (8 * u32::from(rank > 1))) as u8)
}

#[inline(always)]
pub fn encode(cpu: impl SimdOps, column: &[u8], symbols: &mut [u8]) -> usize {
    let mut len = 0;
    let mut push = |symbol| (symbols[len], len) = (symbol, len + 1);
    let ((mut front, mut list), mut rest) = (first_list(), column);
    loop {
        let mut run = rest.iter().take_while(|&&byte| byte == front[0]).count();
        rest = &rest[run..];
        while run > 0 {
            push((run - 1) as u8 % DIGITS);
            run = (run - 1) / 2;
        }
        let Some(&byte) = rest.split_off_first() else {
            return len;
        };
        let rank = rank_of(cpu, front, &list, byte);
        (front, _) = promote(cpu, front, &mut list, rank);
        push((rank as u8).saturating_add(1));
        if let Some(beyond) = (rank as u8).checked_sub(ESCAPE - 1) {
            push(beyond);
        }
    }
}

#[inline(always)]
pub fn decode(
    cpu: impl SimdOps,
    mut symbols: &[u8],
    size: usize,
    steps: &mut [[u8; 4]],
) -> Result<[u32; 256], Damage> {
    const WRONG_SIZE: &str = "ranks do not make their text's size";
    let ((mut front, mut list), mut done, mut place_value) = (first_list(), 0, 1);
    let mut next_steps: [u32; 256] = std::array::from_fn(|byte| byte as u32);
    while let Some(&symbol) = symbols.split_off_first() {
        let (is_digit, mut rank) = (symbol < DIGITS, usize::from(symbol.saturating_sub(1)));
        if symbol == ESCAPE {
            let beyond = symbols.split_off_first().filter(|&&beyond| beyond <= 1);
            rank += usize::from(*beyond.ok_or(Damage::new("a rank is over 255, or cut short"))?);
        }
        let len = select_unpredictable(is_digit, place_value << (symbol % DIGITS), 1);
        place_value = select_unpredictable(is_digit, 2 * place_value, 1);
        require(len <= size - done, WRONG_SIZE)?;

        let byte;
        (front, byte) = promote(cpu, front, &mut list, rank);
        let first = next_steps[usize::from(byte)];
        steps[done..done + STEP_SLACK]
            .copy_from_slice(&BATCH.map(|more| (first + more).to_ne_bytes()));
        if len > STEP_SLACK {
            let rest = steps[done..done + len].iter_mut().zip(0..);
            rest.for_each(|(step, more)| *step = (first + 256 * more).to_ne_bytes());
        }
        (next_steps[usize::from(byte)], done) = (first + 256 * len as u32, done + len);
    }
    require_eq(done, size, WRONG_SIZE).map(|()| next_steps.map(|step| step >> 8))
}

/// The strands of a sorted text, as a walk goes back along each.
pub struct Strands<'a> {
    pub len: usize,
    /// Where each has got to in the column.
    pub places: &'a mut [u32],
    /// How many suffixes start with a lower byte than each, and are less than the whole text.
    pub firsts: &'a [u32; 256],
    pub whole: u32,
}

#[inline(always)]
pub fn walk(cpu: impl SimdOps, strands: Strands, steps: &[[u8; 4]], out: &mut [u8]) {
    let Strands { len, places, firsts, whole } = strands;
    let last_len = out.len() - (places.len() - 1) * len;
    for index in (0..len.min(out.len())).rev() {
        let count = places.len() - usize::from(index >= last_len);
        for (strand, place) in places[..count].iter_mut().enumerate() {
            let step = u32::from_ne_bytes(steps[*place as usize]);
            let rank = firsts[step as usize % 256] + (step >> 8);
            // The empty suffix has a place in the column, and the whole text has none.
            *place = rank + u32::from(rank < whole);
            cpu.prefetch_near(steps.as_ptr().wrapping_add(*place as usize).cast());
            out[strand * len + index] = step as u8;
        }
    }
}
