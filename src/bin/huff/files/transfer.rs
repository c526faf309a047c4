//! Moving bytes from a source to an output, so that an error says which side failed.
//!
//! A thread of the library that waits on a silent pipe would keep another's error from being seen. So the source
//! gives up after a moment. The library then returns any real error, or else is called again.

use std::io::{self, ErrorKind, Read, Write};

use huff::{Decoder, Encoder, Error};

use super::input::{Input, Silence};
use super::trailing;

fn is_silence<T>(outcome: &huff::Result<T>) -> bool {
    matches!(outcome, Err(Error::Read(error)) if error.kind() == ErrorKind::WouldBlock)
}

/// Compresses all the rest of `input`, and ends a block whenever that says a flush is due.
pub fn encode_all(input: &mut Input, encoder: &mut Encoder<impl Write + Send>) -> huff::Result<()> {
    input.on_silence.set(Silence::GiveUp);
    loop {
        let outcome = encoder.copy_from(&mut *input);
        if !is_silence(&outcome) {
            return outcome.map(drop);
        }
        if input.take_flush_request() {
            encoder.flush().map_err(write_error)?;
        }
    }
}

/// Decompresses all the rest, which may end in tar's padding.
pub fn decode_all(
    decoder: &mut Decoder<&mut Input>,
    output: &mut (impl Write + Send),
) -> huff::Result<()> {
    decode_frames(decoder, output).or_else(|error| trailing::accept_padding(decoder, error))
}

/// The same, but it copies whatever else follows the archive.
pub fn decode_then_copy(
    decoder: &mut Decoder<&mut Input>,
    output: &mut (impl Write + Send),
) -> huff::Result<()> {
    decode_frames(decoder, output)
        .or_else(|error| trailing::copy_unless_padding(decoder, error, output))
}

fn decode_frames(
    decoder: &mut Decoder<&mut Input>,
    output: &mut (impl Write + Send),
) -> huff::Result<()> {
    decoder.get_ref().on_silence.set(Silence::GiveUp);
    loop {
        let outcome = decoder.copy_to(&mut *output);
        if !is_silence(&outcome) {
            return outcome.map(drop);
        }
    }
}

/// Undoes the wrapping that one of the library's errors gets when it passes through [`Read`].
pub fn read_error(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Read)
}

/// The same for [`Write`].
pub fn write_error(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Write)
}

/// Copies all the rest as it is, and returns its size.
pub fn copy(mut input: impl Read, output: &mut impl Write) -> huff::Result<u64> {
    let (mut buffer, mut total) = (vec![0; 64 << 10], 0);
    while let count @ 1.. = input.read(&mut buffer).map_err(read_error)? {
        output.write_all(&buffer[..count]).map_err(Error::Write)?;
        total += count as u64;
    }
    Ok(total)
}
