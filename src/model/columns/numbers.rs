//! Planning a column as numbers.

use super::header::Kind;
use super::predict;
use super::spelling::{Forms, Spellings};
use crate::kernel::{FLAG_BITS, Kernel, Pictures, Token, ensure_len};

/// Another column must save this many sixteenths of a bit on a value, or it may be chance.
const REFERENCE_GAIN: u64 = 8;

pub struct Plan {
    pub kind: Kind,
    /// Which of the references it takes.
    pub reference: Option<usize>,
    pub bits: u64,
    /// The values that are no numbers. They count as empty, and their text stays in the template.
    pub refused: Vec<Token>,
}

/// Fills `values`, and `choices` if there are several forms. `references` are the values of some
/// earlier columns that are as long.
pub fn plan(
    kernel: &dyn Kernel,
    (text, tokens): (&[u8], &[Token]),
    references: &[&[u64]],
    (values, choices): (&mut [u64], &mut [u8]),
    (spellings, residuals): (&mut Vec<u16>, &mut Vec<u64>),
) -> Option<Plan> {
    let (mut pictures, len) = (Pictures::default(), tokens.len());
    let spellings = ensure_len(spellings, len);
    kernel.parse_numbers(text, tokens, &mut pictures, values, spellings);
    let mut counts = vec![0; pictures.all.len() << FLAG_BITS];
    spellings.iter().for_each(|&spelling| counts[usize::from(spelling)] += 1);

    let all = Spellings::new(&pictures, &counts);
    let ranked = |forms: Forms| {
        let scaled =
            |place: usize| values[place].wrapping_mul(forms.factors[usize::from(spellings[place])]);
        let (less_above, cost) = predict::rank(len, scaled);
        (cost + 16 * forms.bits / len as u64, less_above, cost, forms)
    };
    let candidates = all.scales().into_iter().filter_map(|scale| all.forms(kernel, scale));
    let (_, less_above, cost, forms) = candidates.map(ranked).min_by_key(|&(total, ..)| total)?;

    let has_gaps =
        counts.iter().zip(&forms.factors).any(|(&count, &factor)| count > 0 && factor == 0);
    if forms.forms.len() > 1 || forms.factors.iter().any(|&factor| factor > 1) {
        for ((value, choice), &spelling) in values.iter_mut().zip(choices).zip(&*spellings) {
            *value = value.wrapping_mul(forms.factors[usize::from(spelling)]);
            *choice = forms.choices[usize::from(spelling)];
        }
    }
    // A text with no digits prints the same whatever its value, so it takes the cheapest.
    let is_gap = |place: usize| forms.factors[usize::from(spellings[place])] == 0;
    let mut best = (less_above, cost, None);
    if has_gaps {
        let mut above = (0..len).find(|&place| !is_gap(place)).map_or(0, |place| values[place]);
        for (place, value) in values.iter_mut().enumerate() {
            above = if is_gap(place) { above } else { *value };
            *value = above;
        }
        (best.0, best.1) = predict::rank(len, |place| values[place]);
    }
    for (index, other) in references.iter().enumerate() {
        let (less_above, cost) =
            predict::rank(len, |place| values[place].wrapping_sub(other[place]));
        if cost + REFERENCE_GAIN < best.1 {
            best = (less_above, cost, Some(index));
        }
    }
    let (less_above, _, reference) = best;
    let other = reference.map_or(&[][..], |index| references[index]);
    let (scaling, bits) = predict::fit(kernel, values, other, less_above, residuals);
    if has_gaps && !less_above {
        for place in (0..len).filter(|&place| is_gap(place)) {
            values[place] = scaling.base.wrapping_add(other.get(place).copied().unwrap_or(0));
        }
    }

    let is_refused =
        |&(token, &spelling): &(&Token, &u16)| spelling >> FLAG_BITS == 0 && token.len > 0;
    let refused = match has_gaps {
        true => {
            tokens.iter().zip(&*spellings).filter(is_refused).map(|(&token, _)| token).collect()
        }
        false => Vec::new(),
    };
    Some(Plan {
        kind: Kind::Numbers { scaling, forms: forms.forms },
        reference,
        bits: bits + forms.bits,
        refused,
    })
}
