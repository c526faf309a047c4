//! From the bytes of a file to its text.

use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn parse_encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let encoding = Encoding::for_label_no_replacement(name.as_bytes());
    encoding.ok_or("expected a name such as windows-1251, shift_jis or utf-16le")
}

pub fn decode(
    bytes: &[u8],
    given: Option<&'static Encoding>,
    doubts: &mut Vec<String>,
) -> Result<String> {
    // Digits and delimiters are ASCII, so in UTF-16 one byte of each is zero.
    let zeros_from = |first| {
        let zeros = bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        if zeros > bytes.len() / 16 { zeros } else { 0 }
    };
    let encoding = Encoding::for_bom(bytes).map(|(marked, _)| marked).or(given);
    let encoding = encoding.unwrap_or_else(|| match (zeros_from(0), zeros_from(1)) {
        (0, 0) if str::from_utf8(bytes).is_ok() => UTF_8,
        (0, 0) => {
            let doubt =
                "not UTF-8, so read as windows-1252; name another code page with --encoding";
            doubts.push(doubt.to_owned());
            WINDOWS_1252
        }
        (even, odd) if even > odd => UTF_16BE,
        _ => UTF_16LE,
    });
    let is_workbook =
        [&b"PK\x03\x04"[..], b"\xD0\xCF\x11\xE0"].iter().any(|magic| bytes.starts_with(magic));
    ensure!(!is_workbook, "this is a workbook; save the sheet as CSV");
    let (text, _, is_malformed) = encoding.decode(bytes);
    ensure!(!is_malformed, "not valid {}; name its code page with --encoding", encoding.name());
    Ok(text.into_owned())
}
