//! Checking a folder's tar stream as it is written, for what would stop its extraction.
//!
//! A writer can be fed by a decoder with many threads, which a reader cannot.

use std::io::{self, ErrorKind, Write};

use anyhow::Result;
use tar::Header;

use super::parse::Parser;
use super::read::unreadable;
use super::select::Selection;
use super::{BLOCK, padding};
use crate::files::pattern::Exclusions;

pub struct Check<'a> {
    label: &'a str,
    parser: Parser<'a>,
    selection: Selection<'a>,
    /// The next block for the parser, where it lies, and how much of it has come.
    block: Header,
    block_at: u64,
    filled: usize,
    /// What is still to come of a member's content and padding.
    content_left: u64,
    /// The first fault. Decoding goes on after it, since damage would be the greater news.
    outcome: Result<()>,
}

impl<'a> Check<'a> {
    pub fn new(label: &'a str) -> Self {
        Self {
            label,
            parser: Parser::new(label),
            selection: Selection::new(&[], Exclusions::default()),
            block: Header::new_old(),
            block_at: 0,
            filled: 0,
            content_left: 0,
            outcome: Ok(()),
        }
    }

    /// Call this once the whole stream has been written.
    pub fn finish(self) -> Result<()> {
        self.outcome?;
        if self.content_left > 0 {
            return Err(unreadable(ErrorKind::UnexpectedEof.into(), self.label));
        }
        self.parser.finish(self.block_at, self.filled)?;
        self.selection.check_found(self.label)
    }

    fn take_block(&mut self) -> Result<()> {
        let member = self.parser.take(&self.block, self.block_at)?;
        (self.block_at, self.filled) = (self.block_at + BLOCK as u64, 0);
        let Some(member) = member else {
            return Ok(());
        };
        self.content_left = member.size.saturating_add(padding(member.size));
        // A name that only this system cannot make is no fault of the archive's.
        if member.flaw.is_none() {
            self.selection.place(&member, self.label)?;
        }
        Ok(())
    }
}

impl Write for Check<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.outcome.is_err() {
            return Ok(bytes.len());
        }
        if self.content_left > 0 {
            let len = self.content_left.min(bytes.len() as u64);
            (self.content_left, self.block_at) = (self.content_left - len, self.block_at + len);
            return Ok(len as usize);
        }
        let len = (&mut self.block.as_mut_bytes()[self.filled..]).write(bytes)?;
        self.filled += len;
        if self.filled == BLOCK {
            self.outcome = self.take_block();
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
