//! What records must do in a stretch to be worth their time.

use super::layout::Layout;
use crate::model::survey::Survey;

// Margins, each as "one part in so many".
/// How far a price may be too high: on a full sample, and on a small one with no rows.
const DOUBT: u64 = 40;
const EARLY_DOUBT: u64 = 16;
/// Noisy words are mostly stored, which is very fast. Records must then gain this much.
const NOISY_GAIN: u64 = 8;
/// What records must gain on a rival in rough data. The pages of a database hold runs of records
/// that look better in a sample than they turn out.
const ROUGH_GAIN: u64 = 3;

/// In bits a byte. Scanned pages and screenshots are below this, and photographs above.
const SETTLED_BITS: u64 = 2;

#[derive(Clone, Copy)]
pub struct Hints {
    pub survey: Survey,
    /// The price to beat, if that is below what the survey's words take.
    pub rival_bits: Option<u64>,
}

impl Hints {
    /// Whether the stretch is mostly one byte, and a rival leaves under two bits of each. Then any
    /// length of record looks likely, and trying them takes several times as long as the rival did.
    pub fn is_settled(self) -> bool {
        let len = self.survey.len as u64;
        self.rival_bits.is_some_and(|bits| bits < SETTLED_BITS * len)
            && self.survey.words.plain_bits < (SETTLED_BITS + 1) * len
    }

    /// Whether records at this price are worth an offer.
    pub fn pays(self, bits: u64) -> bool {
        bits < self.words_to_beat(DOUBT)
    }

    /// The most that a layout may take on a small sample, and still be worth a closer look.
    pub fn bits_to_beat(self, layout: &Layout) -> u64 {
        let has_decimals = layout.fields.iter().any(|field| field.decimal.is_some());
        match self.rival_bits {
            None => self.words_to_beat(EARLY_DOUBT),
            Some(bits) if self.survey.is_smooth() || has_decimals => bits + bits / EARLY_DOUBT,
            Some(bits) => bits - bits / ROUGH_GAIN,
        }
    }

    fn words_to_beat(self, doubt: u64) -> u64 {
        let bits = self.survey.words.bits;
        if self.survey.is_noisy() { bits - bits / NOISY_GAIN } else { bits + bits / doubt }
    }
}
