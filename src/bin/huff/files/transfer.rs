//! Running the library's threads over a source.
//!
//! A thread that waits on a silent pipe would keep another's error from being seen. So the source
//! gives up after a moment. The library then returns any real error, or else is called again.

use std::io::{ErrorKind, Write};

use huff::{Decoder, Encoder, Error};

use super::input::{Input, Silence};

fn is_silence<T>(outcome: &huff::Result<T>) -> bool {
    matches!(outcome, Err(Error::Read(error)) if error.kind() == ErrorKind::WouldBlock)
}

/// Compresses all the rest of `input`.
pub fn encode_all(input: &mut Input, encoder: &mut Encoder<impl Write + Send>) -> huff::Result<()> {
    input.on_silence = Silence::GiveUp;
    loop {
        let outcome = encoder.copy_from(&mut *input);
        if !is_silence(&outcome) {
            return outcome.map(drop);
        }
    }
}

/// Decompresses all the rest.
pub fn decode_all(
    decoder: &mut Decoder<&mut Input>,
    output: &mut (impl Write + Send),
) -> huff::Result<()> {
    decoder.get_mut().on_silence = Silence::GiveUp;
    loop {
        let outcome = decoder.copy_to(&mut *output);
        if !is_silence(&outcome) {
            return outcome.map(drop).or_else(|error| decoder.get_mut().accept_padding(error));
        }
    }
}
