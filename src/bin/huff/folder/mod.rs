//! Folders, which travel as a standard tar stream inside a frame.

pub mod extract;
pub mod members;
pub mod pack;
mod publish;

use crate::os::Time;

/// The pax comment on a file that later members may be hard links to. Other tars ignore it.
const HARD_LINKED: &str = "hard-linked";

/// A time as pax writes it: decimal seconds, so a quarter second before 1970 is `-0.25`.
fn format_time((seconds, nanoseconds): Time) -> String {
    let total = i128::from(seconds) * BILLION + i128::from(nanoseconds);
    format!(
        "{}{}.{:09}",
        if total < 0 { "-" } else { "" },
        total.abs() / BILLION,
        total.abs() % BILLION
    )
}

fn parse_time(text: &str) -> Option<Time> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let fraction: u32 = format!("{fraction:0<9.9}").parse().ok()?;
    let sign = if whole.starts_with('-') { -1 } else { 1 };
    let total = i128::from(whole.parse::<i64>().ok()?) * BILLION + sign * i128::from(fraction);
    Some((total.div_euclid(BILLION).try_into().ok()?, total.rem_euclid(BILLION) as u32))
}

const BILLION: i128 = 1_000_000_000;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_on_both_sides_of_1970() {
        for (time, text) in [
            ((5, 7), "5.000000007"),
            ((-1, 750_000_000), "-0.250000000"),
            ((-3, 0), "-3.000000000"),
        ] {
            assert_eq!(format_time(time), text);
            assert_eq!(parse_time(text), Some(time));
        }
        assert_eq!(parse_time("12.5"), Some((12, 500_000_000)));
    }
}
