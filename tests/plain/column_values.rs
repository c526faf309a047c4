//! "Numbers" and "Lists": from a column's integers to its values.

use std::collections::HashMap;

use super::read::{Bytes, undo_zigzag};
use super::{Result, require};

pub struct Numbers {
    pub is_signed: bool,
    pub base: u64,
    pub factor: u64,
    /// Present if the column is "less above".
    pub start: Option<u64>,
    pub forms: Vec<Form>,
}

impl Numbers {
    /// Steps 1 to 3.
    pub fn restore(&self, integers: &[u64], reference: Option<&[u64]>) -> Vec<u64> {
        let mut above = self.start;
        let number = |(place, &integer): (usize, &u64)| {
            let steps = if self.is_signed { undo_zigzag(integer) } else { integer };
            let x = steps.wrapping_mul(self.factor).wrapping_add(self.base);
            above = above.map(|above| above.wrapping_add(x));
            above.unwrap_or(x).wrapping_add(reference.map_or(0, |other| other[place]))
        };
        integers.iter().enumerate().map(number).collect()
    }
}

pub struct Form {
    hidden: usize,
    trim: usize,
    picture: Vec<u8>,
}

impl Form {
    pub fn read(input: &mut Bytes) -> Result<Self> {
        let (hidden, trim, length) =
            (input.byte()?.into(), input.byte()?.into(), input.byte()?.into());
        let picture = input.take(length)?.to_vec();
        let places = picture.iter().filter(|&&byte| byte == b'0').count();
        require(
            places + hidden <= 16 && length - places <= 15 && trim <= length,
            "a form is invalid",
        )?;
        Ok(Self { hidden, trim, picture })
    }

    /// Steps 4 to 6.
    pub fn print(&self, number: u64) -> Vec<u8> {
        let mut digits =
            format!("{:016}", (number as i64).unsigned_abs() % 10u64.pow(16)).into_bytes();
        digits.truncate(16 - self.hidden);
        let mut filled = self.picture.clone();
        for place in filled.iter_mut().rev().filter(|byte| **byte == b'0') {
            *place = digits.pop().expect("the form was checked");
        }
        for _ in 0..self.trim {
            if filled.last() == Some(&self.picture[filled.len() - 1]) {
                filled.pop();
            }
        }
        if !self.picture.contains(&b'0') {
            return filled;
        }
        let sign = ((number as i64) < 0).then_some(b'-');
        sign.into_iter()
            .chain(digits.into_iter().skip_while(|&digit| digit == b'0'))
            .chain(filled)
            .collect()
    }
}

pub fn picks(
    integers: &[u64],
    reference: Option<&[u64]>,
    follows_itself: bool,
    entries: usize,
) -> Result<Vec<u64>> {
    let (mut picks, mut latest, mut known) = (Vec::new(), HashMap::new(), 0);
    for (place, &integer) in integers.iter().enumerate() {
        let key = match reference {
            Some(other) => other[place],
            None if follows_itself => picks.last().copied().unwrap_or(0),
            None => 0,
        };
        let pick = match integer {
            0 => latest.get(&key).copied().unwrap_or(0),
            1 => known,
            _ => integer - 2,
        };
        known += u64::from(integer == 1);
        require(pick < known, "an entry is picked that is not known")?;
        latest.insert(key, pick);
        picks.push(pick);
    }
    require(known == entries as u64, "a list has another number of entries")?;
    Ok(picks)
}
