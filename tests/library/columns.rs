//! Tables and logs: what the model of columns gains on them, and that any text comes back.

use fastrand::Rng;
use huff::Options;

use crate::samples::{self, MIB};
use crate::{round_trip, size_at};

/// Whether a level writes the first span of `original` as columns. It must come back.
fn starts_with_columns(original: &[u8], level: u8) -> bool {
    let packed = round_trip(original, &Options::new().level(level));
    // The frame header, the block's kind and three varints come before the span's model.
    let mut fields = packed[6..].split_inclusive(|&byte| byte < 0x80);
    fields.next() == Some(b"L") && fields.nth(3).is_some_and(|span| span[0] & 0x7F == 0x42)
}

fn lines(count: usize, line: impl FnMut(usize) -> String) -> Vec<u8> {
    (0..count).map(line).collect::<String>().into_bytes()
}

#[test]
fn tables_and_logs_are_found_from_level_3_on() {
    for original in [samples::table(500_000), samples::log(500_000)] {
        assert_eq!(
            [2, 3, 9].map(|level| starts_with_columns(&original, level)),
            [false, true, true]
        );
        assert!(size_at(&original, 3) < size_at(&original, 2) * 6 / 10);
    }
    for original in [samples::text(300_000), samples::pixels(300_000), samples::noise(300_000)] {
        assert!(!starts_with_columns(&original, 3));
    }
}

#[test]
fn a_sequence_nearly_vanishes() {
    let sequence = lines(300_000, |index| format!("{}\n", 5 + 3 * index));
    assert!(size_at(&sequence, 3) < 1000);
}

#[test]
fn a_table_is_as_small_however_it_was_saved() {
    let clean = String::from_utf8(samples::table(900_000)).unwrap();
    let quoted = |line: &str| format!("\"{}\"\n", line.replace(',', "\",\""));
    let mut random = Rng::with_seed(31);
    let mut rarely = |odd: &dyn Fn(&str) -> String| -> String {
        let lines = clean.split_inclusive('\n');
        lines.map(|line| if random.u8(..200) == 0 { odd(line) } else { line.to_owned() }).collect()
    };
    let variants = [
        ("CRLF", clean.replace('\n', "\r\n")),
        ("byte order mark", format!("\u{FEFF}{clean}")),
        ("title", format!("Readings, 2024\n\n{clean}")),
        ("tabs", clean.replace(',', "\t")),
        ("decimal commas", clean.replace(',', ";").replace('.', ",")),
        ("quoted", clean.lines().map(quoted).collect()),
        ("empty rows", rarely(&|line| format!("{line}\n,,,,,\n"))),
        ("missing values", rarely(&|line| format!("{},NaN\n", line.rsplit_once(',').unwrap().0))),
        ("ragged rows", rarely(&|line| format!("{}\n", line.rsplit_once(',').unwrap().0))),
    ];
    let most = size_at(clean.as_bytes(), 3) * 11 / 10;
    for (name, variant) in variants {
        let size = size_at(variant.as_bytes(), 3);
        assert!(size < most, "{name}: {size} against {most}");
    }
    let others = [samples::text(200_000), samples::noise(100_000), vec![0; 700]];
    let around = [&others.concat(), clean.as_bytes(), &others[2], &samples::weights(150_000, 2)];
    let size = size_at(&around.concat(), 3) - size_at(around[0], 3) - size_at(around[3], 3);
    assert!(size < most, "among other files: {size} against {most}");
}

#[test]
fn copies_of_a_table_are_left_to_matches() {
    let table = samples::table(300_000);
    assert!(size_at(&table.repeat(6), 3) < 2 * size_at(&table, 3));
}

#[test]
fn reads_are_a_table_of_four_lines() {
    let mut random = Rng::with_seed(32);
    let reads = lines(3000, |index| {
        let mut letters =
            |of: &[u8]| (0..75).map(|_| *random.choice(of).unwrap() as char).collect::<String>();
        let (bases, scores) = (letters(b"ACGT"), letters(b"@ABCFGHIIIII"));
        format!("@run7.{index} 1:{}:{}\n{bases}\n+\n{scores}\n", 1000 + 3 * index, random.u16(..))
    });
    assert!(size_at(&reads, 3) < size_at(&reads, 2) * 85 / 100);
}

/// Spellings that a careless reader would not give back as they were.
const ODD_CELLS: [&str; 24] = [
    "",
    "NaN",
    "-inf",
    "1e-05",
    "2.5E+10",
    "+3",
    "-0.0",
    "-0",
    "007",
    "-007.50",
    "1.",
    ".5",
    "-.5",
    "-",
    "--1",
    "1,234.5",
    "\"a\n1,2\"",
    "\"",
    "0x1F",
    "99999999999999999",
    "-9223372036854775808",
    "123456789012345678901234567890123456789.5",
    "0.00000000000000000001",
    "١٢٣",
];

/// The cells of one column, which keep to some kind.
fn any_column(random: &mut Rng) -> impl FnMut(&mut Rng) -> String + use<> {
    let (kind, places, reach) = (random.u8(..11), random.usize(..9), 1i64 << random.u32(..50));
    let (mut value, walks) = (random.i64(-reach..=reach), random.bool());
    move |random| {
        value = if walks { value + random.i64(-9..=30) } else { random.i64(-reach..=reach) };
        let (size, float) = (value.unsigned_abs(), value as f64 / 10f64.powi(places as i32));
        match kind {
            0 => format!("{value}"),
            1 => format!("{float}"),
            2 => format!("{float:.places$}"),
            3 => format!("{value:0places$}"),
            4 => format!("{float:+e}"),
            5 => format!("{}", float / 7.0),
            6 => format!(
                "{:02}:{:02}:{:02}.{:03}",
                size / 3600 % 24,
                size / 60 % 60,
                size % 60,
                size % 997
            ),
            7 => {
                format!("2024-{:02}-{:02}T{:02}:00:00Z", size / 700 % 12, size / 24 % 28, size % 24)
            }
            8 => format!("{}/{}/{}", size / 30 % 12, size % 30, 1990 + size / 360 % 40),
            9 => format!("10.0.{}.{} id={size:x}", size / 256 % 256, size % 256),
            _ => ["red", "green", "", "light blue", "grey 50"][size as usize % 5].to_owned(),
        }
    }
}

fn any_table(random: &mut Rng) -> Vec<u8> {
    let mut columns: Vec<_> = (0..random.usize(1..12)).map(|_| any_column(random)).collect();
    let separator =
        random.choice([",", ", ", "\t", ";", "|", " ", " took ", "\", \"key\": \""]).unwrap();
    let (rarity, line_end) =
        (random.choice([20, 200, 2000]).unwrap(), random.choice(["\n", "\r\n", "],["]).unwrap());
    let mut text = lines(1 << random.u32(7..12), |_| {
        let cells = columns.iter_mut().map(|column| match random.u32(..rarity) {
            0 => random.choice(ODD_CELLS).unwrap().to_owned(),
            _ => column(random),
        });
        cells.collect::<Vec<_>>().join(separator) + line_end
    });
    for _ in 0..text.len() / random.choice([200, 3000, usize::MAX]).unwrap() {
        let place = random.usize(..text.len());
        text[place] =
            if random.bool() { random.u8(..) } else { *random.choice(b"0019-.,\"\n").unwrap() };
    }
    // Some leave no byte free for a marker.
    if random.u8(..4) == 0 {
        let place = random.usize(..text.len());
        text.splice(place..place, 0..=u8::MAX);
    }
    text.split_off(random.usize(..20))
}

#[test]
fn damaged_tables_and_logs_come_back() {
    const CASES: u64 = 400;
    let in_columns =
        (0..CASES).filter(|&seed| starts_with_columns(&any_table(&mut Rng::with_seed(seed)), 4));
    assert!(in_columns.count() as u64 > CASES / 2);
}

#[test]
fn hostile_shapes_come_back() {
    let mut random = Rng::with_seed(33);
    let word = |index: usize| {
        [index, index / 26, index / 676].map(|part| char::from(b'a' + (part % 26) as u8))
    };
    let shapes = [
        ("one endless line", lines(300_000, |index| format!("{} ", 7 * index))),
        ("a million columns", lines(2, |_| "1,2,".repeat(500_000) + "\n")),
        (
            "thousands of columns",
            lines(100 * 3000, |index| {
                format!("{}{}", index / 90, if index % 3000 == 0 { '\n' } else { ',' })
            }),
        ),
        ("one endless number", lines(MIB, |_| random.digit(10).to_string())),
        (
            "a word for each number",
            lines(150_000, |index| format!("{}={index} ", String::from_iter(word(index)))),
        ),
        ("empty cells", lines(60_000, |index| format!("{},,,,,,,,,,,,,,,\n", index % 7))),
        ("huge cells", lines(40, |index| format!("{index},{}\n", "xy1".repeat(index * 1000)))),
        (
            "values that grow denser",
            [
                samples::log(200_000),
                lines(400_000, |_| format!("{},{}\n", random.u8(..9), random.u8(..9))),
            ]
            .concat(),
        ),
    ];
    for (name, original) in shapes {
        assert!(size_at(&original, 4) <= size_at(&original, 0), "{name}");
    }
}
