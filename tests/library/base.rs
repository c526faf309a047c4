//! Files that are stored against a base.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use huff::{Base, Decoder, Encoder, Error, Mode, Options, RangeReader, ReadAt};

use crate::samples::{self, Float, MIB, tensor};
use crate::{assert_damage_is_named, plain, salvaged};

fn against(old: &[u8]) -> Options {
    Options::new().base(Base::from_slice(old).unwrap())
}

/// Compresses, and checks that both decoders give `new` back.
#[track_caller]
fn round_trip(old: &[u8], new: &[u8], level: u8) -> Vec<u8> {
    let options = against(old).level(level);
    let packed = huff::compress(new, &options).unwrap();
    assert!(packed.len() <= huff::max_compressed_size(new.len(), &options));
    assert!(huff::decompress(&packed, &options).unwrap() == new);
    assert!(plain::decode_against(Some(old), &packed, None, new.len()).unwrap() == new);
    packed
}

fn size_alone(bytes: &[u8], level: u8) -> usize {
    huff::compress(bytes, &Options::new().level(level)).unwrap().len()
}

#[test]
fn a_fine_tune_gains_whatever_the_order_and_place_of_its_tensors() {
    let kinds = [(Float::Brain16, 55), (Float::Half, 65), (Float::Single, 85), (Float::Double, 92)];
    for (kind, per_cent) in kinds {
        let part = |seed: u64, drift| tensor(seed, 20_000 + 7001 * seed as usize, kind, drift);
        let old =
            [samples::text(1234), part(1, 0.0), part(2, 0.0), part(3, 0.0), part(4, 0.0)].concat();
        let new =
            [samples::log(777), part(4, 0.01), part(1, 0.01), vec![7], part(3, 0.01), part(0, 0.0)]
                .concat();
        let (size, fresh) = (round_trip(&old, &new, 3).len(), size_alone(&part(0, 0.0), 3));
        let alone = size_alone(&new, 3);
        assert!(100 * (size - fresh) < per_cent * (alone - fresh), "{kind:?}: {size} of {alone}");
    }
}

#[test]
fn a_step_that_moves_few_weights_costs_about_their_entropy() {
    let (old, mut random) = (tensor(1, 600_000, Float::Brain16, 0.0), fastrand::Rng::with_seed(1));
    let mut new = old.clone();
    for word in
        new.as_chunks_mut::<2>().0.iter_mut().filter(|_| random.u8(..50) == 0).collect::<Vec<_>>()
    {
        *word = u16::from_le_bytes(*word)
            .wrapping_add_signed(random.choice([1, -1]).unwrap())
            .to_le_bytes();
    }
    assert!(round_trip(&old, &new, 3).len() < new.len() * 12 / 1000);
}

#[test]
fn floats_that_are_odd_pruned_or_short_of_bits_come_back() {
    let odd = [f32::NAN, -0.0, f32::INFINITY, -f32::MIN_POSITIVE / 4.0, f32::MIN, -f32::NAN];
    let changed = |drift, change: &dyn Fn(usize, u32) -> u32| -> Vec<u8> {
        let floats = tensor(1, 40_000, Float::Single, drift);
        let words = floats.as_chunks().0.iter().enumerate();
        words
            .flat_map(|(place, word)| change(place, u32::from_le_bytes(*word)).to_le_bytes())
            .collect()
    };
    let with_odd = |step: usize| {
        move |place: usize, bits| {
            if place.is_multiple_of(step) { odd[place % 6].to_bits() } else { bits }
        }
    };
    let pruned = |place: usize, bits| if place.count_ones().is_multiple_of(3) { 0 } else { bits };
    let shortened = |_, bits| bits & 0xFFFF_0000;
    for (old, new) in [
        (changed(0.0, &with_odd(97)), changed(0.001, &with_odd(101))),
        (changed(0.0, &pruned), changed(0.001, &pruned)),
        (changed(0.0, &shortened), changed(0.001, &shortened)),
    ] {
        assert!(round_trip(&old, &new, 3).len() < size_alone(&new, 3) * 4 / 5);
    }
}

#[test]
fn an_added_line_costs_under_200_bytes_a_block() {
    for old in [samples::text(3 * MIB), samples::log(3 * MIB), samples::mixed(3 * MIB)] {
        let new = [&old[..5000], b"a line that is new\n", &old[5000..]].concat();
        let size = round_trip(&old, &new, 3).len();
        assert!(size < 2 * 200, "{size}");
    }
}

#[test]
fn edits_cost_little_at_every_level() {
    let old = [samples::text(200_000), samples::packets(400_000), samples::table(100_000)].concat();
    let new = samples::edited(&old, 300);
    for level in [0, 1, 3, 6, 9] {
        let size = round_trip(&old, &new, level).len();
        assert!(size < 300 * 35, "level {level}: {size}");
    }
}

#[test]
fn an_unrelated_base_costs_only_its_size_in_the_header() {
    let kinds = |len| {
        let sparse = samples::zero_runs(len, 300, 3);
        [
            samples::text(len),
            samples::log(len),
            samples::pixels(len),
            sparse,
            tensor(len as u64, len / 4, Float::Single, 0.0),
        ]
    };
    for (index, new) in kinds(120_000).iter().enumerate() {
        for old in kinds(90_001).iter().chain([&Vec::new()]) {
            assert!(round_trip(old, new, 3).len() <= size_alone(new, 3) + 4, "{index}");
        }
    }
}

#[test]
fn short_files_and_bases_come_back() {
    let text = samples::text(700);
    for len in (0..140).chain([511, 512, 513]) {
        round_trip(&text[..len], &text[..300], 3);
        round_trip(&text, &text[len / 2..len], 3);
        let floats = [0.0, 0.001].map(|drift| tensor(1, 300, Float::Single, drift));
        round_trip(&floats[0][..1200 - len], &floats[1][..600 + len], 3);
    }
}

fn large_pair() -> (Vec<u8>, Vec<u8>) {
    let (floats, text) = (|drift| tensor(1, MIB, Float::Single, drift), samples::text(MIB));
    ([floats(0.0), text.clone()].concat(), [samples::edited(&text, 50), floats(0.01)].concat())
}

#[test]
fn the_bytes_are_the_same_for_any_route_and_any_form_of_the_base() {
    let (old, new) = large_pair();
    let packed = round_trip(&old, &new, 3);
    let compressed = |options: Options| Base::new(huff::compress(&old, &options).unwrap());
    let bases = [
        Base::from_reader(Cursor::new(old.clone())),
        compressed(Options::new().level(1)),
        compressed(Options::new().long(true)),
        compressed(Options::new().mode(Mode::Classic)),
    ];
    for (threads, base) in (1..).zip(bases) {
        let options = Options::new().base(base.unwrap()).threads(threads);
        let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
        encoder.copy_from(&new[..]).unwrap();
        assert!(encoder.finish().unwrap() == packed, "{threads}");
        assert!(huff::decompress(&packed, &options).unwrap() == new, "{threads}");
    }
}

/// Counts the bytes that are read, and has no more than `left` says.
struct Watched {
    bytes: Vec<u8>,
    read: Arc<AtomicU64>,
    left: Arc<AtomicU64>,
}

impl ReadAt for Watched {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let count =
            self.bytes[..self.left.load(Ordering::Relaxed) as usize].read_at(buffer, offset)?;
        self.read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }

    fn size(&self) -> io::Result<u64> {
        self.bytes.size()
    }
}

#[test]
fn a_range_reads_only_its_part_of_the_base_and_a_base_that_shrinks_is_an_error() {
    let (old, new) = large_pair();
    let (read, left) = (Arc::new(AtomicU64::new(0)), Arc::new(AtomicU64::new(old.len() as u64)));
    let packed = huff::compress(&new, &against(&old)).unwrap();
    let watched = Watched { bytes: old, read: read.clone(), left: left.clone() };
    let options = Options::new().base(Base::new(watched).unwrap());
    let mut bytes = [0; 100];
    RangeReader::new(&packed, &options).read_at(&mut bytes, 3 * MIB as u64).unwrap();
    assert!(bytes == new[3 * MIB..][..100] && read.load(Ordering::Relaxed) < 2 * MIB as u64 + 99);

    left.store(3 * MIB as u64, Ordering::Relaxed);
    for outcome in [huff::decompress(&packed, &options), huff::compress(&new, &options)] {
        let error = outcome.unwrap_err();
        assert!(matches!(error, Error::BadBase { .. }) && error.to_string().contains("shrank"));
    }
}

#[test]
fn a_missing_or_wrong_base_is_told_from_damage() {
    let old = [samples::text(900), tensor(1, 200, Float::Single, 0.0)].concat();
    let new = [samples::edited(&old[..900], 3), tensor(1, 200, Float::Single, 1e-6)].concat();
    let options = Options::new().base(Base::from_slice(&old).unwrap().named(b"v1.bin"));
    let packed = huff::compress(&new, &options).unwrap();
    assert_damage_is_named(&packed, &options);

    let error = huff::decompress(&packed, &Options::new()).unwrap_err();
    assert!(
        matches!(&error, Error::BaseNeeded { size: Some(1700), name: Some(name), .. } if name == "v1.bin")
    );
    let mut refusals = 0;
    for place in 0..old.len() {
        let mut wrong = old.clone();
        wrong[place] ^= 1;
        match huff::decompress(&packed, &against(&wrong)) {
            Ok(restored) => assert!(restored == new),
            Err(Error::BaseDiffers { size: Some(1700), given: 1700, .. }) => refusals += 1,
            Err(other) => panic!("{place}: {other}"),
        }
    }
    assert!(refusals > 1400, "{refusals}");
    let outcome = huff::decompress(&packed, &against(&old[..1000]));
    assert!(matches!(outcome, Err(Error::BaseDiffers { given: 1000, .. })));
}

#[test]
fn a_compressed_base_that_is_damaged_or_needs_a_base_is_blamed() {
    let (old, new) = (samples::text(5000), samples::edited(&samples::text(5000), 3));
    let packed = round_trip(&old, &new, 3);
    let error = Base::from_slice(&packed).unwrap_err().to_string();
    assert!(error.contains("needs a base itself (5000 bytes)"), "{error}");

    let mut damaged = huff::compress(&old, &Options::new()).unwrap();
    damaged[500] ^= 1;
    let Err(Error::BadBase { cause, .. }) = huff::decompress(&packed, &against(&damaged)) else {
        panic!("the base is not blamed");
    };
    assert!(matches!(*cause, Error::Damaged { offset: 6, .. }));
}

#[test]
fn salvage_and_seeks_use_the_base() {
    let (old, new) = large_pair();
    let (options, mut packed) = (against(&old), huff::compress(&new, &against(&old)).unwrap());
    packed[..20].fill(0);
    let (restored, outcome) = salvaged(&packed, &options);
    assert!(restored[2 * MIB..] == new[2 * MIB..] && outcome.lost.len() == 1);
    let outcome = huff::salvage(Cursor::new(&packed), io::sink(), &Options::new());
    assert!(matches!(outcome, Err(Error::BaseNeeded { .. })));

    let joined = huff::compress(&new, &options).unwrap().repeat(2);
    let (mut decoder, mut tail) =
        (Decoder::new(Cursor::new(joined), &options).unwrap(), Vec::new());
    decoder.seek(SeekFrom::End(-99)).and_then(|_| decoder.read_to_end(&mut tail)).unwrap();
    assert!(tail == new[new.len() - 99..]);
}
