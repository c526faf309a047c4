//! The records of a pax header: `LENGTH KEY=VALUE` and a line break, where the length counts it all.
//!
//! The tar crate ends a record at the first line break, which ACLs and binary values contain.

use std::io;

pub fn append(records: &mut Vec<u8>, key: &[u8], value: &[u8]) {
    let rest = key.len() + value.len() + " =\n".len();
    let digits = |number: usize| number.ilog10() as usize + 1;
    // Adding its own digits can give the length one more.
    let len = rest + digits(rest + digits(rest));
    records.extend([format!("{len} ").as_bytes(), key, b"=", value, b"\n"].concat());
}

/// Takes the first key and value off `records`.
pub fn take<'a>(records: &mut &'a [u8]) -> io::Result<Option<(&'a [u8], &'a [u8])>> {
    if records.first().is_none_or(|&byte| byte == 0) {
        return Ok(None);
    }
    let mut split = || {
        let (digits, _) = split_at_byte(records, b' ')?;
        let record = records.split_off(..str::from_utf8(digits).ok()?.parse().ok()?)?;
        split_at_byte(record.get(digits.len() + 1..)?.strip_suffix(b"\n")?, b'=')
    };
    split().map(Some).ok_or_else(|| io::Error::other("one has a malformed pax record"))
}

fn split_at_byte(bytes: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let place = bytes.iter().position(|&byte| byte == separator)?;
    Some((&bytes[..place], &bytes[place + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_of_any_length_and_bytes_comes_back() {
        for len in 0..1100 {
            let value: Vec<u8> = b"\n=\0 9".iter().copied().cycle().take(len).collect();
            let mut records = Vec::new();
            append(&mut records, b"k", &value);
            let mut rest = &records[..];
            assert_eq!(take(&mut rest).unwrap(), Some((&b"k"[..], &value[..])));
            assert_eq!(take(&mut rest).unwrap(), None);
        }
    }

    #[test]
    fn a_false_length_is_refused() {
        for record in ["0 k=v\n", "1 k=v\n", "5 k=v\n", "7 k=v\n", "x k=v\n", "5 kv\n", "6"] {
            assert!(take(&mut record.as_bytes()).is_err(), "{record:?}");
        }
    }
}
