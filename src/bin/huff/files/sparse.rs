//! Writing a new file with holes where its pages are zeros.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// The unit in which most file systems give out space.
const PAGE: usize = 4096;

/// Each hole splits the file's map of its space, which slows every later write. So a shorter one
/// is made only where zeros are much of the file.
const LONG_HOLE: u64 = 64 << 10;

pub struct SparseWriter {
    file: File,
    /// How many bytes it has been given, and how many of the last are zeros still to be passed.
    len: u64,
    zeros: u64,
    /// The bytes of all the pages of zeros so far.
    all_zeros: u64,
}

impl SparseWriter {
    /// `file` must be empty.
    pub fn new(file: File) -> Self {
        Self { file, len: 0, zeros: 0, all_zeros: 0 }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn finish(mut self) -> io::Result<File> {
        // A hole does not make a file longer, and not every file system can be told to.
        if self.zeros > 0 {
            self.zeros -= 1;
            self.pass_zeros()?;
            self.file.write_all(&[0])?;
        }
        Ok(self.file)
    }

    fn pass_zeros(&mut self) -> io::Result<()> {
        let zeros = std::mem::take(&mut self.zeros);
        let is_worthwhile = zeros >= LONG_HOLE || self.all_zeros >= self.len / 4;
        if zeros == 0 || is_worthwhile && self.file.seek(SeekFrom::Current(zeros as i64)).is_ok() {
            return Ok(());
        }
        io::copy(&mut io::repeat(0).take(zeros), &mut self.file).map(drop)
    }
}

impl Write for SparseWriter {
    /// Takes the pages at the start of `bytes` that are all zeros, or those that are not.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_zeros = |page: &[u8]| page == &[0; PAGE][..page.len()];
        let (first, rest) =
            bytes.split_at(bytes.len().min(PAGE - (self.len % PAGE as u64) as usize));
        let is_hole = is_zeros(first);
        let alike = rest.chunks(PAGE).take_while(|page| is_zeros(page) == is_hole);
        let mut len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if is_hole {
            self.zeros += len as u64;
            self.all_zeros += len as u64;
        } else {
            self.pass_zeros()?;
            len = self.file.write(&bytes[..len])?;
        }
        self.len += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
