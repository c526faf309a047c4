//! Random valid spans of records, most of which the encoder would never write.

use fastrand::Rng;

use super::records::{
    ABOVE, BIG_ENDIAN, DECIMAL, NEIGHBOUR, Span, TAPS, run_section, stored_section,
};
use super::{assert_block_decodes, field, long, matches, pack, varint};
use crate::plain::section::Body;
use crate::plain::span::read_spans;

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn bit_or_zero(random: &mut Rng, bit: u8) -> u8 {
    pick(random, &[0, bit])
}

fn noise(random: &mut Rng, size: usize) -> Vec<u8> {
    (0..size).map(|_| random.u8(..)).collect()
}

/// Bytes up to `max`, at times with repeats for a stream of matches to find.
fn bytes_up_to(random: &mut Rng, max: u8, size: usize) -> Vec<u8> {
    let range = match random.u8(..5) {
        0 => 0..=max.min(7),
        1 => max - 3..=max,
        2 => 0..=random.u8(..=max),
        _ => 0..=max,
    };
    let repeats = random.bool();
    let mut bytes = Vec::new();
    while bytes.len() < size {
        bytes.push(random.u8(range.clone()));
        if repeats && random.u8(..8) == 0 {
            let offset = random.usize(1..=bytes.len().min(8));
            for _ in 0..pick(random, &[3, 4, 20, 300]) {
                bytes.push(bytes[bytes.len() - offset]);
            }
        }
    }
    bytes.truncate(size);
    bytes
}

fn sections(random: &mut Rng, mut bytes: &[u8]) -> Vec<u8> {
    let mut sections = Vec::new();
    while !bytes.is_empty() {
        let size = if random.bool() { bytes.len() } else { random.usize(1..=bytes.len()) };
        let (section, rest) = bytes.split_at(size);
        let is_run = section.iter().all(|&byte| byte == section[0]);
        sections.extend(if is_run {
            run_section(section[0], size)
        } else {
            stored_section(section)
        });
        bytes = rest;
    }
    sections
}

fn sorted_sections(random: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let (bundles, rest) = bytes.as_chunks::<32>();
    let keys = bytes_up_to(random, 255, bundles.len());
    let steps = keys.iter().zip([0].iter().chain(&keys)).map(|(key, before)| {
        let step = key.wrapping_sub(*before) as i8;
        ((step << 1) ^ (step >> 7)) as u8
    });
    let mut keyed: Vec<_> = keys.iter().zip(bundles).collect();
    keyed.sort_by_key(|&(key, _)| key);
    let sorted: Vec<u8> =
        keyed.into_iter().flat_map(|(_, bundle)| bundle).chain(rest).copied().collect();
    [sections(random, &steps.collect::<Vec<_>>()), sections(random, &sorted)].concat()
}

/// `None` if no match turns up, as this form needs one.
fn matched_stream(random: &mut Rng, bytes: &[u8]) -> Option<Vec<u8>> {
    let (mut span, mut done, mut place) = (matches::span(), 0, 1);
    while place < bytes.len() {
        let offset = random.usize(1..=place.min(8));
        let pairs = bytes[place..].iter().zip(&bytes[place - offset..]);
        let length = pairs.take_while(|(byte, earlier)| byte == earlier).count();
        if length >= 3 {
            span = span.copy(&bytes[done..place], length, offset);
            done = place + length;
        }
        place = done.max(place + 1);
    }
    (done > 0).then(|| span.literals(&bytes[done..]).stream())
}

fn stream(random: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let size = varint(bytes.len() as u64);
    match random.u8(..3) {
        0 => [vec![1], size, sorted_sections(random, bytes)].concat(),
        form => (form == 1)
            .then(|| matched_stream(random, bytes))
            .flatten()
            .unwrap_or_else(|| [vec![0], size, sections(random, bytes)].concat()),
    }
}

fn raw_bits(random: &mut Rng, classes: &[u8]) -> Vec<u8> {
    // All ones or all zeros give the ends of a class, and with the top class the extreme integers.
    let has_extremes = random.bool();
    let mut bits = String::new();
    for class in classes {
        let any = random.usize(..);
        let value = if has_extremes { pick(random, &[0, 1, !0, !1, any]) } else { any };
        bits += &field(value, u32::from(class / 4).saturating_sub(1));
    }
    pack(&bits)
}

fn taps(random: &mut Rng) -> Vec<u8> {
    let style = random.u8(..5);
    let tap = |_| match style {
        0 => i16::MIN,
        1 => pick(random, &[i16::MIN, i16::MAX]),
        2 => pick(random, &[0, 0, 1, -1, 2048, -2048, 4096]),
        3 => random.i16(-500..500),
        _ => random.i16(..),
    };
    (0..8).map(tap).flat_map(i16::to_le_bytes).collect()
}

fn corrections(random: &mut Rng, count: usize) -> Vec<u8> {
    let mut corrections = bytes_up_to(random, 255, count);
    if let Some(first) = corrections.iter_mut().find(|correction| **correction >= 254) {
        *first = 255;
    }
    corrections
}

fn add_field(random: &mut Rng, span: &mut Span, width: u8, has_neighbour: bool) {
    let count = span.records as usize;
    let decimal = if width >= 4 { bit_or_zero(random, DECIMAL) } else { 0 };
    let mut predictor = 0;
    // Some fields go without, so that the extreme numbers reach the later steps as they are.
    if random.u8(..5) > 0 {
        predictor = random.u8(..4);
        let bits =
            [(NEIGHBOUR, has_neighbour), (ABOVE, span.row > 0), (TAPS, matches!(width, 2..=4))];
        for (bit, is_allowed) in bits {
            predictor |= if is_allowed { bit_or_zero(random, bit) } else { 0 };
        }
    }
    let shift = if random.bool() { 0 } else { random.u8(..8 * width) };
    let mut header = vec![width | decimal | bit_or_zero(random, BIG_ENDIAN), predictor, shift];

    let mut streams = Vec::new();
    if width == 1 {
        streams.push(bytes_up_to(random, 255, count));
    } else {
        let classes = bytes_up_to(random, (32 * usize::from(width) - 5) as u8, count);
        let bits = raw_bits(random, &classes);
        streams.extend([classes, bits]);
    }
    if decimal != 0 {
        header.push(random.u8(..=22));
        let corrections = corrections(random, count);
        let exception_count = corrections.iter().filter(|&&correction| correction == 255).count();
        streams.extend([corrections, noise(random, usize::from(width) * exception_count)]);
    }
    if predictor & TAPS != 0 {
        header.extend(taps(random));
    }
    span.fields.push(header);
    span.streams.extend(streams.iter().map(|bytes| stream(random, bytes)));
}

/// Returns the bytes of padding in all.
fn add_rows(random: &mut Rng, span: &mut Span) -> usize {
    let padding = pick(random, &[0, 0, 0, 1, 2, 3, 40, 255]);
    let longest = (65_536 - u64::from(padding)) / span.record_length as u64;
    let bound = pick(random, &[1, 4, 70, span.records, longest]);
    span.row = random.u64(1..=bound.min(longest));
    // Much padding between short rows could pass the span's limit.
    if padding == 0 || span.records / span.row * u64::from(padding) > 100_000 {
        return 0;
    }
    span.padding = padding;
    span.first_row = if random.bool() { span.row } else { random.u64(1..=span.row) };
    let gaps = (span.first_row..span.records).step_by(span.row as usize).count();
    let bytes = bytes_up_to(random, 255, gaps * usize::from(padding));
    span.streams.push(stream(random, &bytes));
    bytes.len()
}

/// A span whose records take at most `room` bytes, or that has just one.
fn span(random: &mut Rng, room: usize) -> Span {
    let any_length = random.usize(1..=256);
    let record_length = pick(random, &[1, 2, 3, 4, 6, 8, 12, 16, 24, 256, any_length, any_length]);
    let records = random.usize(1..=(room / record_length).max(1));
    let mut span = Span { record_length, records: records as u64, ..Span::default() };

    let padding_size = if random.u8(..3) > 0 { add_rows(random, &mut span) } else { 0 };
    let [lead, tail] = [(); 2].map(|()| pick(random, &[0, 0, 1, 7, 300]));
    span.lead = lead as u64;
    span.raw_bytes = noise(random, lead + tail);
    span.size = lead + records * record_length + padding_size + tail;

    // Records of one width are what a decoder is likeliest to have a path of its own for.
    let is_uniform = random.bool();
    let (mut rest, mut before) = (record_length, 0);
    while rest > 0 {
        let repeats = before > 0 && usize::from(before) <= rest && (is_uniform || random.bool());
        let width = if repeats { before } else { pick(random, &[1, 2, 3, 4, 8]) };
        if usize::from(width) <= rest {
            add_field(random, &mut span, width, width == before);
            (rest, before) = (rest - usize::from(width), width);
        }
    }
    span
}

fn assert_decoders_agree(seeds: std::ops::Range<u64>, rooms: &[usize]) {
    for seed in seeds {
        let random = &mut Rng::with_seed(seed);
        // A second span shows up anything that a decoder keeps from the first.
        let count = pick(random, &[1, 1, 2]);
        let (mut spans, mut size) = (Vec::new(), 0);
        for nth in 1..=count {
            let room = pick(random, rooms);
            let span = span(random, room);
            size += span.size;
            spans.push(span.written(nth == count));
        }
        let name = format!("seed {seed}");
        let body = long(&[], &spans).body;
        let original = read_spans(&mut Body::new(&body, None), size, true).expect(&name);
        assert_block_decodes(&name, long(&original, &spans));
    }
}

#[test]
fn the_decoders_agree_on_small_spans() {
    assert_decoders_agree(0..4000, &[16, 300, 2000, 10_000]);
}

#[test]
fn the_decoders_agree_on_large_spans() {
    assert_decoders_agree(4000..4060, &[100_000, 900_000]);
}
