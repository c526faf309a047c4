//! How small some bytes would get, judged from counts without building a code.
//!
//! The arithmetic is all in integers, so every CPU makes the same choices.

/// Logarithms have this many binary places.
pub const PLACES: u32 = 12;
const TABLE_BITS: u32 = 11;

static LOG2: [u16; 1 << TABLE_BITS] = {
    let mut table = [0; 1 << TABLE_BITS];
    let mut number = 1;
    while number < table.len() {
        // Squaring doubles a logarithm, which brings its next binary place in front of the point.
        let mut log = number.ilog2();
        let mut rest = (number as u64) << (30 - log);
        let mut place = 0;
        while place < PLACES {
            rest = (rest * rest) >> 30;
            let digit = (rest >> 31) as u32;
            log = log << 1 | digit;
            rest >>= digit;
            place += 1;
        }
        table[number] = log as u16;
        number += 1;
    }
    table
};

/// The base-2 logarithm, with [`PLACES`] binary places. That of zero is taken as zero.
pub fn log2(number: u64) -> u32 {
    if number < 1 << TABLE_BITS {
        return LOG2[number as usize].into();
    }
    let excess = number.ilog2() + 1 - TABLE_BITS;
    u32::from(LOG2[(number >> excess) as usize]) + (excess << PLACES)
}

fn times_log2(count: u32) -> u64 {
    u64::from(count) * u64::from(log2(count.into()))
}

/// Whether a value that is `top` of `total` bytes is so common that runs of it, with the strays
/// stored between them, beat a code. A stray costs about [`STRAY_BITS`], and a little time.
pub fn is_nearly_a_run(top: u32, total: u32) -> bool {
    total - top <= total / 256
}

const STRAY_BITS: u64 = 64;

/// About how many bits `len` bytes would take as one section, its table included, and never more
/// than storing them. `counts` are of all of them or of a sample.
pub fn section_bits(counts: &[u32; 256], len: usize) -> u64 {
    let len = len as u64;
    let total: u32 = counts.iter().sum();
    let top = counts.iter().fold(0, |top, &count| count.max(top));
    if is_nearly_a_run(top, total) {
        return 8 + STRAY_BITS * u64::from(total - top) * len / u64::from(total.max(1));
    }
    let distinct = u64::from(
        counts
            .iter()
            .map(|&count| u32::from(count != 0))
            .sum::<u32>(),
    );
    let logs: u64 = counts.iter().map(|&count| times_log2(count)).sum();
    let mut bits = if top > total / 5 * 2 {
        // So common a byte gets one bit, however little its entropy, and the rest share the other.
        (u64::from(total) << PLACES)
            + times_log2(total - top).saturating_sub(logs - times_log2(top))
    } else {
        times_log2(total).saturating_sub(logs)
    };
    if u64::from(total) < len {
        // A sample looks more orderly than its source, by 0.72 bits a symbol (Miller, 1955).
        bits += ((distinct - 1) << PLACES) * 72 / 100;
    }
    let table_bits = 64 + (4 * distinct).min(400);
    (((bits * len / u64::from(total)) >> PLACES) + table_bits).min(8 * len)
}
