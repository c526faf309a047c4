//! The time that may stand before a stored name, as in `mtime=1700000000.000000000/notes.txt`.
//!
//! Every huff takes only the last part of a stored name, so those that know nothing of times still
//! open the file and restore the right name. A flag of its own would have shut them out.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

pub fn print(time: SystemTime) -> String {
    let (sign, distance) = match time.duration_since(UNIX_EPOCH) {
        Ok(after) => ("", after),
        Err(before) => ("-", before.duration()),
    };
    format!("mtime={sign}{}.{:09}/", distance.as_secs(), distance.subsec_nanos())
}

/// The time at the start of a name field, if it has one, and the name.
pub fn split(field: &[u8]) -> (Option<SystemTime>, &[u8]) {
    let len = field.iter().position(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
    let (stamp, name) = field.split_at(len);
    // The frame's checksum is taken over the header as it is printed, so no other spelling will do.
    match parse(stamp).filter(|&time| print(time).as_bytes() == stamp && !name.is_empty()) {
        Some(time) => (Some(time), name),
        None => (None, field),
    }
}

fn parse(stamp: &[u8]) -> Option<SystemTime> {
    let number = str::from_utf8(stamp).ok()?.strip_prefix("mtime=")?.strip_suffix('/')?;
    let (seconds, nanoseconds) = number.trim_start_matches('-').split_once('.')?;
    let distance = Duration::from_secs(seconds.parse().ok()?)
        .checked_add(Duration::from_nanos(nanoseconds.parse().ok()?))?;
    match number.starts_with('-') {
        true => UNIX_EPOCH.checked_sub(distance),
        false => UNIX_EPOCH.checked_add(distance),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_comes_back_from_either_side_of_1970() {
        let distance = Duration::new(1_700_000_000, 500);
        for time in [UNIX_EPOCH, UNIX_EPOCH + distance, UNIX_EPOCH - distance] {
            assert_eq!(split((print(time) + "a/b").as_bytes()), (Some(time), &b"a/b"[..]));
        }
        assert_eq!(print(UNIX_EPOCH - distance), "mtime=-1700000000.000000500/");
    }

    #[test]
    fn any_other_spelling_is_part_of_the_name() {
        let names = [
            "mtime=1.000000000/",
            "mtime=1.5/a",
            "mtime=01.000000000/a",
            "mtime=-0.000000000/a",
            "mtime=18446744073709551615.999999999999/a",
            "folder/a",
        ];
        for name in names {
            assert_eq!(split(name.as_bytes()), (None, name.as_bytes()));
        }
    }
}
