//! A second pass over a block, with models that are too slow to ask of every stretch.
//!
//! The first pass has shown what the block holds. Its spans are joined into *runs* that could gain, such
//! as text, and runs that could not, such as noise. Each run of the first kind is offered whole to the
//! challengers. Unless one of them wins by far, the chooser then goes over it with the most effort.

use std::ops::Range;

use super::choose::{WrittenSpan, write, write_range};
use super::interface::{Model, Role};
use super::survey::{Block, STRETCH};
use crate::params::Params;
use crate::sections::SectionWriter;

// Shares, each as "one part in so many".
/// Strings that shrink by less than this have too few repeats for a better search to matter.
const LEAST_GAIN: usize = 4;
/// More effort seldom saves this much, so a challenger that does has won.
const MOST_GAIN: usize = 8;
/// Where strings take less of the block than this, a slow search would mostly lose to other models again.
const FEW_STRINGS: usize = 16;

/// A shorter run of noise is taken in by those around it, which do better as one.
const SHORTEST_APART: usize = 2 * STRETCH;

struct Run {
    range: Range<usize>,
    /// What it took in the first pass.
    len: usize,
    could_gain: bool,
}

pub struct Revision {
    runs: Vec<Run>,
    pub params: &'static Params,
}

/// Nothing comes of a first pass that another could not improve on.
pub fn plan_revision(spans: Vec<WrittenSpan>) -> Option<Revision> {
    let strings: usize =
        spans.iter().filter(|span| span.role == Role::Strings).map(|span| span.len).sum();
    let has_strings = strings > spans.iter().map(|span| span.len).sum::<usize>() / FEW_STRINGS;
    let params = if has_strings { &Params::EXTREME } else { &Params::EXTREME_FOR_NUMBERS };
    let runs = join(spans.into_iter().map(|WrittenSpan { range, role, len }| {
        // Numbers that halve may owe that to a few values that keep coming back.
        let most = if role == Role::Strings {
            range.len() - range.len() / LEAST_GAIN
        } else {
            range.len() / 2
        };
        Run { range, len, could_gain: len < most }
    }));
    let gains = runs.iter().any(|run| run.could_gain && run.len > 0);
    let runs = runs
        .into_iter()
        .map(|run| Run { could_gain: run.could_gain || run.range.len() < SHORTEST_APART, ..run });
    gains.then(|| Revision { runs: join(runs), params })
}

fn join(runs: impl Iterator<Item = Run>) -> Vec<Run> {
    let mut joined = Vec::<Run>::new();
    for run in runs {
        match joined.last_mut().filter(|last| last.could_gain == run.could_gain) {
            Some(last) => (last.range.end, last.len) = (run.range.end, last.len + run.len),
            None => joined.push(run),
        }
    }
    joined
}

impl Revision {
    pub fn write(
        self,
        models: &mut [Box<dyn Model>],
        mut block: Block,
        sections: &mut SectionWriter,
    ) {
        models.iter_mut().for_each(|model| model.start_block(&block));
        for Run { range, len, could_gain } in self.runs {
            let start = sections.mark();
            let challengers =
                models.iter_mut().filter(|model| could_gain && model.role() == Role::Challenger);
            for challenger in challengers {
                sections.keep_smaller(start, |sections| {
                    write(&mut **challenger, &mut block, range.clone(), sections)
                });
            }
            if !(1..len - len / MOST_GAIN).contains(&sections.len_since(start)) {
                sections.keep_smaller(start, |sections| {
                    drop(write_range(models, &mut block, range, sections))
                });
            }
        }
    }
}
