//! The bytes after an archive, which are tar's padding, something to copy, or an error.

use std::io::{self, Read, Write};
use std::path::Path;

use huff::{Decoder, Error};

use super::input::{Input, Silence};
use super::transfer;
use crate::messages::warn;

/// tar pads what it writes to a device or pipe with zeros, to a multiple of this.
const TAR_BLOCK: u64 = 512;

const READ_SIZE: usize = 64 << 10;

enum Trailing {
    Padding,
    /// Something else, of which this many leading zeros have been read.
    Other {
        zeros: u64,
    },
}

/// Passes on an error from `decoder`, unless all that is wrong is tar's padding after the archive.
/// From then on, the input ends where that starts.
pub fn accept_padding(decoder: &mut Decoder<&mut Input>, error: Error) -> huff::Result<()> {
    let read_ahead = huff::internal::read_ahead(decoder).to_vec();
    accept(decoder.get_mut(), error, &read_ahead)
}

/// The same for an error that was met in an `input` that can seek.
pub fn accept_padding_in(input: &mut Input, error: Error) -> huff::Result<()> {
    accept(input, error, &[])
}

/// Like [`accept_padding`], but other bytes after the archive go to `output`, as with `gzip -dcf`.
pub fn copy_unless_padding(
    decoder: &mut Decoder<&mut Input>,
    error: Error,
    output: &mut impl Write,
) -> huff::Result<()> {
    let Error::TrailingBytes { offset, .. } = error else {
        return Err(error);
    };
    let read_ahead = huff::internal::read_ahead(decoder).to_vec();
    let input = decoder.get_mut();
    if let Trailing::Other { zeros } = examine(input, offset, &read_ahead)? {
        transfer::copy(io::repeat(0).take(zeros).chain(input), output)?;
    }
    Ok(())
}

/// Whether all that follows the first `size` bytes of an `input` that can seek is padding.
pub fn is_padding(input: &mut Input, size: u64) -> huff::Result<bool> {
    Ok(matches!(examine(input, size, &[])?, Trailing::Padding))
}

fn accept(input: &mut Input, error: Error, read_ahead: &[u8]) -> huff::Result<()> {
    let Error::TrailingBytes { offset, .. } = error else {
        return Err(error);
    };
    match examine(input, offset, read_ahead)? {
        Trailing::Padding => Ok(()),
        Trailing::Other { .. } => Err(error),
    }
}

/// Reads the zeros after an archive of `size` bytes. A stream has already given the `read_ahead`.
fn examine(input: &mut Input, size: u64, read_ahead: &[u8]) -> huff::Result<Trailing> {
    input.go_back(size, read_ahead);
    input.on_silence.set(Silence::Wait);
    let (mut buffer, mut zeros) = (vec![0; READ_SIZE], 0);
    while let count @ 1.. = input.read(&mut buffer).map_err(Error::Read)? {
        if buffer[..count].iter().any(|&byte| byte != 0) {
            input.go_back(size + zeros, &buffer[..count]);
            return Ok(Trailing::Other { zeros });
        }
        zeros += count as u64;
    }
    if !(size + zeros).is_multiple_of(TAR_BLOCK) {
        return Ok(Trailing::Other { zeros });
    }
    let message = format!("ignored {zeros} zero bytes of padding after the archive");
    warn(Path::new(&input.label), &message);
    input.end_at(size);
    Ok(Trailing::Padding)
}
