//! Running out of memory. It has an allocator of its own, and so is a test program of its own.

mod samples;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, Cursor, Write};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use huff::{Base, Context, Decoder, Encoder, Error, Mode, Options};
use samples::MIB;

/// Before an allocation that it is ready to see fail, the library makes a trial one, which it then
/// shrinks to this size.
const SHRUNKEN_TRIAL: usize = 1;

/// Only allocations under this size may go without a trial.
const LARGE: usize = MIB;

static LIVE: AtomicUsize = AtomicUsize::new(0);
static BUDGET: AtomicUsize = AtomicUsize::new(usize::MAX);
static IS_WATCHING: AtomicBool = AtomicBool::new(false);
/// The size of a large allocation that had no trial, and was none.
static UNCHECKED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static LAST_SIZES: Cell<[usize; 2]> = const { Cell::new([0; 2]) };
}

struct Budgeted;

#[global_allocator]
static ALLOCATOR: Budgeted = Budgeted;

#[allow(unsafe_code)]
// SAFETY: it is the system's allocator, except that it fails sooner.
unsafe impl GlobalAlloc for Budgeted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (size, [before, last]) = (layout.size(), LAST_SIZES.get());
        LAST_SIZES.set([last, size]);
        if IS_WATCHING.load(SeqCst) && last >= LARGE && ![before, size].contains(&SHRUNKEN_TRIAL) {
            UNCHECKED.store(last, SeqCst);
        }
        let within = |live: usize| live.checked_add(size).filter(|&it| it <= BUDGET.load(SeqCst));
        match LIVE.fetch_update(SeqCst, SeqCst, within) {
            // SAFETY: as the caller promises.
            Ok(_) => unsafe { System.alloc(layout) },
            Err(_) => std::ptr::null_mut(),
        }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), SeqCst);
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(start, layout) }
    }
}

/// The budget is for the whole process, so the tests take turns.
fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` with ever more memory until it succeeds. Until then, it must fail for that reason.
#[track_caller]
fn with_least_memory<T>(mut work: impl FnMut() -> huff::Result<T>) -> T {
    let mut room = 64 << 10;
    for failures in 0.. {
        BUDGET.store(LIVE.load(SeqCst) + room, SeqCst);
        let outcome = work();
        BUDGET.store(usize::MAX, SeqCst);
        match outcome {
            Err(Error::OutOfMemory { .. }) => room += room / 4 + MIB,
            Err(error) => panic!("with {room} bytes: {error}"),
            Ok(_) if failures == 0 => panic!("it never ran out"),
            Ok(value) => return value,
        }
    }
    unreachable!()
}

fn from_io(error: io::Error) -> Error {
    assert_eq!(error.kind(), io::ErrorKind::OutOfMemory, "{error}");
    error.downcast().unwrap()
}

/// Something for each model.
fn originals(len: usize) -> [Vec<u8>; 7] {
    use samples::*;
    [
        text(len),
        table(len),
        log(len),
        weights(len, 4),
        packets(len),
        program(len, false),
        noise(len),
    ]
}

#[test]
fn every_large_buffer_can_fail_gracefully() {
    let _turn = turn();
    let plain = Options::new();
    for original in originals(4 * MIB + 1000) {
        let base = Base::from_slice(&samples::edited(&original, 20_000)).unwrap();
        let (twice, short) = (original.repeat(2), &original[..MIB]);
        for (original, options) in [
            (&original[..], plain.clone()),
            (&original, plain.clone().level(0)),
            (&original, plain.clone().level(9)),
            (&original, plain.clone().mode(Mode::Classic)),
            (&original, plain.clone().base(base)),
            (&twice, plain.clone().long(true)),
            (short, plain.clone().extreme(true)),
        ] {
            let (mut packed, mut restored) = (Vec::new(), Vec::new());
            LAST_SIZES.take();
            IS_WATCHING.store(true, SeqCst);
            Context::new().compress_into(original, &mut packed, &options).unwrap();
            Context::new().decompress_into(&packed, &mut restored, &options).unwrap();
            IS_WATCHING.store(false, SeqCst);
            assert_eq!(UNCHECKED.load(SeqCst), 0, "{options:?}");
        }
    }
}

#[test]
fn a_context_that_has_run_out_gives_the_same_bytes_later() {
    let _turn = turn();
    let original = originals(MIB / 2).concat();
    let plain = Options::new();
    for (original, options) in [
        (&original[..], plain.clone()),
        (&original, plain.clone().level(9)),
        (&original, plain.clone().long(true)),
        (&original, plain.clone().mode(Mode::Classic)),
        (&original[..MIB], plain.clone().extreme(true)),
    ] {
        let (mut packed, mut restored, mut context) = (Vec::new(), Vec::new(), Context::new());
        with_least_memory(|| context.compress_into(original, &mut packed, &options));
        assert!(packed == huff::compress(original, &options).unwrap(), "{options:?}");
        with_least_memory(|| context.decompress_into(&packed, &mut restored, &options));
        assert!(restored == original, "{options:?}");
    }
}

#[test]
fn streams_say_what_they_need() {
    let _turn = turn();
    let (original, options) = (originals(MIB).concat(), Options::new());
    let packed = huff::compress(&original, &options).unwrap();
    let with_figure = |error: Error| {
        assert!(matches!(error, Error::OutOfMemory { needed: Some(_), .. }), "{error}");
        error
    };
    let mut room = vec![0; original.len()];
    with_least_memory(|| {
        let mut encoder = Encoder::new(&mut room[..], &options)?;
        encoder.write_all(&original).map_err(from_io).map_err(with_figure)?;
        encoder.finish().map(drop).map_err(with_figure)
    });
    assert!(room.starts_with(&packed));
    with_least_memory(|| {
        Decoder::new(&packed[..], &options)?.copy_to(&mut room[..]).map_err(with_figure)
    });
    assert!(room == original);
}

#[test]
fn salvage_does_not_take_it_for_damage() {
    let _turn = turn();
    let (original, options) = (originals(MIB).concat(), Options::new());
    let mut packed = huff::compress(&original, &options).unwrap();
    packed[100] ^= 1;
    let salvage = || huff::salvage(Cursor::new(&packed), io::sink(), &options);
    let tight = with_least_memory(salvage);
    assert_eq!(tight.lost, salvage().unwrap().lost);
}
