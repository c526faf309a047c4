//! Any bytes, under any settings, come back whole and by range. The first four choose the settings.
#![no_main]

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use huff::Filter::*;
use huff::{Base, Decoder, Encoder, FrameHeader, Mode, Options, Table};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [filter, flags, stretch, level, ref seed @ ..] = *input else {
        return;
    };
    let flag = |bit: u8| flags >> bit & 1 == 1;
    let filters = [
        Auto, Auto, Auto, None, Planes2, Planes3, Planes4, Planes8, Delta8, Delta16, Delta32,
        Delta64, Rotate16, Rotate32, Rotate64,
    ];
    let modes = [Mode::Blocks, Mode::Blocks, Mode::Classic, Mode::Adaptive];
    let mut options = Options::new()
        .filter(filters[usize::from(filter) % filters.len()])
        .mode(modes[usize::from(flags % 4)])
        .level(level % 10)
        .extreme(level % 10 == 9 && filter % 2 == 0);
    if flag(3) {
        options = options.table(if flag(4) {
            Table::english()
        } else {
            Table::train([&seed[..seed.len() / 2]]).unwrap()
        });
    }
    // Repeating the seed, or each of its bytes, reaches sizes that need samples, chunks and spans.
    let times = (1 << stretch.saturating_sub(245)).min(1 + 150_000 / seed.len().max(1));
    let shape = |kind: u8, times: usize| match kind % 5 {
        0 => seed.iter().flat_map(|&byte| std::iter::repeat_n(byte, times)).collect(),
        1 if flag(6) => program(seed, times, flag(7)),
        1 => seed.repeat(times),
        4 => table(seed, times, 1 + usize::from(level / 10) % 8),
        kind => records(seed, times, 1 + usize::from(level / 10), kind == 3),
    };
    let kind = if filter >= 128 { 4 } else { 2 * u8::from(flag(2)) + u8::from(flag(5)) };
    let mut original = shape(kind, times);
    // One input in 128 goes on for several blocks, in parts whose shapes call for other models.
    if stretch / 2 == 100 && modes[usize::from(flags % 4)] == Mode::Blocks {
        let len = if level % 10 < 2 { 1_200_000 } else { 2_300_000 };
        for (&byte, kind) in seed.iter().cycle().take(40).zip(kind..) {
            original.extend(shape(kind, 1 + 1000 * (60 + usize::from(byte)) / seed.len()));
            if original.len() > len {
                break;
            }
        }
    }

    // The base is the original with the seed's bytes cut in or added here and there.
    if stretch % 4 == 1 {
        let mut old = original.clone();
        for edit in seed.as_chunks::<3>().0.iter().take(usize::from(level / 10)) {
            let at = old.len() * usize::from(edit[0]) / 256;
            match usize::from(edit[1] % 16) {
                0 => drop(old.splice(at..at, seed.iter().copied().take(edit[2].into()))),
                step => old[at..]
                    .iter_mut()
                    .step_by(step)
                    .take(9 * usize::from(edit[2]))
                    .for_each(|byte| *byte ^= 1),
            }
        }
        // A base that starts as a .huf file does would stand for its contents.
        options = options.base(Base::new([b"v1", &old[..]].concat()).unwrap());
    }
    if stretch % 8 < 2 {
        options = options.long_window(1 << (stretch / 8));
    }
    let is_flushed = stretch % 4 == 2;

    let name = seed.get(..9).filter(|_| flag(6)).map(<[u8]>::to_vec);
    let mut header = FrameHeader::default();
    (header.is_folder, header.name) = (flag(7), name);
    let mut encoder = Encoder::with_header(Vec::new(), &header, &options).unwrap();
    let mut rest = &original[..];
    for &len in seed.iter().filter(|_| is_flushed).take(300) {
        let piece = rest.split_off(..rest.len().min(usize::from(len) << (len % 8))).unwrap();
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.copy_from(rest).unwrap();
    let packed = encoder.finish().unwrap();
    assert!(huff::decompress(&packed, &options).unwrap() == original);
    let name_len = header.name.as_ref().map_or(0, |name| 1 + name.len());
    assert!(
        is_flushed
            || packed.len() <= huff::max_compressed_size(original.len(), &options) + name_len
    );

    let mut decoder = Decoder::new(Cursor::new(packed), &options).unwrap();
    let read = decoder.header().unwrap();
    assert_eq!((read.is_folder, read.name), (header.is_folder, header.name));
    let (start, mut rest) = (original.len() / 3, Vec::new());
    decoder.seek(SeekFrom::Start(start as u64)).unwrap();
    decoder.read_to_end(&mut rest).unwrap();
    assert!(rest == original[start..]);
});

/// Numbers of `record_len` bytes that move by the bytes of `seed`, or floats that do. A fuzzer would
/// seldom come upon anything smooth enough to be taken for records.
fn records(seed: &[u8], times: usize, record_len: usize, as_decimals: bool) -> Vec<u8> {
    let (mut bytes, mut value) = (Vec::new(), 0i64);
    for (index, &step) in seed.iter().cycle().take(seed.len() * times / 4 + seed.len()).enumerate()
    {
        value += i64::from(step as i8) + (index % 3) as i64;
        let word = match step {
            128 => value as u64 | 0x7FF0 << 48,
            _ if as_decimals => (value as f64 / 100.0).to_bits(),
            _ => value as u64,
        };
        bytes.extend(word.to_le_bytes().iter().cycle().take(record_len));
    }
    bytes.truncate(200_000);
    bytes
}

/// Rows of `width` numbers that move by the bytes of `seed`. Its higher bytes spoil their cells.
fn table(seed: &[u8], times: usize, width: usize) -> Vec<u8> {
    let (mut text, mut values) = (Vec::new(), vec![0i64; width]);
    let separator = b",\t; "[seed.len() % 4];
    for (index, &step) in seed.iter().cycle().take(seed.len() * times / 8 + seed.len()).enumerate()
    {
        let (column, value) = (index % width, &mut values[index % width]);
        *value += i64::from(step) - 100 + (index % 7) as i64;
        let cell = match column % 4 {
            0 => format!("{value}"),
            1 => format!("{}", *value as f64 / 1000.0),
            2 => format!("x{:02}:{:02}", value.unsigned_abs() / 60, value.unsigned_abs() % 60),
            _ => format!("{:.17}", *value as f64 / 7.0),
        };
        text.extend(cell.bytes());
        if step >= 240 {
            let at = text.len() - usize::from(step % 4).min(cell.len());
            text.splice(at..at, seed[index % seed.len()..].iter().copied().skip(1).take(3));
        }
        text.push(if column + 1 == width { b'\n' } else { separator });
    }
    text.truncate(200_000);
    text
}

/// Pieces of `seed` between calls to the targets that its bytes name.
fn program(seed: &[u8], times: usize, is_arm: bool) -> Vec<u8> {
    let mut code = Vec::new();
    for piece in seed.chunks(12).cycle().take(100 + seed.len() * times / 17) {
        let distance = (u32::from(piece[0]) << 10).wrapping_sub(code.len() as u32);
        match is_arm {
            true => code.extend((0x9400_0000 | distance >> 2 & 0x03FF_FFFF).to_le_bytes()),
            false => code.extend([0xE8].into_iter().chain(distance.to_le_bytes())),
        }
        code.extend(piece);
    }
    code
}
