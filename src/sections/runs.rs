//! Sections with no code, for bytes that are one value nearly throughout, as the high planes of numbers often are.
//!
//! A Huffman code cannot spend less than a bit on a byte. Runs, with the strays stored between
//! them, can.

use crate::format::body::BodyWriter;
use crate::format::section::{Coding, SectionHeader};

/// A shorter run costs less as part of the stored section around it.
const SHORTEST_RUN: usize = 8;

pub fn write(mut bytes: &[u8], value: u8, body: &mut BodyWriter) {
    while !bytes.is_empty() {
        let run = run_len(bytes, value);
        let (coding, len) = if run >= SHORTEST_RUN.min(bytes.len()) {
            (Coding::Run, run)
        } else {
            let next_run =
                bytes.windows(SHORTEST_RUN).position(|window| window == [value; SHORTEST_RUN]);
            (Coding::Stored, next_run.unwrap_or(bytes.len()))
        };
        let section;
        (section, bytes) = bytes.split_at(len);
        write_uncoded(coding, section, body);
    }
}

fn run_len(bytes: &[u8], value: u8) -> usize {
    const STEP: usize = 32;
    let whole =
        STEP * bytes.as_chunks().0.iter().take_while(|&&chunk| chunk == [value; STEP]).count();
    whole + bytes[whole..].iter().take_while(|&&byte| byte == value).count()
}

pub fn write_uncoded(coding: Coding, bytes: &[u8], body: &mut BodyWriter) {
    let payload = if coding == Coding::Run { &bytes[..1] } else { bytes };
    let extent = body.claim(bytes.len(), payload);
    body.header(|out| {
        SectionHeader { coding, source: None, pad_bits: 0, extent }.write_fields(out)
    });
    body.payload(payload);
}
