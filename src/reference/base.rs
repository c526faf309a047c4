//! The older file that a new one is stored against.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use super::find::Older;
use super::find::anchors::AnchorTable;
use super::find::outlines::OutlineTable;
use crate::format::frame::MAX_BASE_NAME;
use crate::kernel::{Kernel, ensure_len};
use crate::read_at::{Cursor, ReadAt};
use crate::{Error, Result};

/// An older version of a file. Against it, a new version stores only what has changed.
///
/// It serves files with insertions and deletions, and weights in which every number has moved a
/// little. Decompressing needs the same base. If it is a .huf file, it stands for its contents.
///
/// Clones share the source, and the index that compressing builds of it.
///
/// ```
/// let old: String = (0..20_000).map(|n| format!("{} ", n * n % 7919)).collect();
/// let new = old.replacen("49", "forty-nine", 1);
/// let options = huff::Options::new().base(huff::Base::from_slice(old.as_bytes())?);
/// let packed = huff::compress(new.as_bytes(), &options)?;
/// assert!(packed.len() < 200);
/// assert_eq!(huff::decompress(&packed, &options)?, new.as_bytes());
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone)]
pub struct Base {
    /// A panic in the source leaves nothing here half changed.
    shared: Arc<AssertUnwindSafe<Shared>>,
    pub(crate) name: Vec<u8>,
}

struct Shared {
    contents: Box<dyn ReadAt + Send + Sync>,
    size: u64,
    anchors: Lazy<AnchorTable>,
    outlines: Lazy<OutlineTable>,
}

/// A value that is built when it is first wanted, and again if that has failed.
struct Lazy<T>(Mutex<Option<Arc<T>>>);

impl<T> Lazy<T> {
    fn get(&self, build: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let built = slot.take().map_or_else(|| build().map(Arc::new), Ok)?;
        Ok(slot.insert(built).clone())
    }
}

impl Base {
    /// Takes `contents` as they are.
    pub(crate) fn of_contents(contents: impl ReadAt + Send + Sync + 'static) -> Result<Self> {
        let size = contents.size().map_err(blame)?;
        let (anchors, outlines) = (Lazy(Mutex::new(None)), Lazy(Mutex::new(None)));
        let shared = Shared { contents: Box::new(contents), size, anchors, outlines };
        Ok(Self { shared: Arc::new(AssertUnwindSafe(shared)), name: Vec::new() })
    }

    /// Stores `name`, or its first 255 bytes, in what is compressed against this base. The error for
    /// a missing or wrong base then gives it.
    #[must_use]
    pub fn named(self, name: &[u8]) -> Self {
        Self { name: name[..name.len().min(MAX_BASE_NAME)].to_vec(), ..self }
    }

    /// How many bytes it stands for.
    pub fn size(&self) -> u64 {
        self.shared.size
    }

    /// Fills `out` from `address` on, which the caller knows to be within the size.
    pub(crate) fn read(&self, address: u64, out: &mut [u8]) -> Result<()> {
        Cursor::new(&*self.shared.contents, address).read_exact(out).map_err(blame)
    }

    pub(super) fn anchors(&self, kernel: &dyn Kernel) -> Result<Arc<AnchorTable>> {
        self.shared.anchors.get(|| AnchorTable::of(kernel, &mut Windows::new(self)))
    }

    pub(super) fn outlines(&self) -> Result<Arc<OutlineTable>> {
        self.shared.outlines.get(|| OutlineTable::of(&mut Windows::new(self)))
    }
}

fn blame(error: io::Error) -> Error {
    let cause = error.downcast().unwrap_or_else(|error| match error.kind() {
        ErrorKind::UnexpectedEof => Error::Read(io::Error::other("it shrank while it was in use")),
        _ => Error::Read(error),
    });
    cause.in_base()
}

impl std::fmt::Debug for Base {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Base").field("size", &self.size()).finish_non_exhaustive()
    }
}

/// A finder follows one place in the base, and glances at a few others.
const WINDOWS: usize = 4;

/// A window starts this far before what is asked for, as matches grow backward too.
const MARGIN: u64 = 256;

/// Each read that goes on from a window is twice as long, up to this.
const LONGEST_WINDOW: usize = 64 << 10;

/// The parts of a base that were read last, the latest first.
pub(super) struct Windows<'a> {
    base: &'a Base,
    windows: [(Range<u64>, Vec<u8>); WINDOWS],
}

impl<'a> Windows<'a> {
    pub fn new(base: &'a Base) -> Self {
        Self { base, windows: Default::default() }
    }
}

impl Older for Windows<'_> {
    fn extent(&self, _: u64) -> Range<u64> {
        0..self.base.size()
    }

    fn bytes(&mut self, address: u64, len: usize) -> Result<&[u8]> {
        let end = address + len as u64;
        let holds = |held: &Range<u64>| held.start <= address && end <= held.end;
        let adjoins = |held: &Range<u64>| (held.start..=held.end).contains(&address);
        let find = |test: &dyn Fn(&Range<u64>) -> bool| {
            self.windows.iter().position(|(held, _)| test(held))
        };
        let place = find(&holds).or_else(|| find(&adjoins)).unwrap_or(WINDOWS - 1);
        self.windows[..=place].rotate_right(1);
        let (held, buffer) = &mut self.windows[0];
        if !holds(held) {
            let ahead = if adjoins(held) { 2 * (held.end - held.start) } else { 2 * MARGIN };
            let wanted = address.saturating_sub(MARGIN)
                ..(address + ahead.min(LONGEST_WINDOW as u64)).max(end).min(self.base.size());
            *held = 0..0;
            self.base
                .read(wanted.start, ensure_len(buffer, (wanted.end - wanted.start) as usize))?;
            *held = wanted;
        }
        Ok(&buffer[(address - held.start) as usize..][..len])
    }
}
