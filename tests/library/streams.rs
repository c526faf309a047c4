//! `Encoder` and `Decoder`: threads, awkward readers and writers, and seeking.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use huff::{Decoder, Encoder, Error, Mode, Options};

use crate::samples::{self, BLOCK};
use crate::{modes, round_trip};

/// Moves a few bytes a call, is often interrupted, and fails for good after `lasts` bytes.
struct Awkward<T> {
    inner: T,
    lasts: usize,
    random: fastrand::Rng,
}

impl<T> Awkward<T> {
    fn new(inner: T, lasts: usize) -> Self {
        Self { inner, lasts, random: fastrand::Rng::with_seed(10) }
    }

    fn step(
        &mut self,
        len: usize,
        act: impl FnOnce(&mut T, usize) -> io::Result<usize>,
    ) -> io::Result<usize> {
        if self.lasts == 0 {
            return Err(io::Error::other("worn out"));
        } else if self.random.u8(..4) == 0 {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let count = act(&mut self.inner, len.min(self.lasts).min(self.random.usize(1..9000)))?;
        self.lasts -= count;
        Ok(count)
    }
}

impl<T: Read> Read for Awkward<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.step(out.len(), |inner, len| inner.read(&mut out[..len]))
    }
}

impl<T: Write> Write for Awkward<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.step(bytes.len(), |inner, len| inner.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Often not ready, in each of the ways that can be retried.
struct Hesitant<T>(Awkward<T>);

impl<T> Hesitant<T> {
    fn new(inner: T) -> Self {
        Self(Awkward::new(inner, usize::MAX))
    }

    fn hesitate(&mut self) -> io::Result<()> {
        match self.0.random.u8(..12) {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            1 => Err(io::ErrorKind::TimedOut.into()),
            _ => Ok(()),
        }
    }
}

impl<T: Read> Read for Hesitant<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        // Short reads put the pauses inside headers too.
        let len = out.len().min(if self.0.random.bool() { 2 } else { usize::MAX });
        self.hesitate().and_then(|()| self.0.read(&mut out[..len]))
    }
}

impl<T: Write> Write for Hesitant<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.hesitate().and_then(|()| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.hesitate()
    }
}

impl<T: Seek> Seek for Hesitant<T> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.hesitate().and_then(|()| self.0.inner.seek(from))
    }
}

#[track_caller]
fn retry<T, E: Into<io::Error>>(mut call: impl FnMut() -> Result<T, E>) -> T {
    use io::ErrorKind::{TimedOut, WouldBlock};
    loop {
        match call().map_err(Into::into) {
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut) => {}
            outcome => return outcome.unwrap(),
        }
    }
}

#[test]
fn an_encoder_goes_on_after_a_reader_or_writer_was_not_ready() {
    let original = samples::mixed(9 * BLOCK + 77);
    for options in modes().into_iter().chain([Options::new().threads(3)]) {
        let mut packed = Vec::new();
        let mut output = Hesitant::new(&mut packed);
        let mut encoder = Encoder::new(&mut output, &options).unwrap();
        let (mut written, copied) = original.split_at(3 * BLOCK + 5);
        while !written.is_empty() {
            written = &written[retry(|| encoder.write(written))..];
        }
        let mut input = Hesitant::new(copied);
        retry(|| encoder.copy_from(&mut input));
        retry(|| encoder.flush());
        retry(|| encoder.try_finish());
        retry(|| encoder.try_finish());
        assert_eq!(encoder.write(b"late").unwrap_err().to_string(), "the file has been finished");
        assert!(huff::decompress(&packed, &options).unwrap() == original, "{options:?}");
    }
}

#[test]
fn a_decoder_goes_on_after_a_reader_or_writer_was_not_ready() {
    let parts = [samples::mixed(9 * BLOCK + 77), samples::text(BLOCK + 5), samples::text(70_000)];
    let frames = parts.iter().zip(modes()).map(|(part, options)| huff::compress(part, &options));
    let packed = frames.collect::<Result<Vec<_>, _>>().unwrap().concat();
    let original = parts.concat();
    let input = Hesitant::new(Cursor::new(packed));
    let mut decoder = Decoder::new(input, &Options::new().threads(3)).unwrap();
    let mut restored = Vec::new();
    retry(|| decoder.read_to_end(&mut restored));
    assert!(restored == original);
    for start in [0, 7 * BLOCK + 1] {
        retry(|| decoder.seek(SeekFrom::Start(start as u64)));
        let mut output = Hesitant::new(Vec::new());
        retry(|| decoder.copy_to(&mut output));
        assert!(output.0.inner == original[start..], "from {start}");
    }
}

#[test]
fn a_seek_after_a_time_out_in_mid_block_finds_the_start() {
    let original = samples::noise(BLOCK);
    let input = Hesitant::new(Cursor::new(huff::compress(&original, &Options::new()).unwrap()));
    let mut decoder = Decoder::new(input, &Options::new()).unwrap();
    let mut restored = Vec::new();
    for _ in 0..3 {
        decoder.read_to_end(&mut restored).unwrap_err();
    }
    retry(|| decoder.rewind());
    retry(|| decoder.read_to_end(&mut restored));
    assert!(restored == original);
}

#[test]
fn the_bytes_do_not_depend_on_threads_or_on_how_they_arrive() {
    let original = samples::mixed(19 * BLOCK + 77);
    let level = |level| Options::new().level(level);
    let (classic, many) = (Options::new().mode(Mode::Classic), &[0, 1, 2, 7][..]);
    for (settings, thread_counts) in [
        (level(0), &[2][..]),
        (level(1), many),
        (level(7), &[2]),
        (level(1).rsyncable(true), &[1, 3]),
        (classic, many),
    ] {
        let expected = huff::compress(&original, &settings).unwrap();
        for &threads in thread_counts {
            let options = settings.clone().threads(threads);
            assert!(huff::compress(&original, &options).unwrap() == expected);
            assert!(huff::decompress(&expected, &options).unwrap() == original);
            for written in [0, 1000, original.len()] {
                let mut encoder =
                    Encoder::new(Awkward::new(Vec::new(), usize::MAX), &options).unwrap();
                original[..written]
                    .chunks(70_001)
                    .for_each(|piece| encoder.write_all(piece).unwrap());
                let copied =
                    encoder.copy_from(Awkward::new(&original[written..], usize::MAX)).unwrap();
                assert_eq!(copied as usize, original.len() - written);
                assert!(
                    encoder.finish().unwrap().inner == expected,
                    "{options:?}, {written} written"
                );
            }
        }
    }
}

#[test]
fn joined_files_decode_to_the_joined_originals() {
    let parts = [samples::mixed(BLOCK + 5), vec![], samples::text(900)];
    let packed: Vec<u8> = modes()
        .iter()
        .flat_map(|options| parts.iter().flat_map(|part| round_trip(part, options)))
        .collect();
    let mut decoder =
        Decoder::new(Awkward::new(&packed[..], usize::MAX), &Options::new().threads(3)).unwrap();
    let mut restored = vec![0; 1234];
    decoder.read_exact(&mut restored).unwrap();
    decoder.copy_to(&mut restored).unwrap();
    assert!(restored == parts.concat().repeat(3));
}

#[test]
fn a_flush_makes_all_so_far_readable() {
    for mode in [Mode::Blocks, Mode::Adaptive] {
        let (original, options) = (samples::text(BLOCK + 500), Options::new().mode(mode));
        let mut packed = Vec::new();
        let mut encoder = Encoder::new(&mut packed, &options).unwrap();
        for piece in [&original[..100], &original[100..]] {
            encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        }
        drop(encoder);
        let mut restored = Vec::new();
        let error =
            Decoder::new(&packed[..], &options).unwrap().read_to_end(&mut restored).unwrap_err();
        assert!(matches!(error.downcast(), Ok(Error::Truncated { .. })));
        assert!(restored == original);
    }
}

#[test]
fn a_failed_read_or_write_is_never_success() {
    let original = samples::mixed(3 * BLOCK);
    for options in modes().map(|options| options.threads(3)) {
        let packed = huff::compress(&original, &options).unwrap();
        for lasts in [0, 3, packed.len() / 2, packed.len() - 1] {
            let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
            assert!(matches!(
                encoder.copy_from(Awkward::new(&original[..], lasts)),
                Err(Error::Read(_))
            ));
            assert!(matches!(encoder.finish(), Err(Error::Write(_))));

            let mut encoder = Encoder::new(Awkward::new(Vec::new(), lasts), &options).unwrap();
            assert!(matches!(
                encoder.copy_from(&original[..]).and_then(|_| encoder.finish()),
                Err(Error::Write(_))
            ));

            let mut decoder = Decoder::new(Awkward::new(&packed[..], lasts), &options).unwrap();
            assert!(matches!(decoder.copy_to(io::sink()), Err(Error::Read(_))));
            assert!(decoder.read(&mut [0]).unwrap_err().to_string().contains("earlier error"));

            let result = Decoder::new(&packed[..], &options)
                .unwrap()
                .copy_to(Awkward::new(Vec::new(), lasts));
            assert!(matches!(result, Err(Error::Write(_))));
        }
    }
}

#[test]
fn a_decoder_seeks_like_a_file() {
    let part = samples::mixed(2 * BLOCK + 1000);
    let all = modes().map(|options| huff::compress(&part, &options).unwrap());
    // Long enough for checkpoints, and not at the start of its reader.
    let zeros = huff::compress(&vec![0; 40 << 20], &Options::new()).unwrap();
    let mut packed =
        Cursor::new([b"before".as_slice(), &all.concat(), &zeros, &all.concat()].concat());
    let mut original = Cursor::new([part.repeat(3), vec![0; 40 << 20], part.repeat(3)].concat());
    packed.set_position(6);
    let mut decoder = Decoder::new(packed, &Options::new()).unwrap();
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..150 {
        let from = match random.u8(..4) {
            0 => SeekFrom::Start(random.u64(..7 * BLOCK as u64)),
            1 => SeekFrom::Start(random.u64(..7) * BLOCK as u64),
            2 => SeekFrom::End(random.i64(-7 * BLOCK as i64..100_000)),
            _ => SeekFrom::Current(random.i64(-700_000..700_000)),
        };
        assert_eq!(decoder.seek(from).ok(), original.seek(from).ok(), "{from:?}");
        let (mut ours, mut theirs, len) =
            (Vec::new(), Vec::new(), random.u64(..700_000) >> random.u32(..20));
        decoder.by_ref().take(len).read_to_end(&mut ours).unwrap();
        Read::take(&mut original, len).read_to_end(&mut theirs).unwrap();
        assert!(ours == theirs, "{from:?}, {len} bytes");
    }
}

#[test]
fn a_seek_decodes_only_what_is_read() {
    let original = samples::noise(3 * BLOCK);
    let mut packed = huff::compress(&original, &Options::new()).unwrap();
    packed[1000] ^= 1;
    let mut decoder = Decoder::new(Cursor::new(packed), &Options::new()).unwrap();
    assert!(decoder.read(&mut [0]).unwrap_err().to_string().contains("checksum"));
    decoder.seek(SeekFrom::Start(BLOCK as u64 + 9)).unwrap();
    let mut rest = Vec::new();
    decoder.copy_to(&mut rest).unwrap();
    assert!(rest == original[BLOCK + 9..]);
}

#[test]
fn a_decoder_goes_on_once_a_truncated_file_has_grown() {
    struct Growing<'a>(&'a [u8], usize);
    impl Read for Growing<'_> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            (&mut self.0).take(self.1 as u64).read(out).inspect(|count| self.1 -= count)
        }
    }
    let original = samples::mixed(3 * BLOCK);
    for options in modes().map(|options| options.threads(3)) {
        let packed = huff::compress(&original, &options).unwrap();
        let mut decoder = Decoder::new(Growing(&packed, 0), &options).unwrap();
        let mut restored = Vec::new();
        while let Err(error) = decoder.copy_to(&mut restored) {
            let Growing(rest, arrived) = decoder.get_mut();
            assert!(matches!(error, Error::Truncated { .. }) && !rest.is_empty(), "{error}");
            // The last bytes come one by one.
            *arrived = rest.len().div_ceil(9);
        }
        assert!(restored == original, "{options:?}");
    }
}
