//! Opening a base, which may be a .huf file.

use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use super::feed::VecDrain;
use super::framing::Framing;
use super::pipeline::lock;
use super::read_fully;
use super::source::Buffered;
use crate::format::block::BlockKind;
use crate::format::frame::{MAGIC, Record};
use crate::memory;
use crate::read_at::{Cursor, ReadAt};
use crate::{Base, Decoder, Error, Options, RangeReader, Result};

impl Base {
    /// Reads `source` as it is needed, from any thread. It may be a `File` or a `Vec<u8>`, and must not
    /// change.
    ///
    /// A .huf file is decoded a block at a time, unless it is classic or adaptive. Then all its
    /// contents are held in memory.
    pub fn new(source: impl ReadAt + Send + Sync + 'static) -> Result<Self> {
        memory::catch(|| Self::open(source))
    }

    fn open(source: impl ReadAt + Send + Sync + 'static) -> Result<Self> {
        let options = Options::new();
        match kind_of(&source).map_err(Error::in_base)? {
            Kind::Plain => Self::of_contents(source),
            Kind::Blocks => {
                let reader = RangeReader::new(source, &options);
                Self::of_contents(Unpacked { reader, windows: Mutex::default() })
            }
            Kind::Serial => {
                let mut contents = Vec::new();
                let mut decoder = Decoder::new(Cursor::new(&source, 0), &options)?;
                decoder.copy_to(VecDrain(&mut contents)).map_err(Error::in_base)?;
                Self::of_contents(contents)
            }
        }
    }

    /// Takes a copy of `bytes`.
    pub fn from_slice(bytes: &[u8]) -> Result<Self> {
        memory::catch(|| Self::new(memory::copy(bytes)))
    }

    /// Takes all of `reader`, from its start. Threads take turns to read it.
    pub fn from_reader(reader: impl Read + Seek + Send + 'static) -> Result<Self> {
        Self::new(InTurns(Mutex::new(reader)))
    }
}

enum Kind {
    Plain,
    /// A .huf file in which any block can be decoded by itself.
    Blocks,
    Serial,
}

fn kind_of(source: &impl ReadAt) -> Result<Kind> {
    let mut magic = [0; MAGIC.len()];
    if read_fully(&mut Cursor::new(source, 0), &mut magic)? < magic.len() || magic != MAGIC {
        return Ok(Kind::Plain);
    }
    let options = Options::new();
    let mut framing = Framing::new(Buffered::new(Cursor::new(source, 0), &options), &options);
    if let Some(Record::Frame(header)) = framing.next()?
        && let size @ Some(_) = header.reach.base_size
    {
        return Err(Error::BaseNeeded { size, name: header.base_name() });
    }
    Ok(match framing.next()? {
        Some(Record::Block(header))
            if matches!(header.kind, BlockKind::Classic | BlockKind::Adaptive) =>
        {
            Kind::Serial
        }
        _ => Kind::Blocks,
    })
}

struct InTurns<R>(Mutex<R>);

impl<R: Read + Seek> ReadAt for InTurns<R> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut reader = lock(&self.0);
        reader.seek(SeekFrom::Start(offset))?;
        reader.read(buffer)
    }

    fn size(&self) -> io::Result<u64> {
        lock(&self.0).seek(SeekFrom::End(0))
    }
}

/// A compressed base is decoded in windows of this size, which is that of a block at the default level.
const WINDOW: u64 = 2 << 20;

/// Enough for the regions that two blocks look at.
const WINDOWS_KEPT: usize = 16;

/// A window that has not been decoded yet is empty.
type Window = Arc<Mutex<Vec<u8>>>;

/// The contents of a .huf file.
struct Unpacked<S> {
    reader: RangeReader<S>,
    /// Where each starts, the latest first.
    windows: Mutex<VecDeque<(u64, Window)>>,
}

impl<S> Unpacked<S> {
    fn window_at(&self, start: u64) -> Window {
        let mut windows = lock(&self.windows);
        let place = windows.iter().position(|&(other, _)| other == start);
        let (_, window) = place.and_then(|place| windows.remove(place)).unwrap_or_default();
        windows.push_front((start, window.clone()));
        windows.truncate(WINDOWS_KEPT);
        window
    }
}

impl<S: ReadAt> ReadAt for Unpacked<S> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let start = offset - offset % WINDOW;
        let window = self.window_at(start);
        let mut window = lock(&window);
        if window.is_empty() {
            let mut bytes = memory::zeros(WINDOW as usize);
            let len = self.reader.read_at(&mut bytes, start)?;
            bytes.truncate(len);
            *window = bytes;
        }
        window.read_at(buffer, offset - start)
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.reader.size()?)
    }
}
