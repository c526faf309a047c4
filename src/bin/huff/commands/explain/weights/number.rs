//! Exact numbers: `4`, `0.25`, `25%`, `1/3`, `1e-3` and `2^-3`.

use anyhow::{Context, Result, ensure};

pub const TOO_LONG: &str = "the weights have too many digits: their sum can have 30";
const EXPECTED: &str = "it must be a number of zero or more, such as 4, 0.25, 25%, 1/3 or 1e-3";

/// Keeps the smallest weight well within the range of the floats that figures are worked in.
const MAX_DECIMAL_PLACES: u32 = 100;

/// `digits` × 10^`exponent` / `divisor`, which is not negative.
#[derive(Clone, Copy)]
pub struct Number {
    digits: u128,
    exponent: i64,
    divisor: u128,
    pub is_percentage: bool,
}

impl Number {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim().replace('−', "-");
        let bare = text.strip_suffix('%');
        let mut number = Self::parse_bare(bare.unwrap_or(&text).trim_end())?;
        if bare.is_some() {
            (number.exponent, number.is_percentage) = (number.exponent - 2, true);
        }
        Ok(number)
    }

    fn parse_bare(text: &str) -> Result<Self> {
        if let Some((above, below)) = text.split_once('/') {
            return Self::parse_power(above.trim_end())?
                .over(Self::parse_power(below.trim_start())?);
        }
        Self::parse_power(text)
    }

    fn parse_power(text: &str) -> Result<Self> {
        let Some((base, power)) = text.split_once('^') else {
            return Self::parse_decimal(text);
        };
        let (base, power) =
            (Self::parse_decimal(base)?, power.parse::<i16>().ok().context(EXPECTED)?);
        let times = power.unsigned_abs();
        let digits = base.digits.checked_pow(times.into()).context(TOO_LONG)?;
        let raised = Self::decimal(digits, base.exponent * i64::from(times));
        if power < 0 { Self::decimal(1, 0).over(raised) } else { Ok(raised) }
    }

    fn parse_decimal(text: &str) -> Result<Self> {
        let text = text.strip_prefix('+').unwrap_or(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i16 = exponent.parse().ok().context(EXPECTED)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        ensure!(!whole.is_empty() || !fraction.is_empty(), EXPECTED);
        let fraction = fraction.trim_end_matches('0');
        let digits = ["0", whole, fraction].concat();
        ensure!(digits.bytes().all(|digit| digit.is_ascii_digit()), EXPECTED);
        let digits = digits.parse().ok().context(TOO_LONG)?;
        Ok(Self::decimal(digits, i64::from(exponent) - fraction.len() as i64))
    }

    fn decimal(digits: u128, exponent: i64) -> Self {
        // Zero must not make the unit of the others finer.
        let exponent = if digits == 0 { 0 } else { exponent };
        Self { digits, exponent, divisor: 1, is_percentage: false }
    }

    fn over(self, other: Self) -> Result<Self> {
        ensure!(other.digits > 0, "its divisor must be above zero");
        let digits = self.digits.checked_mul(other.divisor).context(TOO_LONG)?;
        let divisor = self.divisor.checked_mul(other.digits).context(TOO_LONG)?;
        let common = gcd(digits, divisor);
        let exponent = self.exponent - other.exponent;
        Ok(Self { divisor: divisor / common, ..Self::decimal(digits / common, exponent) })
    }

    pub fn is_over_one(self) -> bool {
        self.digits as f64 * 10f64.powf(self.exponent as f64) > self.divisor as f64
    }

    /// Whether `text` is meant as a number, valid or not.
    pub fn is_attempted(text: &str) -> bool {
        let text = text.trim_start().trim_start_matches(['+', '-', '−']);
        text.trim_start_matches(['.', ',']).starts_with(|first: char| first.is_ascii_digit())
    }
}

/// 1 / (`divisor` × 10^`places`).
#[derive(Clone, Copy, PartialEq)]
pub struct Unit {
    places: u32,
    divisor: u128,
}

impl Unit {
    pub const ONE: Self = Self { places: 0, divisor: 1 };

    /// A unit of which each of `numbers` is a whole multiple.
    pub(super) fn common_to(mut numbers: impl Iterator<Item = Number>) -> Result<Self> {
        numbers.try_fold(Self::ONE, |Self { places, divisor }, number| {
            let places = (-number.exponent).max(places.into());
            ensure!(places <= MAX_DECIMAL_PLACES.into(), TOO_LONG);
            let divisor = divisor.checked_mul(number.divisor / gcd(divisor, number.divisor));
            Ok(Self { places: places as u32, divisor: divisor.context(TOO_LONG)? })
        })
    }

    pub(super) fn count_in(self, number: Number) -> Result<u128> {
        let tens = u32::try_from(number.exponent + i64::from(self.places)).ok();
        let units = tens.and_then(|tens| {
            let scale = 10u128.checked_pow(tens)?.checked_mul(self.divisor / number.divisor)?;
            number.digits.checked_mul(scale)
        });
        units.context(TOO_LONG)
    }

    pub fn approximate(self, units: u128) -> f64 {
        units as f64 / 10f64.powi(self.places as i32) / self.divisor as f64
    }

    /// In decimals, which are exact unless the weights were fractions.
    pub fn decimal(self, units: u128) -> String {
        if self.divisor > 1 {
            return self.approximate(units).to_string();
        }
        let places = self.places as usize;
        let digits = format!("{units:0width$}", width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').to_owned()
    }

    /// As a fraction if the weights were, and otherwise in decimals.
    pub fn exact(self, units: u128) -> String {
        let below = 10u128.checked_pow(self.places).and_then(|tens| tens.checked_mul(self.divisor));
        match below.filter(|&below| self.divisor > 1 && !units.is_multiple_of(below)) {
            Some(below) => format!("{}/{}", units / gcd(units, below), below / gcd(units, below)),
            None => self.decimal(units),
        }
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
