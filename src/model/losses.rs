//! Telling whether a model that has lost would only lose again.

use std::ops::Range;

use super::survey::{Block, STRETCH};

/// How far the best price may move, and the repeats grow, while the data is of the same kind,
/// each as "one part in so many".
const SAME_PRICE: u64 = 10;
const SAME_REPEATS: usize = 4;

/// The price of a KiB may always move by a quarter of a bit a byte. In data that shrinks so far, a
/// tenth is chance, and asking takes as long as coding does.
const LEAST_SLACK: u64 = 256;

/// In smooth numbers, what prediction gains on planes drifts while their price does not. So while
/// planes win those, all are asked again after so many bytes.
const SMOOTH_RETRIED_EVERY: usize = 4 * STRETCH;

/// What a stretch looks like, for telling whether the data has changed its kind.
#[derive(Clone, Copy)]
pub struct Look {
    /// The best price of a KiB.
    price: u64,
    /// Unknown unless some model has needed a survey.
    repeats: Option<usize>,
    is_due_a_retry: bool,
}

impl Look {
    pub fn of(block: &Block, stretch: &Range<usize>, price: u64) -> Self {
        let survey = block.known_survey(stretch);
        let is_due_a_retry = stretch.start.is_multiple_of(SMOOTH_RETRIED_EVERY)
            && survey.is_some_and(|survey| survey.is_smooth() && price >= survey.words.bits);
        Self {
            price: 1024 * price / stretch.len() as u64,
            repeats: survey.map(|survey| survey.repeats),
            is_due_a_retry,
        }
    }
}

/// The range of looks that a model has lost at.
#[derive(Clone, Copy)]
pub struct Losses {
    least_price: u64,
    most_price: u64,
    most_repeats: Option<usize>,
    doubt: Doubt,
}

/// Whether the last loss may have been chance, so that the model should be asked once more.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    None,
    /// It made no offer, and a sample can miss. It is asked if a survey is at hand.
    Some,
    /// The stretch held the end of one kind of data and the start of another.
    Much,
}

impl Losses {
    pub fn new(Look { price, repeats, .. }: Look, doubt: Doubt) -> Self {
        Self { least_price: price, most_price: price, most_repeats: repeats, doubt }
    }

    pub fn and(self, look: Look, has_offered: bool) -> Self {
        Self {
            least_price: self.least_price.min(look.price),
            most_price: self.most_price.max(look.price),
            most_repeats: self.most_repeats.max(look.repeats),
            doubt: if has_offered || self.are_like(look) { Doubt::None } else { Doubt::Some },
        }
    }

    fn are_like(self, look: Look) -> bool {
        let slack = |price: u64| (price / SAME_PRICE).max(LEAST_SLACK);
        let (least, most) = (self.least_price, self.most_price);
        (least.saturating_sub(slack(least))..=most + slack(most)).contains(&look.price)
            && look.repeats <= self.most_repeats.map(|most| most + most / SAME_REPEATS)
    }

    /// Whether the model would only lose again.
    pub fn settle(self, look: Look) -> bool {
        let is_sure =
            self.doubt == Doubt::None || self.doubt == Doubt::Some && look.repeats.is_none();
        is_sure && !look.is_due_a_retry && self.are_like(look)
    }
}
