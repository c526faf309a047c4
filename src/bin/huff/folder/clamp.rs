//! The latest time that a member may be stored with, which makes an archive reproducible.

use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};

use super::member::parse_time;
use crate::os::{Attributes, Time};

const DAY: i64 = 24 * 60 * 60;

/// The limit of `--mtime` if that was `given`, or else that of `SOURCE_DATE_EPOCH`.
pub fn latest_time(given: Option<Time>) -> Result<Option<Time>> {
    let variable = std::env::var_os("SOURCE_DATE_EPOCH").filter(|value| !value.is_empty());
    let Some(value) = variable.filter(|_| given.is_none()) else {
        return Ok(given);
    };
    let seconds = value.to_str().and_then(|digits| digits.parse().ok()).with_context(|| {
        format!("SOURCE_DATE_EPOCH: '{}' is not a whole number of seconds", value.display())
    })?;
    Ok(Some((seconds, 0)))
}

/// The earlier of `time` and `latest`.
pub fn apply(time: SystemTime, latest: Option<Time>) -> SystemTime {
    let as_system_time = |(seconds, nanoseconds): Time| {
        let (epoch, whole) = (SystemTime::UNIX_EPOCH, Duration::from_secs(seconds.unsigned_abs()));
        let second = if seconds < 0 { epoch.checked_sub(whole) } else { epoch.checked_add(whole) };
        second?.checked_add(Duration::from_nanos(nanoseconds.into()))
    };
    latest.and_then(as_system_time).map_or(time, |latest| latest.min(time))
}

/// Reads seconds since 1970, a date, or as in tar the name of a file that starts with `/` or `.`.
pub fn parse_limit(text: &str) -> Result<Time, String> {
    if text.starts_with(['/', '.']) {
        let file = std::fs::metadata(text).map_err(|error| format!("cannot open it: {error}"))?;
        return Ok(Attributes::from(&file).time);
    }
    if text.len() == "YYYYMMDD".len() && number(text).is_some() {
        return Err("it could be seconds or a date; write @SECONDS or YYYY-MM-DD".to_owned());
    }
    parse_time(text.strip_prefix('@').unwrap_or(text)).or_else(|| parse_date(text)).ok_or_else(
        || {
            "expected @SECONDS, ./FILE, or a date such as 2024-05-31 or 2024-05-31T12:00:00+02:00"
                .into()
        },
    )
}

/// A date with no zone is in UTC, so that it means the same on every machine.
fn parse_date(text: &str) -> Option<Time> {
    let (date, rest) = text.split_at_checked("YYYY-MM-DD".len())?;
    let rest = rest.strip_prefix(['T', ' ']).unwrap_or(rest);
    let (clock, zone) = rest.split_at(rest.find(['Z', 'U', '+', '-']).unwrap_or(rest.len()));
    let (clock, fraction) = clock.trim_end().split_once('.').unwrap_or((clock.trim_end(), ""));
    let ahead = match zone.split_at_checked(1) {
        _ if ["", "Z", "UTC"].contains(&zone) => 0,
        Some(("+", offset)) => seconds_of_day(offset)?,
        Some(("-", offset)) => -seconds_of_day(offset)?,
        _ => return None,
    };
    let clock = if clock.is_empty() { 0 } else { seconds_of_day(clock)? };
    Some((days_since_1970(date)? * DAY + clock - ahead, parse_time(&format!("0.{fraction}"))?.1))
}

/// Reads hours, then perhaps minutes and seconds: two digits each, with or without colons.
fn seconds_of_day(clock: &str) -> Option<i64> {
    let (mut rest, mut seconds) = (clock, 0);
    for (unit, count) in [(3600, 24), (60, 60), (1, 60)] {
        let (digits, after) = rest.split_at_checked(2)?;
        seconds += unit * number(digits).filter(|&units| units < count)?;
        if after.is_empty() {
            return Some(seconds);
        }
        rest = after.strip_prefix(':').unwrap_or(after);
    }
    None
}

fn days_since_1970(date: &str) -> Option<i64> {
    let [year, month, day] = *date.split('-').map(number).collect::<Option<Vec<_>>>()? else {
        return None;
    };
    let leap_days_before = |year: i64| (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
    let february = 28 + leap_days_before(year + 1) - leap_days_before(year);
    let months = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (this_month, earlier) = months.get(..month as usize)?.split_last()?;
    let years = 365 * (year - 1970) + leap_days_before(year) - leap_days_before(1970);
    (1..=*this_month).contains(&day).then(|| years + earlier.iter().sum::<i64>() + day - 1)
}

fn number(digits: &str) -> Option<i64> {
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_forms_of_a_limit() {
        for (text, time) in [
            ("@0", (0, 0)),
            ("1700000000", (1_700_000_000, 0)),
            ("@-1.5", (-2, 500_000_000)),
            ("1969-12-31", (-DAY, 0)),
            ("2000-02-29 UTC", (951_782_400, 0)),
            ("2100-03-01", (4_107_542_400, 0)),
            ("2023-11-14T22:13:20Z", (1_700_000_000, 0)),
            ("2023-11-14 23:13:20.25 +0100", (1_700_000_000, 250_000_000)),
            ("2023-11-14T16:43-05:30", (1_699_999_980, 0)),
        ] {
            assert_eq!(parse_limit(text), Ok(time), "{text}");
        }
        let dates =
            ["2100-02-29", "2023-13-01", "2023-00-10", "2023-11-14T24:00", "2023-11-14 CET"];
        for text in ["", "@", "now", "20231114", "2023-11-1é", "./absent"].iter().chain(&dates) {
            assert!(parse_limit(text).is_err(), "{text}");
        }
    }
}
