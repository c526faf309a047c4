//! Following a layout through a block: checking it on each stretch, and searching again only when
//! the data seems to have changed its kind.

use std::ops::Range;

use super::detect::Detector;
use super::hints::Hints;
use super::layout::Layout;

// Margins, each as "one part in so many".
/// How far the planes' estimate for a byte may move from one stretch to the next, with a layout in
/// hand and with none.
const DRIFT_WITH_LAYOUT: u64 = 4;
const DRIFT_WITHOUT: u64 = 10;
/// How much worse than at first a layout may do beside planes.
const DECAY: u64 = 8;
/// What a new layout must save to replace one that is in use.
const REPLACEMENT_GAIN: u64 = 32;

/// One stretch may be all sky or all background, so rows are looked for again at these ages.
const ROWS_RETRIED_AT: [usize; 3] = [1, 4, 12];

/// A sample can miss a layout, above all where one kind of data gives way to another. So it gets
/// another chance at the first of these ages, and smooth data at the second too.
const RETRIED_AT: [usize; 2] = [1, 3];

/// Ratios have this denominator.
const WHOLE: u64 = 1 << 10;

pub struct Tracker<'a> {
    pub detector: Detector<'a>,
    layout: Option<Layout>,
    /// Whether the layout has beaten planes with both written out.
    pub is_proven: bool,
    /// How many stretches have passed since the layout was found, or with none, since the data changed.
    age: usize,
    /// What the layout took beside planes when it was last searched for.
    ratio: u64,
    /// The cost of a byte in the planes of the stretch before, if there has been a search.
    last_planes: Option<u64>,
}

impl<'a> Tracker<'a> {
    pub fn new(detector: Detector<'a>) -> Self {
        Self { detector, layout: None, is_proven: false, age: 0, ratio: WHOLE, last_planes: None }
    }

    pub fn layout(&self) -> Option<&Layout> {
        self.layout.as_ref()
    }

    /// Whether the data changed its kind in the last stretch looked at, and showed no layout there.
    pub fn has_just_drifted(&self) -> bool {
        self.layout.is_none() && self.last_planes.is_some() && self.age == 0
    }

    /// Gives up the layout in hand, which has lost in earnest.
    pub fn forget(&mut self) {
        (self.layout, self.age) = (None, RETRIED_AT[RETRIED_AT.len() - 1]);
    }

    /// About how many bits `stretch` would take with the layout in hand.
    pub fn price(&mut self, stretch: Range<usize>) -> Option<u64> {
        let layout = self.layout.as_mut()?;
        // A layout that is far ahead can be checked more roughly.
        let runs = self.detector.runs / if self.ratio < WHOLE / 2 { 2 } else { 1 };
        Detector { runs, ..self.detector }.fit(layout, stretch).filter(|_| !layout.is_just_planes())
    }

    /// Searches if that is due, given the `price` of the layout in hand. Returns a better layout and
    /// its price if it finds one, for [`Self::adopt`].
    pub fn look(
        &mut self,
        stretch: Range<usize>,
        hints: Hints,
        price: Option<u64>,
    ) -> Option<(Layout, u64)> {
        let cost = WHOLE * hints.planes.bits / hints.len as u64;
        let before = self.last_planes.replace(cost);
        let has_drifted =
            |drift| before.is_none_or(|before| cost.abs_diff(before) > before / drift);
        let ratio = |bits: u64| WHOLE * bits / hints.planes.bits;
        self.age += 1;
        let is_due = match price {
            Some(bits) => {
                has_drifted(DRIFT_WITH_LAYOUT) || ratio(bits) > self.ratio + self.ratio / DECAY
            }
            None if has_drifted(DRIFT_WITHOUT) => {
                self.age = 0;
                true
            }
            None if hints.is_floats() || hints.is_noisy() && !hints.is_smooth() => false,
            None => self.age == RETRIED_AT[0] || self.age == RETRIED_AT[1] && hints.is_smooth(),
        };
        if !is_due {
            if price.is_some_and(|bits| hints.pays(bits)) && ROWS_RETRIED_AT.contains(&self.age) {
                self.retry_rows(stretch);
            }
            return None;
        }
        let better = self.detector.find(stretch, hints).filter(|&(ref layout, bits)| {
            let mut rivals = hints
                .matches_bits
                .into_iter()
                .chain(price.map(|price| price - price / REPLACEMENT_GAIN));
            !layout.is_just_planes() && hints.pays(bits) && rivals.all(|rival| bits < rival)
        });
        self.ratio = better.as_ref().map(|&(_, bits)| bits).or(price).map_or(WHOLE, ratio);
        better
    }

    /// The fields stay as they are, so an open span can take the new rows too.
    fn retry_rows(&mut self, stretch: Range<usize>) {
        let other = self.layout().and_then(|layout| self.detector.with_other_rows(layout, stretch));
        self.layout = other.map(|(layout, _)| layout).or(self.layout.take());
    }

    pub fn adopt(&mut self, layout: Layout) {
        (self.layout, self.is_proven, self.age) = (Some(layout), false, 0);
    }
}
