//! Text that must wait for a line that comes before it, in memory that does not grow with it.

use std::io::{self, BufWriter, Seek, Write};

use anyhow::{Context, Result};
use tempfile::SpooledTempFile;

use crate::files::TEMPORARY_FOLDER;
use crate::messages::{CANNOT_PRINT, Standard};

const IN_MEMORY: usize = 1 << 20;

pub struct Spool {
    text: BufWriter<SpooledTempFile>,
    len: usize,
}

impl Spool {
    pub fn new() -> Self {
        Self {
            text: BufWriter::with_capacity(64 << 10, tempfile::spooled_tempfile(usize::MAX)),
            len: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn add(&mut self, text: &str) -> Result<()> {
        if (self.len..self.len + text.len()).contains(&IN_MEMORY) {
            // Where no temporary file can be made, memory has to do.
            let _ = self.text.get_mut().roll();
        }
        self.len += text.len();
        self.text.write_all(text.as_bytes()).context(TEMPORARY_FOLDER)
    }

    pub fn print(mut self) -> Result<()> {
        self.text.rewind().context(TEMPORARY_FOLDER)?;
        let mut output = BufWriter::with_capacity(64 << 10, Standard::Output);
        io::copy(self.text.get_mut(), &mut output)
            .and_then(|_| output.flush())
            .context(CANNOT_PRINT)
    }
}
