//! Decompressing from Python's file objects.

use std::io::{self, Read, Seek, SeekFrom};

use huff::Decoder;
use pyo3::prelude::*;

use crate::base::{Base, with_base};
use crate::buffer::Writable;
use crate::call::{attached, copy_read, detached, options, to_exception, unwrapped};

struct FileObject(Py<PyAny>);

impl Read for FileObject {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        attached(|py| copy_read(&self.0.bind(py).call_method1("read", (out.len(),))?, out))
    }
}

impl Seek for FileObject {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let (offset, whence) = match from {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        attached(|py| {
            let file = self.0.bind(py);
            file.call_method1("seek", (offset, whence))?;
            Ok(file.call_method0("tell")?.extract()?)
        })
    }
}

#[pyclass(module = "huff_archiver._native")]
pub struct Reader(Decoder<FileObject>);

#[pymethods]
impl Reader {
    #[new]
    fn new(
        py: Python,
        file: Py<PyAny>,
        can_seek: bool,
        max_output: Option<u64>,
        base: Option<&Base>,
    ) -> PyResult<Self> {
        let open = if can_seek { Decoder::seekable } else { Decoder::new };
        open(FileObject(file), &with_base(options(1, max_output), base))
            .map(Self)
            .map_err(|error| to_exception(py, error))
    }

    fn readinto(&mut self, py: Python, mut out: Writable) -> PyResult<usize> {
        let out = out.bytes();
        detached(py, || self.0.read(out).map_err(unwrapped))
    }

    fn seek(&mut self, py: Python, position: u64) -> PyResult<u64> {
        detached(py, || self.0.seek(SeekFrom::Start(position)).map_err(unwrapped))
    }

    fn size(&mut self, py: Python) -> PyResult<u64> {
        detached(py, || self.0.size_up_to(u64::MAX))
    }
}
