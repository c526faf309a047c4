use std::num::NonZero;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::archive::footprint::Footprint;
use crate::params::{BEST_LEVEL, DEFAULT_LEVEL, DEFAULT_WINDOW, Params};
use crate::{Base, Error, Filter, Result, Table};

/// How the bytes are coded. A decoder learns this from the file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Independent blocks, coded with vector instructions: the fastest and usually the smallest.
    #[default]
    Blocks,
    /// The textbook file: one code and one bitstream for the whole input.
    Classic,
    /// One pass with a code that learns as it goes (Vitter's algorithm), for live streams.
    Adaptive,
}

/// Settings for compressing and decompressing. Each direction ignores those of the other.
///
/// ```
/// use huff::{Filter, Options};
///
/// let ramp: Vec<u8> = (0..50_000u32).flat_map(|n| (n * 1001).to_le_bytes()).collect();
/// let plain = huff::compress(&ramp, &Options::new().filter(Filter::None))?;
/// let best = huff::compress(&ramp, &Options::new().best(true).threads(2))?;
/// assert!(best.len() < plain.len() / 4);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    pub(crate) mode: Mode,
    level: u8,
    pub(crate) is_extreme: bool,
    pub(crate) filter: Filter,
    pub(crate) rsyncable: bool,
    pub(crate) table: Option<Table>,
    pub(crate) base: Option<Base>,
    /// For far repeats, or zero.
    pub(crate) window: u64,
    pub(crate) threads: usize,
    pub(crate) max_output: u64,
    pub(crate) single_frame: bool,
    cancel: Option<Cancel>,
    supervisor: Option<&'static Supervisor>,
}

/// What the program tells the coders, and hears from them.
#[derive(Debug)]
pub struct Supervisor {
    /// The most memory that the process may take.
    pub memory_limit: fn() -> u64,
    /// Gets how far into its input a coder has finished.
    pub on_progress: fn(u64),
}

impl Supervisor {
    /// Puts it over the coders that have these `options`.
    pub fn over(&'static self, options: Options) -> Options {
        Options { supervisor: Some(self), ..options }
    }
}

#[derive(Clone)]
struct Cancel(Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>);

impl std::fmt::Debug for Cancel {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("Cancel")
    }
}

impl Options {
    /// Block mode at level 3 with automatic filters, on the calling thread, with no limit on output.
    pub const fn new() -> Self {
        Self {
            mode: Mode::Blocks,
            level: DEFAULT_LEVEL,
            is_extreme: false,
            filter: Filter::Auto,
            rsyncable: false,
            table: None,
            base: None,
            window: 0,
            threads: 1,
            max_output: u64::MAX,
            single_frame: false,
            cancel: None,
            supervisor: None,
        }
    }

    /// Sets how the bytes are coded.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets how hard to search, from 0 to 9; more is taken as 9. Block mode only.
    ///
    /// The default is 3. Level 1 is the fastest that finds repeated strings. Higher levels are smaller
    /// and slower to compress. Level 0 only filters and Huffman-codes, and huff 1.0 reads its files.
    pub fn level(self, level: u8) -> Self {
        Self { level: level.min(BEST_LEVEL), ..self }
    }

    /// Sets level 9, whose output is never larger than the default's. `false` undoes that.
    pub fn best(self, best: bool) -> Self {
        match (best, self.level) {
            (true, _) => self.level(BEST_LEVEL),
            (false, BEST_LEVEL) => self.level(DEFAULT_LEVEL),
            (false, _) => self,
        }
    }

    /// Goes beyond level 9, whatever level is set, and is never larger than that. Block mode only.
    ///
    /// It also tries block sorting, and parses matches by shortest path. That takes several times as
    /// long on text and programs, and hardly longer on weights and noise.
    pub fn extreme(self, is_extreme: bool) -> Self {
        Self { is_extreme, ..self }
    }

    /// Sets how the bytes are reshaped before coding. Block mode only.
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// Ends blocks where the content says, so that a small change to the input is a small change to
    /// the file, as rsync and deduplicating stores need. It costs a little size. Block mode only.
    pub fn rsyncable(self, rsyncable: bool) -> Self {
        Self { rsyncable, ..self }
    }

    /// Offers a shared code to the compressor (block mode only), or gives the decompressor one.
    pub fn table(self, table: Table) -> Self {
        Self { table: Some(table), ..self }
    }

    /// Compresses against `base` (block mode only), or gives the decompressor the same one.
    pub fn base(self, base: Base) -> Self {
        Self { base: Some(base), ..self }
    }

    /// Also finds repeats that are up to 1 GiB apart. Block mode only.
    ///
    /// Compressing then holds up to that much of the input, and damage to a block also loses those
    /// that copy from it. Decompressing needs no option.
    ///
    /// ```
    /// let noise: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(3 << 20).collect();
    /// let packed = huff::compress(&noise.repeat(2), &huff::Options::new().long(true))?;
    /// assert!(packed.len() < noise.len() + 1000);
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn long(self, long: bool) -> Self {
        self.long_window(if long { DEFAULT_WINDOW } else { 0 })
    }

    /// Like [`long`](Self::long), but reaches back by `bytes`. Zero turns it off, and with more than
    /// 16 GiB compressing fails.
    pub fn long_window(self, bytes: u64) -> Self {
        Self { window: bytes, ..self }
    }

    /// Sets the most threads to use; 0 means one for each core. Fewer run if memory is short. The output
    /// does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Makes decompression fail rather than give more than `bytes`. Set it for untrusted input.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// Makes decompression stop after the first of several joined files, whatever follows it. A
    /// [`Decoder`](crate::Decoder) then reads no byte beyond that, and so makes more, smaller reads.
    ///
    /// ```
    /// let options = huff::Options::new().single_frame(true);
    /// let message = [&huff::compress(b"body", &options)?[..], b"and the rest"].concat();
    /// let mut decoder = huff::Decoder::new(&message[..], &options)?;
    /// assert_eq!(std::io::read_to_string(&mut decoder)?, "body");
    /// assert_eq!(decoder.into_inner(), b"and the rest");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn single_frame(self, single_frame: bool) -> Self {
        Self { single_frame, ..self }
    }

    /// Makes a call fail with [`Error::Cancelled`] once `should_stop` returns true. It is asked
    /// before each block, on the thread that takes the block.
    pub fn cancel_when(
        self,
        should_stop: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { cancel: Some(Cancel(Arc::new(should_stop))), ..self }
    }

    pub(crate) fn params(&self) -> &'static Params {
        Params::of_level(if self.is_extreme { BEST_LEVEL } else { self.level })
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        match &self.cancel {
            Some(Cancel(should_stop)) if should_stop() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// Says that the work is done up to `position` in the input.
    pub(crate) fn report_progress(&self, position: u64) {
        self.supervisor.inspect(|supervisor| (supervisor.on_progress)(position));
    }

    /// Asking the system costs more than coding a small file, so callers ask as late as they can.
    pub(crate) fn thread_count(&self, footprint: Footprint) -> usize {
        const MOST: usize = 256;
        let wanted = match self.threads {
            0 => std::thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads,
        }
        .min(MOST);
        match self.supervisor {
            Some(supervisor) => wanted.min(footprint.threads_within((supervisor.memory_limit)())),
            None => footprint.threads_that_fit(wanted),
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
