//! Compressing and decompressing in memory.

use super::buffer::Outbox;
use super::pack::{Packer, Rest};
use super::pipeline::THREADS_FROM;
use super::records::{Record, Records};
use super::source::Buffered;
use super::unpack::Unpacker;
use crate::format::frame::FrameHeader;
use crate::{Options, Result};

/// Compresses `original` into a .huf file in memory.
///
/// It fails only if `HUFF_BACKEND` names a back end that this CPU lacks.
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
    packed.clear();
    let mut packer = Packer::new(&FrameHeader::default(), options)?;
    packer.pack_slice(original, Rest::Pack, packed)?;
    packer.finish(packed);
    Ok(())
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
    let size = unpack(packed, original, options);
    original.truncate(*size.as_ref().unwrap_or(&0));
    size.map(drop)
}

fn unpack(packed: &[u8], original: &mut Vec<u8>, options: &Options) -> Result<usize> {
    if options.threads != 1 && is_worth_threads(packed) {
        original.clear();
        let mut unpacker = Unpacker::new(Buffered::new(packed), options)?;
        unpacker.unpack_stream(original, &mut Outbox::default(), &mut 0)?;
        return Ok(original.len());
    }
    let mut unpacker = Unpacker::new(packed, options)?;
    let mut size = 0;
    loop {
        match unpacker.next_piece(original, size)? {
            0 => return Ok(size),
            piece => size += piece,
        }
    }
}

/// Whether the headers say that the original is large. Damage is left for decoding to report.
fn is_worth_threads(packed: &[u8]) -> bool {
    let mut records = Records::new(Buffered::new(std::io::Cursor::new(packed)), u64::MAX);
    while let Ok(Some(record)) = records.next() {
        if let Record::Block(header) = record
            && (records.skip_block(header, header.body_len).is_err()
                || records.checkpoint.produced > THREADS_FROM as u64)
        {
            break;
        }
    }
    records.checkpoint.produced > THREADS_FROM as u64
}
