//! What the other models have learnt of a stretch, and so what records must do to be worth their time.

use super::layout::Layout;
use crate::filter::WordTransform;
use crate::model::planes::FilterChoice;

// Margins, each as "one part in so many".
/// How far a price may be too high beside that of planes: on a full sample, and on a small one with
/// no rows.
const DOUBT: u64 = 40;
const EARLY_DOUBT: u64 = 16;
/// Planes that save less than this are mostly stored, which is very fast. Records must then gain more.
const NOISY: u64 = 5;
const NOISY_GAIN: u64 = 8;
/// What records must gain on matches in rough data. The pages of a database hold runs of records
/// that look better in a sample than they turn out.
const ROUGH_GAIN: u64 = 3;

#[derive(Clone, Copy)]
pub struct Hints {
    /// The size of the stretch.
    pub len: usize,
    pub planes: FilterChoice,
    /// Present if matches seem to beat the planes.
    pub matches_bits: Option<u64>,
}

impl Hints {
    /// Whether differences help the planes.
    pub fn is_smooth(self) -> bool {
        self.planes.filter.transform == WordTransform::Delta || self.planes.filter.plane_deltas != 0
    }

    /// Whether the planes are those of floats that follow no order, as weights are.
    pub fn is_floats(self) -> bool {
        self.planes.filter.transform == WordTransform::Rotated
    }

    /// Whether planes save little, and none of it by differences of whole words.
    pub fn is_noisy(self) -> bool {
        let stored = 8 * self.len as u64;
        self.planes.bits > stored - stored / NOISY
            && self.planes.filter.transform != WordTransform::Delta
    }

    /// Whether records at this price are worth writing. If it is close, planes are written too.
    pub fn pays(self, bits: u64) -> bool {
        bits < self.planes_to_beat(DOUBT)
    }

    /// The most that a layout may take on a small sample, and still be worth a closer look.
    pub fn bits_to_beat(self, layout: &Layout) -> u64 {
        let has_decimals = layout.fields.iter().any(|field| field.decimal.is_some());
        match self.matches_bits {
            None => self.planes_to_beat(EARLY_DOUBT),
            Some(bits) if self.is_smooth() || has_decimals => bits + bits / EARLY_DOUBT,
            Some(bits) => bits - bits / ROUGH_GAIN,
        }
    }

    fn planes_to_beat(self, doubt: u64) -> u64 {
        let bits = self.planes.bits;
        if self.is_noisy() { bits - bits / NOISY_GAIN } else { bits + bits / doubt }
    }
}
