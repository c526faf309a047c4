//! Seeded inputs of the kinds that huff meets.
#![allow(dead_code, reason = "each test crate uses its own share")]

use std::path::{Path, PathBuf};

use fastrand::Rng;

pub const MIB: usize = 1 << 20;
/// The size of a block at level 0, and of a stored one.
pub const BLOCK: usize = MIB / 2;
pub const STORY: &[u8] = include_bytes!("../../testdata/samples/story.txt");

pub fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

pub fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

/// The story's words in random order.
pub fn text(len: usize) -> Vec<u8> {
    let words: Vec<&[u8]> = STORY.split_inclusive(u8::is_ascii_whitespace).collect();
    let mut random = Rng::with_seed(len as u64);
    std::iter::repeat_with(|| words[random.usize(..words.len())])
        .flatten()
        .copied()
        .take(len)
        .collect()
}

/// Lines that differ in a few fields.
pub fn log(len: usize) -> Vec<u8> {
    let (mut random, mut time) = (Rng::with_seed(13), 1_700_000_000_000_u64);
    let lines = std::iter::repeat_with(|| {
        time += random.u64(..900);
        let (host, bytes) = (random.u8(..12), random.u32(..90_000) >> random.u32(..9));
        let event = ["served a block", "received a block from its peer", "verified the checksum"];
        format!(
            "{time} INFO store-{host}.example.org: {}, size={bytes}\n",
            event[random.usize(..3)]
        )
    });
    lines.flat_map(String::into_bytes).take(len).collect()
}

/// Exactly `distinct` byte values, if `len` allows, and low ones more often.
pub fn skewed(len: usize, distinct: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(len as u64);
    let mut draw = |at| {
        if at < distinct { at } else { random.usize(..distinct) >> random.u32(..6) }
    };
    (0..len).map(|at| draw(at) as u8).collect()
}

/// Byte `n` occurs as often as the `n`-th Fibonacci number, which makes the deepest tree there is.
pub fn fibonacci(distinct: u8) -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    (0..distinct)
        .zip(counts)
        .flat_map(|(byte, (count, _))| std::iter::repeat_n(byte, count))
        .collect()
}

/// Roughly normal, around zero.
pub fn bell(random: &mut Rng) -> f64 {
    (0..6).map(|_| random.f64() - 0.5).sum()
}

/// Model weights: the top `width` bytes of each float32.
pub fn weights(len: usize, width: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(5);
    let floats = std::iter::repeat_with(|| (bell(&mut random) as f32 / 30.0).to_le_bytes());
    floats.flat_map(|bytes| bytes.into_iter().skip(4 - width)).take(len).collect()
}

/// Integers of `width` bytes that wander by about `step` at a time.
pub fn walk(len: usize, width: usize, step: f64) -> Vec<u8> {
    let (mut random, mut value) = (Rng::with_seed(6), 0x1234_5678_9ABC_i64);
    let values = std::iter::repeat_with(|| {
        value += (bell(&mut random) * step) as i64;
        value.to_le_bytes().into_iter().take(width)
    });
    values.flatten().take(len).collect()
}

/// Three channels that each wander.
pub fn pixels(len: usize) -> Vec<u8> {
    let (mut random, mut pixel) = (Rng::with_seed(7), [10u8, 120, 200]);
    let pixels = std::iter::repeat_with(|| {
        pixel = pixel.map(|channel| channel.wrapping_add_signed((bell(&mut random) * 6.0) as i8));
        pixel
    });
    pixels.flatten().take(len).collect()
}

/// Records of a price in float64, and a big-endian count that grows steadily.
pub fn prices(records: usize) -> Vec<u8> {
    let (mut random, mut cents, mut step, mut count) = (Rng::with_seed(8), 1_000_000, 70_000, 0u32);
    let record = |_| {
        cents += random.i32(-20..=20);
        step = (step + random.i32(-90..=90)).clamp(1000, 200_000);
        count = count.wrapping_add_signed(step);
        [&(f64::from(cents) / 100.0).to_le_bytes()[..], &count.to_be_bytes()].concat()
    };
    (0..records).flat_map(record).collect()
}

/// A stretch of each kind.
pub fn mixed(len: usize) -> Vec<u8> {
    let part = len / 6 + 1;
    let parts = [
        text(part),
        weights(part, 4),
        vec![0; part],
        walk(part, 2, 300.0),
        noise(part),
        pixels(part),
    ];
    parts.concat()[..len].to_vec()
}

/// Runs of zeros of up to `longest` bytes, with `between` other bytes at most between two.
pub fn zero_runs(len: usize, longest: usize, between: usize) -> Vec<u8> {
    let (mut random, mut bytes) = (Rng::with_seed(9), Vec::new());
    while bytes.len() < len {
        bytes.resize(bytes.len() + random.usize(1..=longest), 0);
        let others = random.usize(1..=between);
        bytes.extend(std::iter::repeat_with(|| random.u8(1..)).take(others));
    }
    bytes.truncate(len);
    bytes
}

/// JSON lines that are half made of hex digests.
pub fn digests(len: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(10);
    let lines = (0..).map(|id| {
        let (high, low, size) = (random.u128(..), random.u128(..), random.u32(..1_000_000));
        format!("{{\"id\": {id}, \"sha256\": \"{high:032x}{low:032x}\", \"size\": {size}}}\n")
    });
    lines.flat_map(String::into_bytes).take(len).collect()
}

/// Integers of `width` bytes that count up by `step`.
pub fn counter(len: usize, width: usize, step: u64) -> Vec<u8> {
    (0u64..).flat_map(|n| (n * step).to_le_bytes().into_iter().take(width)).take(len).collect()
}

/// A capture of a few flows: headers with times and counts, and payloads of text, noise or nothing.
pub fn packets(len: usize) -> Vec<u8> {
    let (mut random, mut bytes, mut time) = (Rng::with_seed(11), Vec::new(), 1u64 << 50);
    let (words, mut sent) = (text(50_000), [0u32; 6].map(|_| random.u32(..)));
    while bytes.len() < len {
        let (flow, start, size) =
            (random.usize(..6), random.usize(..49_000), random.usize(40..900));
        let payload = match random.u8(..8) {
            0 => std::iter::repeat_with(|| random.u8(..)).take(size).collect(),
            1..4 => Vec::new(),
            _ => words[start..start + size].to_vec(),
        };
        (time, sent[flow]) = (time + random.u64(..600), sent[flow].wrapping_add(size as u32));
        bytes.extend(time.to_le_bytes());
        bytes.extend((payload.len() as u32).to_le_bytes().repeat(2));
        bytes.extend(b"\0\x1b\x21\x3a\x4f\x01\0\x50\x56\x9a\x11\x22\x08\0\x45\0\x40\x06");
        bytes.extend([random.u8(..), random.u8(..), 10, 0, 0, flow as u8, 10, 0, 1, 1, 1, 187]);
        bytes.extend(sent[flow].to_be_bytes());
        bytes.extend(payload);
    }
    bytes.truncate(len);
    bytes
}

/// Whole lines of CSV: times, places, and what was measured there.
pub fn table(len: usize) -> Vec<u8> {
    const PLACES: [&str; 5] = ["Oslo,NO", "Lyon,FR", "Porto,PT", "Nantes,FR", "Bergen,NO"];
    let (mut random, mut text) =
        (Rng::with_seed(12), "time,town,country,hpa,change,count\n".to_owned());
    let (mut time, mut pressure) = (0, 101_325);
    loop {
        let change = random.i32(-40..=40);
        (time, pressure) = (time + random.u32(1..9), pressure + change);
        let (day, hour, minute, second) =
            (1 + time / 86_400, time / 3600 % 24, time / 60 % 60, time % 60);
        let (place, count) = (random.choice(PLACES).unwrap(), 25 * random.u32(..400));
        let [pressure, change] = [pressure, change].map(|hundredths| f64::from(hundredths) / 100.0);
        let line = format!(
            "2024-03-{day:02} {hour:02}:{minute:02}:{second:02},{place},{pressure},{change:.2},{count}\n"
        );
        if text.len() + line.len() > len {
            return text.into_bytes();
        }
        text += &line;
    }
}

/// `bytes` with `count` short stretches inserted, deleted or replaced.
pub fn edited(bytes: &[u8], count: usize) -> Vec<u8> {
    let (mut random, mut bytes) = (Rng::with_seed(count as u64), bytes.to_vec());
    for _ in 0..count {
        let (start, [gone, new]) =
            (random.usize(..bytes.len()), [0; 2].map(|_| random.usize(..40)));
        let from = random.usize(..STORY.len() - new);
        bytes.splice(start..bytes.len().min(start + gone), STORY[from..from + new].iter().copied());
    }
    bytes
}

/// How floats are stored.
#[derive(Clone, Copy, Debug)]
pub enum Float {
    Brain16,
    Half,
    Single,
    Double,
}

/// A tensor of `count` weights. With the same `seed` they are the same but for a `drift`.
pub fn tensor(seed: u64, count: usize, kind: Float, drift: f64) -> Vec<u8> {
    let (mut random, mut steps) = (Rng::with_seed(seed), Rng::with_seed(!seed));
    let weights = std::iter::repeat_with(|| (bell(&mut random) + drift * bell(&mut steps)) / 30.0);
    let bytes_of = |weight: f64| match (kind, (weight as f32).to_bits()) {
        (Float::Brain16, bits) => bits.to_le_bytes()[2..].to_vec(),
        (Float::Half, bits) => {
            let magnitude = (bits << 1 >> 14).saturating_sub((127 - 15) << 10);
            ((bits >> 31 << 15 | magnitude) as u16).to_le_bytes().to_vec()
        }
        (Float::Single, bits) => bits.to_le_bytes().to_vec(),
        (Float::Double, _) => weight.to_le_bytes().to_vec(),
    };
    weights.take(count).flat_map(bytes_of).collect()
}

/// Machine code that calls a few hundred functions, and loads as many addresses.
pub fn program(len: usize, is_arm: bool) -> Vec<u8> {
    let (mut random, mut code) = (Rng::with_seed(14), Vec::new());
    let targets = Vec::from_iter((0..300).map(|_| random.u32(..1 << 20) * 4));
    let others = Vec::from_iter((0..200).map(|_| random.u32(..) & 0x0F7F_7F7F));
    while code.len() < len {
        let (target, here) = (targets[random.usize(..300) >> random.u32(..4)], code.len() as u32);
        let pages = (target >> 12).wrapping_sub(here >> 12);
        let (opcode, word): (&[u8], _) = match (random.u8(..12), is_arm) {
            (0, false) => (&[0xE8], target.wrapping_sub(here + 5)),
            (1, false) => (&[0x48, 0x8D, 0x3D], target.wrapping_sub(here + 7)),
            (0, true) => (&[], 0x9400_0000 | target.wrapping_sub(here) >> 2 & 0x03FF_FFFF),
            (1, true) => (&[], 0x9000_0000 | (pages & 3) << 29 | (pages & 0x001F_FFFC) << 3),
            _ => (&[], others[random.usize(..200) >> random.u32(..5)]),
        };
        code.extend([opcode, &word.to_le_bytes()].concat());
    }
    code.truncate(len);
    code
}
