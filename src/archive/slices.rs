//! Compressing and decompressing in memory.

use std::io::{Cursor, Write};

use super::context::{Context, Lease};
use super::cut::most_blocks;
use super::feed::{Drain, Rest, SliceDrain, SliceFeed, VecDrain};
use super::framing::Framing;
use super::pack::Packer;
use super::sink::SliceRoom;
use super::unpack::Unpacker;
use crate::format::block::{CHECKSUM_LEN, REFERRING_SLACK};
use crate::format::frame::Record;
use crate::format::{index, lengths};
use crate::memory;
use crate::{Error, FrameHeader, Mode, Options, Result};

/// A size that headers state is allocated before it is verified only up to this many times the
/// input. Beyond that the output grows block by block, as each proves true.
const TRUSTED_RATIO: u64 = 64;

/// Compresses `original` into a .huf file in memory.
///
/// It fails only if memory runs out, if it is cancelled, or if `HUFF_BACKEND` names a back end that
/// this CPU lacks.
///
/// ```
/// let original = b"abracadabra ".repeat(100);
/// let packed = huff::compress(&original, &huff::Options::new())?;
/// assert!(packed.len() < original.len() / 2);
/// # Ok::<(), huff::Error>(())
/// ```
pub fn compress(original: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    compress_into(original, &mut packed, options)?;
    Ok(packed)
}

/// Like [`compress`], but replaces the contents of `packed`, whose memory it reuses.
///
/// ```
/// let (options, mut packed, mut restored) = (huff::Options::new(), Vec::new(), Vec::new());
/// for message in ["a long first message", "a second"] {
///     huff::compress_into(message.as_bytes(), &mut packed, &options)?;
///     huff::decompress_into(&packed, &mut restored, &options)?;
///     assert_eq!(restored, message.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
pub fn compress_into(original: &[u8], packed: &mut Vec<u8>, options: &Options) -> Result<()> {
    memory::catch(|| Lease::new().compress_into(original, packed, options))
}

/// Like [`compress`], but into the start of `packed`. Returns the size.
///
/// It fails with [`Error::SliceTooShort`] if that is too short, which [`max_compressed_size`] never is.
///
/// ```
/// let (original, options) = (b"into memory that is there already", huff::Options::new());
/// let mut room = vec![0; huff::max_compressed_size(original.len(), &options)];
/// let len = huff::compress_to_slice(original, &mut room, &options)?;
/// let packed = &room[..len];
///
/// let mut restored = vec![0; huff::original_size(packed, &options)? as usize];
/// huff::decompress_to_slice(packed, &mut restored, &options)?;
/// assert_eq!(restored, original);
/// # Ok::<(), huff::Error>(())
/// ```
pub fn compress_to_slice(original: &[u8], packed: &mut [u8], options: &Options) -> Result<usize> {
    memory::catch(|| Lease::new().compress_to_slice(original, packed, options))
}

/// The most bytes that [`compress`] can make of `len` with these options.
///
/// In block mode that is under 0.04 % and 150 bytes more than `len`, besides the name of a base. With
/// [`Options::long`] it is about twice `len`. It saturates at `usize::MAX`.
pub fn max_compressed_size(len: usize, options: &Options) -> usize {
    /// The frame's header with the fields of a base, and its end record with all of an index but the entries.
    const PER_FRAME: usize = 6 + 12 + 15 + 5 + index::Trailer::LEN;
    /// A block's header, its checksum, its last byte of code bits, and its entry in the index.
    const PER_BLOCK: usize = 1 + 3 * 9 + CHECKSUM_LEN + 1 + index::MAX_ENTRY;
    let code = match options.mode {
        // The spare bytes of one block also cover the window's field.
        Mode::Blocks if options.window > 0 => {
            len.saturating_add((most_blocks(options, len) + 1) * REFERRING_SLACK)
        }
        // A block that would be larger is stored.
        Mode::Blocks => 0,
        // The optimal code is no worse than eight bits a byte.
        Mode::Classic => 1 + lengths::MAX_BYTES,
        // Vitter's bound is a bit a byte over that. A tree also spells out each byte once, after a
        // path that is never longer than the tree has leaves.
        Mode::Adaptive => {
            len / 8 + (len / crate::coder::adaptive::LIFETIME as usize + 1) * 256 * 34
        }
    };
    let name = options.base.as_ref().map_or(0, |base| base.name.len());
    let headers = most_blocks(options, len) * PER_BLOCK + PER_FRAME + name;
    len.saturating_add(code).saturating_add(headers)
}

/// The size that [`decompress`] would give, from the headers alone.
///
/// The blocks are not verified, so set [`Options::max_output`] before you allocate that much for
/// untrusted input. [`compress_to_slice`] has an example.
pub fn original_size(packed: &[u8], options: &Options) -> Result<u64> {
    let mut framing = Framing::new(packed, options);
    while let Some(record) = framing.next()? {
        if let Record::Block(header) = record {
            framing.block(header)?;
        }
    }
    Ok(framing.checkpoint.produced)
}

/// Restores the original from a .huf file in memory, or from several joined.
///
/// The output can be 300,000 times the input, so set [`Options::max_output`] if that is untrusted.
///
/// ```
/// let options = huff::Options::new().max_output(1 << 20);
/// let packed = huff::compress(b"every byte", &options)?;
/// assert_eq!(huff::decompress(&packed, &options)?, b"every byte");
/// # Ok::<(), huff::Error>(())
/// ```
pub fn decompress(packed: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut original = Vec::new();
    decompress_into(packed, &mut original, options)?;
    Ok(original)
}

/// Like [`decompress`], but replaces the contents of `original`, whose memory it reuses.
///
/// It is fastest if you do not clear `original` between calls. After an error it is empty.
/// [`compress_into`] has an example.
pub fn decompress_into(packed: &[u8], original: &mut Vec<u8>, options: &Options) -> Result<()> {
    memory::catch(|| Lease::new().decompress_into(packed, original, options))
        .inspect_err(|_| original.clear())
}

/// Like [`decompress`], but into the start of `original`. Returns the size.
///
/// It fails with [`Error::SliceTooShort`] if that is too short. After any error, its bytes mean
/// nothing. [`compress_to_slice`] has an example.
pub fn decompress_to_slice(packed: &[u8], original: &mut [u8], options: &Options) -> Result<usize> {
    memory::catch(|| Lease::new().decompress_to_slice(packed, original, options))
}

impl Context {
    /// [`compress_into`], in this context's memory.
    pub fn compress_into(
        &mut self,
        original: &[u8],
        packed: &mut Vec<u8>,
        options: &Options,
    ) -> Result<()> {
        packed.clear();
        self.guarded(|context| context.pack(original, &mut VecDrain(packed), options))
    }

    /// [`compress_to_slice`], in this context's memory.
    pub fn compress_to_slice(
        &mut self,
        original: &[u8],
        packed: &mut [u8],
        options: &Options,
    ) -> Result<usize> {
        let len = packed.len();
        let mut drain = SliceDrain { room: packed, staged: std::mem::take(&mut self.staged) };
        let outcome = self.guarded(|context| context.pack(original, &mut drain, options));
        self.staged = drain.staged;
        match outcome {
            Err(Error::Write(_)) => Err(Error::SliceTooShort { len }),
            outcome => outcome.map(|()| len - drain.room.len()),
        }
    }

    /// [`decompress_into`], in this context's memory.
    pub fn decompress_into(
        &mut self,
        packed: &[u8],
        original: &mut Vec<u8>,
        options: &Options,
    ) -> Result<()> {
        let size = self.guarded(|context| context.unpack(packed, original, options));
        original.truncate(*size.as_ref().unwrap_or(&0));
        size.map(drop)
    }

    /// [`decompress_to_slice`], in this context's memory.
    pub fn decompress_to_slice(
        &mut self,
        packed: &[u8],
        original: &mut [u8],
        options: &Options,
    ) -> Result<usize> {
        let len = original.len();
        let mut room = SliceRoom { left: original, len };
        let mut unpacker = Unpacker::new(packed, options)?;
        self.guarded(|context| unpacker.unpack(context, (&mut room, Some(len)), |_| Ok(())))?;
        Ok(len - room.left.len())
    }

    fn pack(
        &mut self,
        bytes: &[u8],
        out: &mut (impl Drain + Write),
        options: &Options,
    ) -> Result<()> {
        let (mut packer, mut end) = (Packer::new(&FrameHeader::default(), options)?, Vec::new());
        match options.mode {
            Mode::Classic => packer.pack_classic(&mut Cursor::new(bytes), out)?,
            _ => packer.pack(self, SliceFeed { bytes, rest: Rest::Pack }, out)?,
        }
        packer.finish(&mut end);
        out.write_all(&end).map_err(Error::Write)
    }

    fn unpack(
        &mut self,
        packed: &[u8],
        original: &mut Vec<u8>,
        options: &Options,
    ) -> Result<usize> {
        // Damage is left for decoding to report, since it may find some earlier.
        if options.threads != 1
            && let Ok(size) = original_size(packed, options)
            && size / TRUSTED_RATIO <= packed.len() as u64
            && let Ok(size) = usize::try_from(size)
        {
            if original.capacity() < size {
                // These pages are untouched, so each is first written by the thread that fills it.
                *original = memory::zeros(size);
            }
            original.resize(size, 0);
            return self.decompress_to_slice(packed, original, options);
        }
        let (mut unpacker, mut size) = (Unpacker::new(packed, options)?, 0);
        loop {
            match unpacker.next_piece(self, original, size)? {
                0 => return Ok(size),
                piece => size += piece,
            }
        }
    }
}
