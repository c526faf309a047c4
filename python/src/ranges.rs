//! Reading parts of a file, from any number of threads.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use huff::{RangeReader, ReadAt};
use pyo3::prelude::*;

use crate::base::{Base, with_base};
use crate::buffer::Writable;
use crate::cache::CachedReader;
use crate::call::{attached, copy_read, detached, open_file, options};

enum Source {
    File(File),
    /// `fetch(start, end)` returns those bytes.
    Function {
        fetch: Py<PyAny>,
        size: u64,
    },
}

impl ReadAt for Source {
    fn read_at(&self, out: &mut [u8], offset: u64) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read_at(out, offset),
            Self::Function { size, .. } if offset >= *size => Ok(0),
            Self::Function { fetch, size } => {
                let end = (*size).min(offset + out.len() as u64);
                attached(|py| copy_read(&fetch.bind(py).call1((offset, end))?, out))
            }
        }
    }

    fn size(&self) -> io::Result<u64> {
        match self {
            Self::File(file) => file.size(),
            Self::Function { size, .. } => Ok(*size),
        }
    }
}

#[pyclass(module = "huff_archiver._native", frozen)]
pub struct Ranges {
    reader: CachedReader<Source>,
    packed_size: u64,
}

impl Ranges {
    fn new(source: Source, base: Option<&Base>) -> io::Result<Self> {
        Ok(Self {
            packed_size: source.size()?,
            reader: CachedReader::new(RangeReader::new(source, &with_base(options(1, None), base))),
        })
    }
}

#[pymethods]
impl Ranges {
    #[staticmethod]
    fn of_path(path: PathBuf, base: Option<&Base>) -> io::Result<Self> {
        Self::new(Source::File(open_file(&path)?), base)
    }

    #[staticmethod]
    #[pyo3(signature = (fetch, size, base = None))]
    fn of_function(fetch: Py<PyAny>, size: u64, base: Option<&Base>) -> io::Result<Self> {
        Self::new(Source::Function { fetch, size }, base)
    }

    fn packed_size(&self) -> u64 {
        self.packed_size
    }

    fn size(&self, py: Python) -> PyResult<u64> {
        detached(py, || self.reader.size())
    }

    /// Fills all of `out`.
    fn readinto(&self, py: Python, out: &Bound<PyAny>, offset: u64) -> PyResult<()> {
        let mut out = Writable::of_our_own(out)?;
        let out = out.bytes();
        if detached(py, || self.reader.read_at(out, offset))? < out.len() {
            let message =
                format!("the original ends before the {} bytes at offset {offset}", out.len());
            return Err(crate::call::HuffError::new_err(message));
        }
        Ok(())
    }
}
