//! The base that a file is stored against.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use huff::{Options, ReadAt};
use pyo3::prelude::*;

use crate::buffer::{Readable, Writable};
use crate::call::{detached, open_file};

#[pyclass(module = "huff_archiver._native", frozen)]
pub struct Base {
    base: huff::Base,
    buffer: Option<Arc<Readable>>,
}

#[pymethods]
impl Base {
    #[staticmethod]
    fn of_buffer(py: Python, buffer: Readable) -> PyResult<Self> {
        let buffer = Arc::new(buffer);
        let base = detached(py, || huff::Base::new(InMemory(buffer.clone())))?;
        Ok(Self { base, buffer: Some(buffer) })
    }

    #[staticmethod]
    fn of_path(py: Python, path: PathBuf) -> PyResult<Self> {
        let file = open_file(&path)?;
        let source = Unchanged { state: state_of(&file)?, file };
        Ok(Self { base: detached(py, || huff::Base::new(source))?, buffer: None })
    }
}

pub fn with_base(options: Options, base: Option<&Base>) -> Options {
    base.into_iter().fold(options, |options, base| options.base(base.base.clone()))
}

pub fn require_apart(out: &Writable, base: Option<&Base>) -> PyResult<()> {
    base.and_then(|base| base.buffer.as_deref())
        .map_or(Ok(()), |base| out.require_apart(base, "base"))
}

struct InMemory(Arc<Readable>);

impl ReadAt for InMemory {
    fn read_at(&self, out: &mut [u8], offset: u64) -> io::Result<usize> {
        self.0.bytes().read_at(out, offset)
    }

    fn size(&self) -> io::Result<u64> {
        self.0.bytes().size()
    }
}

/// A file that fails to read once it has changed. What was made of two versions could not be restored.
struct Unchanged {
    file: File,
    state: (u64, Option<SystemTime>),
}

fn state_of(file: &File) -> io::Result<(u64, Option<SystemTime>)> {
    file.metadata().map(|metadata| (metadata.len(), metadata.modified().ok()))
}

impl ReadAt for Unchanged {
    fn read_at(&self, out: &mut [u8], offset: u64) -> io::Result<usize> {
        let count = self.file.read_at(out, offset)?;
        let is_unchanged = state_of(&self.file)? == self.state;
        is_unchanged
            .then_some(count)
            .ok_or_else(|| io::Error::other("it changed while it was in use"))
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.state.0)
    }
}
