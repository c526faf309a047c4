//! Streams that are pushed a buffer at a time. Each step moves its slices on, and says whether it is done.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use super::status::invalid;
use crate::archive::buffer::Inbox;
use crate::{Decoder, Encoder, Error, Options, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Directive {
    Continue,
    Flush,
    End,
}

/// What has been packed, and has found no room yet.
#[derive(Default)]
struct Queue(Inbox);

impl Write for Queue {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Compressing {
    encoder: Encoder<Queue>,
    has_ended: bool,
}

impl Compressing {
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self { encoder: Encoder::new(Queue::default(), options)?, has_ended: false })
    }

    pub fn step(
        &mut self,
        input: &mut &[u8],
        out: &mut &mut [u8],
        directive: Directive,
    ) -> Result<bool> {
        if self.has_ended && (!input.is_empty() || directive != Directive::End) {
            return Err(invalid("the file is being ended, so nothing else can be asked of it"));
        }
        while self.drain(out) && !input.is_empty() {
            *input = &input[self.encoder.write(input).map_err(Error::from_io)?..];
        }
        match directive {
            _ if !input.is_empty() => {}
            Directive::Continue => {}
            Directive::Flush => self.encoder.flush().map_err(Error::from_io)?,
            Directive::End => self.encoder.try_finish().map(|()| self.has_ended = true)?,
        }
        Ok(self.drain(out) && input.is_empty())
    }

    /// Returns whether all that was waiting has found room.
    fn drain(&mut self, out: &mut &mut [u8]) -> bool {
        let Queue(waiting) = self.encoder.get_mut();
        let count = waiting.len().min(out.len());
        out.write_all(waiting.take(count)).is_ok() && waiting.len() == 0
    }
}

/// Asks for each read to be supplied, so that no byte is taken from the caller that is not needed.
#[derive(Default)]
struct OnDemand {
    supplied: Inbox,
    wanted: usize,
}

impl Read for OnDemand {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.wanted = out.len();
        match self.supplied.len() {
            0 => Err(ErrorKind::WouldBlock.into()),
            len => self.supplied.take(len.min(out.len())).read(out),
        }
    }
}

pub struct Decompressing(Decoder<OnDemand>);

impl Decompressing {
    pub fn new(options: &Options) -> Result<Self> {
        Decoder::new(OnDemand::default(), &options.clone().single_frame(true)).map(Self)
    }

    pub fn step(&mut self, input: &mut &[u8], out: &mut &mut [u8]) -> Result<bool> {
        loop {
            match self.0.fill_buf() {
                Ok([]) => return Ok(true),
                Ok(_) if out.is_empty() => return Ok(false),
                Ok(bytes) => {
                    let count = out.write(bytes).map_err(Error::Write)?;
                    self.0.consume(count);
                }
                Err(error) if error.kind() != ErrorKind::WouldBlock => {
                    return Err(Error::from_io(error));
                }
                Err(_) if input.is_empty() => return Ok(false),
                Err(_) => {
                    let OnDemand { supplied, wanted } = self.0.get_mut();
                    supplied.push(input.split_off(..input.len().min(*wanted)).unwrap_or_default());
                }
            }
        }
    }
}
