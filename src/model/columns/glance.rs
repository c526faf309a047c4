//! Telling quickly that a stretch is no table, so that prose and numbers lose no time.

use super::cut::Cutter;
use crate::kernel::Kernel;
use crate::model::survey::Survey;
use crate::model::survey::texture::{Texture, WHOLE};
use crate::params::ColumnParams;

/// A shorter text has too few values in any column.
const SHORTEST: usize = 512;

/// So many bytes show whether a text has values at all.
const GLANCED: usize = 4 << 10;

// Margins, each as "one part in so many".
/// How much of a stretch must be text, and how much of its values digits.
const LEAST_TEXT: u32 = 4;
const LEAST_DIGITS: u64 = 4;
/// A filter that saves this much has found numbers, unless that many of the bytes are digits.
const FILTER_GAIN: u64 = 10;
const MANY_DIGITS: u32 = 4;
/// How much of the price to beat the tolls may take.
const MOST_TOLL: u64 = 3;

pub struct Glance<'a> {
    pub bytes: &'a [u8],
    pub survey: Survey,
    pub texture: Texture,
    pub params: ColumnParams,
    pub to_beat: Option<u64>,
}

impl Glance<'_> {
    /// Whether the stretch is worth pricing.
    pub fn has_hope(&self, kernel: &dyn Kernel, cutter: &mut Cutter) -> bool {
        let Self { bytes, texture, params, .. } = *self;
        // Values can be much of what a text costs only if it has enough bytes of them.
        let needed = self.to_beat.map_or(0, |bits| bits / params.bits_per_value_byte);
        let digits = u64::from(texture.digits) * bytes.len() as u64 / u64::from(WHOLE);
        if bytes.len() < SHORTEST || !self.may_be_text() || digits <= needed / LEAST_DIGITS {
            return false;
        }
        let Some(to_beat) = self.to_beat.filter(|_| texture.is_text()) else {
            return true;
        };
        let glanced = middle(bytes, GLANCED);
        cutter.cut(kernel, glanced);
        let scaled = |count: usize| count as u64 * bytes.len() as u64 / glanced.len() as u64;
        let in_values = scaled(cutter.tokens.iter().map(|token| usize::from(token.len)).sum());
        in_values > needed
            && params.toll_per_value * scaled(cutter.tokens.len()) < to_beat / MOST_TOLL
    }

    /// A bright picture has no control bytes either, but its bytes are like their neighbours.
    fn may_be_text(&self) -> bool {
        let (words, texture) = (self.survey.words, self.texture);
        let is_filtered = words.bits < words.plain_bits - words.plain_bits / FILTER_GAIN;
        texture.text >= WHOLE / LEAST_TEXT
            && (!is_filtered || texture.digits >= WHOLE / MANY_DIGITS)
    }
}

/// Up to `len` bytes from the middle, since a file starts with titles.
pub fn middle(bytes: &[u8], len: usize) -> &[u8] {
    &bytes[bytes.len().saturating_sub(len) / 2..][..len.min(bytes.len())]
}
