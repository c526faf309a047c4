//! What kinds of byte a stretch is made of, from a sample so small that it is always taken.

use crate::kernel::{GROUP, Group};

/// So many groups tell each share to about a tenth, in under a microsecond.
const SAMPLED: usize = 32;

/// A stretch is cut into no more parts than this, and only if its samples lie so many groups apart.
/// A part has two samples, so it is then long enough to pay for its tables.
const MOST_PARTS: usize = 3;
const FEWEST_BETWEEN: usize = 32;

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
            sums[0] += GROUP as u32 * u32::from(is_text(group));
            sums[1] += bytes(|byte| byte.is_ascii_digit());
            sums[2] += bytes(|byte| byte == 0);
        }
        let [text, digits, zeros] = sums.map(|sum| WHOLE * sum / (GROUP as u32 * count));
        Self { text, digits, zeros }
    }

    /// Whether it is text throughout, but for chance.
    pub fn is_text(self) -> bool {
        self.text >= WHOLE - WHOLE / 16
    }

    pub fn is_like(self, other: Self) -> bool {
        let shares = |of: Self| [of.text, of.digits, of.zeros];
        shares(self).into_iter().zip(shares(other)).all(|(a, b)| a.abs_diff(b) <= UNLIKE)
    }
}

fn is_text(group: &Group) -> bool {
    // Logs have the escape of colours. No UTF-8 has the last byte, and white in a picture does.
    let is_control = |byte: u8| (byte < b' ') & !matches!(byte, b'\t'..=b'\r' | 0x1B);
    !group.iter().fold(false, |any, &byte| any | is_control(byte) | (byte == u8::MAX))
}

/// Where text gives way to other data, or that to text, as between two files of a tar. There are
/// none if the two are mingled.
pub fn text_edges(bytes: &[u8]) -> Vec<usize> {
    let groups = bytes.as_chunks::<GROUP>().0;
    let step = groups.len() / SAMPLED;
    if step < FEWEST_BETWEEN {
        return Vec::new();
    }
    let kinds: [bool; SAMPLED] = std::array::from_fn(|index| is_text(&groups[index * step]));
    let runs = kinds.chunk_by(|a, b| a == b);
    if runs.clone().count() > MOST_PARTS || runs.clone().any(|run| run.len() < 2) {
        return Vec::new();
    }
    let edge = |index: usize| {
        let between = &groups[index * step..][..step];
        GROUP * (index * step + between.partition_point(|group| is_text(group) == kinds[index]))
    };
    (0..SAMPLED - 1).filter(|&index| kinds[index] != kinds[index + 1]).map(edge).collect()
}
