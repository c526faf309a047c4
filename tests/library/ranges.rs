//! `RangeReader`

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};

use huff::{Error, Mode, Options, RangeReader, ReadAt};

use crate::modes;
use crate::samples::{self, BLOCK, MIB};

#[test]
fn threads_read_any_ranges_of_joined_files_at_once() {
    let parts = [samples::mixed(20 * MIB), samples::text(BLOCK + 9), samples::text(70_000)];
    let frames = parts.iter().zip(modes()).map(|(part, options)| huff::compress(part, &options));
    let packed = frames.collect::<Result<Vec<_>, _>>().unwrap().concat();
    let (original, reader) = (&parts.concat(), &RangeReader::new(&packed[..], &Options::new()));
    std::thread::scope(|scope| {
        for seed in 0..4 {
            scope.spawn(move || {
                let mut random = fastrand::Rng::with_seed(seed);
                for back in (0..20).map(|shift| random.usize(..original.len()) >> (shift % 8)) {
                    let (start, mut bytes) = (original.len() - back, vec![0; back % (3 * MIB) + 9]);
                    let len = reader.read_at(&mut bytes, start as u64).unwrap();
                    assert!(bytes[..len] == original[start..][..back.min(bytes.len())], "{start}");
                }
            });
        }
    });
    assert_eq!(reader.size().unwrap(), original.len() as u64);
    assert_eq!(reader.read_at(&mut [0], u64::MAX).unwrap(), 0);
}

struct Counted(Vec<u8>, AtomicUsize);

impl ReadAt for Counted {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.read_at(buffer, offset)
    }

    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }
}

#[test]
fn what_one_read_learns_serves_the_next() {
    for (level, most_reads) in [(0, 36), (1, 4)] {
        let options = Options::new().level(level);
        let packed = huff::compress(&samples::log(MIB).repeat(50), &options).unwrap();
        let source = Counted(packed, AtomicUsize::new(0));
        let reader = RangeReader::new(&source, &options);
        reader.size().unwrap();
        source.1.store(0, Ordering::Relaxed);
        reader.read_at(&mut [0; 9], 45 * MIB as u64).unwrap();
        assert!(source.1.load(Ordering::Relaxed) <= most_reads, "level {level}: {:?}", source.1);
    }
}

#[test]
fn a_range_is_verified_even_in_a_classic_file() {
    for mode in [Mode::Blocks, Mode::Classic] {
        let mut packed =
            huff::compress(&samples::noise(BLOCK), &Options::new().mode(mode)).unwrap();
        packed[BLOCK - 9] ^= 1;
        let outcome = RangeReader::new(packed, &Options::new()).read_at(&mut [0; 9], 0);
        assert!(matches!(outcome, Err(Error::Damaged { .. })), "{mode:?}");
    }
}
