//! Times as dates of the Gregorian calendar, in UTC.

use std::time::SystemTime;

const SECONDS_A_DAY: i64 = 24 * 60 * 60;
/// The calendar repeats every 400 years.
const DAYS_A_CYCLE: i64 = 400 * 365 + 97;
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

pub struct Date {
    year: i64,
    /// From 0.
    month: usize,
    day: i64,
    /// Hours, minutes and seconds.
    clock: [i64; 3],
}

impl Date {
    /// `seconds` count from 1970.
    pub fn new(seconds: i64) -> Self {
        let (days, time) = (seconds.div_euclid(SECONDS_A_DAY), seconds.rem_euclid(SECONDS_A_DAY));
        let mut year = 1970 + 400 * days.div_euclid(DAYS_A_CYCLE);
        let (mut days, mut month) = (days.rem_euclid(DAYS_A_CYCLE), 0);
        while days >= 365 + leap_days(year) {
            (days, year) = (days - 365 - leap_days(year), year + 1);
        }
        let lengths = [31, 28 + leap_days(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        while days >= lengths[month] {
            (days, month) = (days - lengths[month], month + 1);
        }
        Self { year, month, day: days + 1, clock: [time / 3600, time / 60 % 60, time % 60] }
    }

    /// As in `2026-03-01T09:05:00Z`.
    pub fn in_full(&self) -> String {
        let Self { year, month, day, clock: [hour, minute, second] } = self;
        format!("{year:04}-{:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z", month + 1)
    }

    /// As in `Mar  1 09:05`.
    pub fn in_short(&self) -> String {
        let Self { month, day, clock: [hour, minute, _], .. } = self;
        format!("{} {day:2} {hour:02}:{minute:02}", MONTHS[*month])
    }
}

impl From<SystemTime> for Date {
    fn from(time: SystemTime) -> Self {
        Self::new(match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(since) => since.as_secs() as i64,
            Err(early) => -early.duration().as_secs_f64().ceil() as i64,
        })
    }
}

fn leap_days(year: i64) -> i64 {
    (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_at_the_edges_of_the_calendar() {
        for (seconds, date) in [
            (0, "1970-01-01T00:00:00Z"),
            (-1, "1969-12-31T23:59:59Z"),
            (951_868_799, "2000-02-29T23:59:59Z"),
            (1_735_689_599, "2024-12-31T23:59:59Z"),
            (4_107_542_400, "2100-03-01T00:00:00Z"),
            (i64::MAX, "292277026596-12-04T15:30:07Z"),
            (i64::MIN, "-292277022657-01-27T08:29:52Z"),
        ] {
            assert_eq!(Date::new(seconds).in_full(), date);
        }
    }
}
