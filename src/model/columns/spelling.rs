//! Choosing the forms of a column of numbers from the pictures that its texts have.
//!
//! Each picture could be a form, but then saying which costs bits, and 1.5 would not lie near 1.25.
//! So the digits before the first mark make no difference, unless they have zeros in front. Decimals
//! can be scaled to a common number of places, and then those that end in no zero share one form.

use super::header::Form;
use crate::kernel::{
    ENDS_WITH_ZERO, FLAG_BITS, IS_ZERO, Kernel, MAX_DIGITS, Pictures, STARTS_WITH_ZERO,
};

/// A column has at most this many forms, as a byte chooses among them.
const MAX_FORMS: usize = 256;

/// One way in which some values of the column are written.
struct Spelling<'a> {
    /// As [`Kernel::parse_numbers`] numbers it.
    number: usize,
    count: u32,
    /// How many digits come before the first mark, and the picture from there on.
    lead: usize,
    rest: &'a [u8],
    digits: usize,
    has_leading_zero: bool,
    ends_with_zero: bool,
    /// The whole picture, if no number would be printed as this text is: `-0.0`, or no digit at all.
    literal: Option<&'a [u8]>,
}

pub struct Spellings<'a> {
    all: Vec<Spelling<'a>>,
    /// The decimal point or comma, and the digits that numbers are padded to.
    point: u8,
    width: usize,
    numbers: usize,
}

/// The forms for one scale, and what each spelling becomes, by its number.
pub struct Forms {
    pub forms: Vec<Form>,
    pub choices: Vec<u8>,
    /// What a value is multiplied by. It is zero for a text with no digits.
    pub factors: Vec<u64>,
    /// What saying which form each value has takes.
    pub bits: u64,
}

impl<'a> Spellings<'a> {
    /// `counts` has an entry for each spelling that the `pictures` allow.
    pub fn new(pictures: &'a Pictures, counts: &[u32]) -> Self {
        let spelling = |(number, &count): (usize, &u32)| {
            let (text, has) =
                (pictures.all[number >> FLAG_BITS].text(), |flag: u16| number as u16 & flag != 0);
            let unsigned = text.strip_prefix(b"-").unwrap_or(text);
            let lead = unsigned.iter().take_while(|&&byte| byte == b'0').count();
            let digits = text.iter().filter(|&&byte| byte == b'0').count();
            let is_literal = digits == 0 || has(IS_ZERO) && unsigned.len() < text.len();
            let (has_leading_zero, ends_with_zero) =
                (has(STARTS_WITH_ZERO) && lead > 1, has(ENDS_WITH_ZERO));
            let (rest, literal) = (&unsigned[lead..], is_literal.then_some(text));
            Spelling {
                number,
                count,
                lead,
                rest,
                digits,
                has_leading_zero,
                ends_with_zero,
                literal,
            }
        };
        let all: Vec<_> =
            counts.iter().enumerate().filter(|&(_, &count)| count > 0).map(spelling).collect();
        let with_point = |&point: &u8| {
            let decimals = all.iter().filter(|spelling| spelling.places(point) > 0);
            decimals.map(|spelling| spelling.count).sum::<u32>()
        };
        let point = [b',', b'.'].into_iter().max_by_key(with_point).unwrap_or(b'.');
        let padded = all.iter().filter(|spelling| spelling.has_leading_zero);
        let width =
            padded.max_by_key(|spelling| spelling.count).map_or(1, |spelling| spelling.lead);
        Self { all, point, width, numbers: counts.len() }
    }

    /// The numbers of places that are worth scaling to: none, the commonest, and the most.
    pub fn scales(&self) -> Vec<usize> {
        let mut counts = [0; MAX_DIGITS + 1];
        for spelling in self.all.iter().filter(|spelling| spelling.literal.is_none()) {
            counts[spelling.places(self.point)] += spelling.count;
        }
        let present = (0..=MAX_DIGITS).filter(|&places| counts[places] > 0);
        let (commonest, most) =
            (present.clone().max_by_key(|&places| counts[places]), present.clone().next_back());
        let mut scales: Vec<usize> =
            [most, commonest, present.min()].into_iter().flatten().collect();
        scales.dedup();
        if scales.is_empty() { vec![0] } else { scales }
    }

    /// The forms if values are scaled to `scale` places. Any that have more keep their own.
    pub fn forms(&self, kernel: &dyn Kernel, scale: usize) -> Option<Forms> {
        let decimals = self.all.iter().filter(|spelling| spelling.is_decimal(self.point));
        let fewest = decimals.map(|spelling| spelling.places(self.point)).min().unwrap_or(0);
        let (mut forms, mut counts) = (Vec::new(), [0; MAX_FORMS]);
        let (mut choices, mut factors) = (vec![0; self.numbers], vec![0; self.numbers]);
        for spelling in &self.all {
            let (form, added) = self.form_of(spelling, scale, fewest);
            let choice = forms.iter().position(|known| *known == form).unwrap_or(forms.len());
            *counts.get_mut(choice)? += spelling.count;
            forms.extend((choice == forms.len()).then_some(form));
            choices[spelling.number] = choice as u8;
            factors[spelling.number] =
                if spelling.digits == 0 { 0 } else { 10u64.pow(added as u32) };
        }
        let bits = crate::huffman::estimate::section_bits(
            kernel,
            &counts,
            counts.iter().sum::<u32>() as usize,
        );
        Some(Forms { forms, choices, factors, bits })
    }

    /// Returns the form, and how many zeros scaling adds to the value.
    fn form_of(&self, spelling: &Spelling, scale: usize, fewest: usize) -> (Form, usize) {
        if let Some(text) = spelling.literal {
            return (Form { picture: text.to_vec(), ..Form::default() }, 0);
        }
        let lead = match spelling.lead {
            lead if spelling.has_leading_zero => lead,
            lead if lead >= self.width => self.width,
            lead => lead.min(1),
        };
        let (places, mut picture) = (spelling.places(self.point), vec![b'0'; lead]);
        let added = scale.checked_sub(places).filter(|added| spelling.digits + added <= MAX_DIGITS);
        let is_trimmed =
            spelling.is_decimal(self.point) && (places == fewest || !spelling.ends_with_zero);
        match added {
            Some(added) if is_trimmed && scale > fewest => {
                picture.push(self.point);
                picture.resize(picture.len() + scale, b'0');
                (
                    Form { picture, hidden: 0, trim: scale - fewest + usize::from(fewest == 0) },
                    added,
                )
            }
            _ => {
                picture.extend(spelling.rest);
                (Form { picture, hidden: added.unwrap_or(0), trim: 0 }, added.unwrap_or(0))
            }
        }
    }
}

impl Spelling<'_> {
    /// How many digits follow its last mark, if that is `point`.
    fn places(&self, point: u8) -> usize {
        let digits = self.rest.iter().rev().take_while(|&&byte| byte == b'0').count();
        if self.rest[..self.rest.len() - digits].ends_with(&[point]) { digits } else { 0 }
    }

    /// Whether it is digits and no more, but for a point with digits after it.
    fn is_decimal(&self, point: u8) -> bool {
        let places = self.places(point);
        self.literal.is_none() && self.rest.len() == places + usize::from(places > 0)
    }
}
