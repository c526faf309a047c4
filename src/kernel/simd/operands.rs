//! The sizes and tables that a [`SimdOps`](super::SimdOps) method shares with its caller.

use super::group::{GROUP, Group, LANES};

/// How many bytes one comparison takes.
pub const COMPARED: usize = 32;

/// The entries in a row of the lazy finder, which fill one cache line.
pub const ROW: usize = 16;

/// How many matches back a repeat can reach.
pub const REPEATS: usize = 8;

/// What is added to an offset that is not a repeat.
pub const OFFSET_BIAS: u32 = REPEATS as u32 - 1;

/// The raw bits of [`LANES`] numbers of 32 bits lie within this many bytes, wherever in a byte they
/// start, with room to read a word at the last.
pub const RAW_WINDOW: usize = 40;
const _: () = assert!(7 + (LANES - 1) * (32 - 3) <= 8 * (RAW_WINDOW - 8));

/// How many raw bits go with a class.
#[inline(always)]
pub const fn raw_width(class: u8) -> u32 {
    (class / 4).saturating_sub(1) as u32
}

/// The first number of a class.
#[inline(always)]
pub const fn class_base(class: u8) -> u32 {
    (class as u32 - 4 * raw_width(class)).wrapping_shl(raw_width(class))
}

/// The longest period that one shuffle can repeat.
pub const SHUFFLED_PERIOD: usize = 16;

/// For each period, the place in it of each byte of a group.
pub static PERIOD_PLACES: [Group; SHUFFLED_PERIOD + 1] = {
    let (mut places, mut entry) = ([[0; GROUP]; SHUFFLED_PERIOD + 1], GROUP);
    while entry < GROUP * places.len() {
        places[entry / GROUP][entry % GROUP] = (entry % GROUP % (entry / GROUP)) as u8;
        entry += 1;
    }
    places
};
