//! Copying content out of an archive, and telling the archive's errors from the output's.

use std::io::{self, Read, Write};

use anyhow::Result;

use super::read::unreadable;

const COPY_BUFFER_SIZE: usize = 256 << 10;

pub struct Copier<'a> {
    /// What to call the archive.
    pub label: &'a str,
    buffer: Vec<u8>,
}

impl<'a> Copier<'a> {
    pub fn new(label: &'a str) -> Self {
        Self { label, buffer: vec![0; COPY_BUFFER_SIZE] }
    }

    /// The outer error is the archive's.
    pub fn copy(
        &mut self,
        (content, mut left): (&mut dyn Read, u64),
        output: &mut dyn Write,
    ) -> Result<io::Result<()>> {
        while left > 0 {
            let piece = &mut self.buffer[..left.min(COPY_BUFFER_SIZE as u64) as usize];
            content.read_exact(piece).map_err(|error| unreadable(error, self.label))?;
            if let Err(error) = output.write_all(piece) {
                return Ok(Err(error));
            }
            left -= piece.len() as u64;
        }
        Ok(Ok(()))
    }
}
