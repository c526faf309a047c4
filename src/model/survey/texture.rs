//! What kinds of byte a stretch is made of, from a sample so small that it is always taken.

use crate::kernel::GROUP;

/// So many groups tell each share to about a tenth, in under a microsecond.
const SAMPLED: usize = 32;

/// Shares are out of this.
pub const WHOLE: u32 = 1 << 10;

/// Shares that differ by more than this are of different kinds of data.
const UNLIKE: u32 = WHOLE / 5;

#[derive(Clone, Copy)]
pub struct Texture {
    /// The share of its groups that have no control byte but white space.
    pub text: u32,
    /// The shares of its bytes that are digits, and zeros.
    pub digits: u32,
    zeros: u32,
}

impl Texture {
    pub fn of(stretch: &[u8]) -> Self {
        let groups = stretch.as_chunks::<GROUP>().0;
        let sample = groups.iter().step_by(groups.len().div_ceil(SAMPLED).max(1));
        let (mut sums, count) = ([0; 3], sample.len().max(1) as u32);
        for group in sample {
            let bytes = |is_of_kind: fn(u8) -> bool| {
                u32::from(group.iter().map(|&byte| u8::from(is_of_kind(byte))).sum::<u8>())
            };
            // Logs have the escape of colours.
            let controls = bytes(|byte| (byte < b' ') & !matches!(byte, b'\t'..=b'\r' | 0x1B));
            sums[0] += GROUP as u32 * u32::from(controls == 0);
            sums[1] += bytes(|byte| byte.is_ascii_digit());
            sums[2] += bytes(|byte| byte == 0);
        }
        let [text, digits, zeros] = sums.map(|sum| WHOLE * sum / (GROUP as u32 * count));
        Self { text, digits, zeros }
    }

    pub fn is_like(self, other: Self) -> bool {
        let shares = |of: Self| [of.text, of.digits, of.zeros];
        shares(self).into_iter().zip(shares(other)).all(|(a, b)| a.abs_diff(b) <= UNLIKE)
    }
}
