use std::io;
use std::ops::RangeInclusive;

use crate::archive::footprint::Footprint;

/// The result of a call into this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Offsets count bytes from the start of the compressed input.
///
/// ```
/// use huff::{Error, Options};
///
/// let packed = huff::compress(b"some bytes", &Options::new())?;
/// let result = huff::decompress(&packed[..9], &Options::new());
/// assert!(matches!(result, Err(Error::Truncated { offset: 9, .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text explains its fields")]
pub enum Error {
    /// The reader failed.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The writer failed.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The input does not start as a .huf file does. `format` names what it is, if that is known.
    #[error("not a .huf file{}", format.map(|name| format!(": it is a {name} file")).unwrap_or_default())]
    #[non_exhaustive]
    NotHuff { format: Option<&'static str> },
    /// The input uses a `feature`, with the number `value`, that this version does not know.
    #[error("made by a newer huff, or damaged: unknown {feature} {value} at offset {offset}")]
    #[non_exhaustive]
    Unsupported { feature: &'static str, value: u8, offset: u64 },
    /// The input stops at `offset`, before its end record.
    #[error("truncated: the data stops at offset {offset}, before its end record")]
    #[non_exhaustive]
    Truncated { offset: u64 },
    /// The record that starts at `offset` breaks the format's rules or fails its checksum. Where
    /// one number is at fault, that is `found`, and `allowed` is what it may be there.
    #[error("damaged at offset {offset}: {cause}{}", describe(*found, allowed.as_ref()))]
    #[non_exhaustive]
    Damaged {
        offset: u64,
        cause: &'static str,
        found: Option<u64>,
        allowed: Option<RangeInclusive<u64>>,
    },
    /// What follows the end record, from `offset` on, is not another .huf file.
    #[error("unexpected bytes after the end of the archive, at offset {offset}")]
    #[non_exhaustive]
    TrailingBytes { offset: u64 },
    /// The output would pass the `limit` set with [`Options::max_output`](crate::Options::max_output).
    #[error("the output would be larger than the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputLimit { limit: u64 },
    /// The input was compressed with the table `needed`, which is not the one `given`.
    #[error("needs the table with id {needed:08x}{}", given.map(|id| format!(", but the one given has id {id:08x}")).unwrap_or_default())]
    #[non_exhaustive]
    TableNeeded { needed: u32, given: Option<u32> },
    /// The bytes given to [`Table::from_bytes`](crate::Table::from_bytes) are not a table.
    #[error("not a usable table: {cause}")]
    #[non_exhaustive]
    BadTable { cause: &'static str },
    /// The input was compressed against a base, and none was given. The right one has this `size`
    /// and `name`, as far as the input says.
    #[error("needs the base that it was compressed against{}", describe_base(*size, name))]
    #[non_exhaustive]
    BaseNeeded { size: Option<u64>, name: Option<String> },
    /// The base, of `given` bytes, differs from the right one where the input uses it.
    #[error("the base differs from the one that it was compressed against{}; the one given has {given} bytes", describe_base(*size, name))]
    #[non_exhaustive]
    BaseDiffers { size: Option<u64>, name: Option<String>, given: u64 },
    /// Reading the base failed with `cause`.
    #[error("cannot use the base: {}", describe_bad_base(cause))]
    #[non_exhaustive]
    BadBase { cause: Box<Error> },
    /// The input was read twice, and differed.
    #[error("the input changed while it was being read")]
    InputChanged,
    /// The output does not fit the `len` bytes of the slice given for it.
    #[error("the output does not fit in {len} bytes")]
    #[non_exhaustive]
    SliceTooShort { len: usize },
    /// The check given to [`Options::cancel_when`](crate::Options::cancel_when) said to stop.
    #[error("cancelled")]
    Cancelled,
    /// The system refused memory. A stream knows that on one thread, `needed` bytes are enough for it.
    #[error("out of memory{}", needed.map(|bytes| format!(": this needs up to {} MiB", bytes.div_ceil(1 << 20))).unwrap_or_default())]
    #[non_exhaustive]
    OutOfMemory { needed: Option<u64> },
    /// An argument is outside the limits that its function states. If by its length, that is `found`.
    #[error("{cause}{}", describe(*found, None))]
    #[non_exhaustive]
    InvalidArgument { cause: &'static str, found: Option<u64> },
    /// `HUFF_BACKEND` holds `wanted`, which is none of the back ends `available` on this CPU.
    #[error("HUFF_BACKEND is {wanted:?}, but this CPU can run only: {}", available.join(", "))]
    #[non_exhaustive]
    Backend { wanted: String, available: Vec<&'static str> },
}

fn describe(found: Option<u64>, allowed: Option<&RangeInclusive<u64>>) -> String {
    let allowed = match allowed.filter(|allowed| !allowed.is_empty()) {
        Some(one) if one.start() == one.end() => format!(", expected {}", one.start()),
        Some(range) => format!(", expected {} to {}", range.start(), range.end()),
        None => String::new(),
    };
    found.map(|found| format!(" (found {found}{allowed})")).unwrap_or_default()
}

fn describe_base(size: Option<u64>, name: &Option<String>) -> String {
    let name = name.as_ref().map(|name| format!("{name}, ")).unwrap_or_default();
    size.map(|size| format!(" ({name}{size} bytes)")).unwrap_or_default()
}

fn describe_bad_base(cause: &Error) -> String {
    match cause {
        Error::BaseNeeded { size, name } => format!(
            "it is a .huf file that needs a base itself{}, so decompress it first",
            describe_base(*size, name)
        ),
        other => other.to_string(),
    }
}

impl Error {
    /// Blames the base for an error that was met in it.
    pub(crate) fn in_base(self) -> Self {
        match self {
            Self::OutOfMemory { .. } => Self::OutOfMemory { needed: None },
            _ => Self::BadBase { cause: Box::new(self) },
        }
    }

    /// Says how much memory would have been enough, if it has run out.
    pub(crate) fn needing(self, footprint: Footprint) -> Self {
        match self {
            Self::OutOfMemory { .. } => footprint.out_of_memory(),
            _ => self,
        }
    }

    /// Places an error found inside the record that starts at `start`.
    pub(crate) fn in_record(mut self, start: u64) -> Self {
        if let Self::Damaged { offset, .. } | Self::Unsupported { offset, .. } = &mut self {
            *offset = start;
        }
        self
    }

    /// Whether the reader or writer was only not ready.
    pub(crate) fn is_retryable(&self) -> bool {
        use io::ErrorKind::{TimedOut, WouldBlock};
        matches!(self, Self::Read(error) | Self::Write(error) if matches!(error.kind(), WouldBlock | TimedOut))
    }

    /// Takes one of ours back out of the `io::Error` that has carried it through `Read` or `Write`.
    pub(crate) fn from_io(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Read)
    }

    pub(crate) fn unsupported(feature: &'static str, value: u8) -> Self {
        Self::Unsupported { feature, value, offset: 0 }
    }
}

/// The error of a reader or writer comes back as it was. Any other can be had with
/// [`io::Error::downcast`].
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(inner) | Error::Write(inner) => inner,
            Error::Truncated { .. } => Self::new(io::ErrorKind::UnexpectedEof, error),
            Error::InvalidArgument { .. } => Self::new(io::ErrorKind::InvalidInput, error),
            Error::OutOfMemory { .. } => Self::new(io::ErrorKind::OutOfMemory, error),
            Error::SliceTooShort { .. } | Error::Cancelled => Self::other(error),
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}

/// A broken rule, found by code that does not know where in the file it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Damage {
    cause: &'static str,
    /// The number at fault, and the least and most that it may be.
    values: Option<[u64; 3]>,
}

impl Damage {
    pub const fn new(cause: &'static str) -> Self {
        Self { cause, values: None }
    }
}

impl From<Damage> for Error {
    fn from(Damage { cause, values }: Damage) -> Self {
        let (found, allowed) = values.map(|[found, least, most]| (found, least..=most)).unzip();
        Self::Damaged { offset: 0, cause, found, allowed }
    }
}

/// Fails with `cause` unless the rule `holds`.
pub fn require(holds: bool, cause: &'static str) -> Result<(), Damage> {
    if holds { Ok(()) } else { Err(Damage::new(cause)) }
}

/// Fails with `cause` and the numbers unless `found` is `allowed`.
#[inline(always)]
pub fn require_in<T: PartialOrd + TryInto<u64>>(
    found: T,
    allowed: RangeInclusive<T>,
    cause: &'static str,
) -> Result<(), Damage> {
    if allowed.contains(&found) {
        return Ok(());
    }
    let (least, most) = allowed.into_inner();
    let values = [found, least, most].map(|value| value.try_into().unwrap_or(u64::MAX));
    Err(Damage { cause, values: Some(values) })
}

/// The same where only one number is allowed.
pub fn require_eq<T: Copy + PartialOrd + TryInto<u64>>(
    found: T,
    expected: T,
    cause: &'static str,
) -> Result<(), Damage> {
    require_in(found, expected..=expected, cause)
}
