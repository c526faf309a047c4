//! Compressing a stream into memory.
//!
//! Python passes the result on, since the library takes a write that fails to have written nothing,
//! and Python's files do not promise that.

use std::io::{self, Write};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::Readable;
use crate::call::{detached, to_exception, unwrapped};
use crate::settings::Settings;

/// A vector that fails a write where `Vec` would abort.
#[derive(Default)]
struct Output(Vec<u8>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[pyclass(module = "huff_archiver._native")]
pub struct Encoder(huff::Encoder<Output>);

#[pymethods]
impl Encoder {
    #[new]
    fn new(py: Python, settings: Settings) -> PyResult<Self> {
        huff::Encoder::new(Output::default(), &settings.options())
            .map(Self)
            .map_err(|error| to_exception(py, error))
    }

    /// Takes some of `data` from `start` on, and returns how much.
    fn write(&mut self, py: Python, data: Readable, start: usize) -> PyResult<usize> {
        let rest = data.bytes().get(start..).filter(|rest| !rest.is_empty());
        let rest = rest.ok_or_else(|| PyValueError::new_err("the buffer shrank during a write"))?;
        detached(py, || self.0.write(rest).map_err(unwrapped))
    }

    fn flush(&mut self, py: Python) -> PyResult<()> {
        detached(py, || self.0.flush().map_err(unwrapped))
    }

    fn finish(&mut self, py: Python) -> PyResult<()> {
        detached(py, || self.0.try_finish())
    }

    /// Returns what has been compressed since the last call.
    fn take_output<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let Output(waiting) = self.0.get_mut();
        let output = PyBytes::new_with(py, waiting.len(), |bytes| {
            bytes.copy_from_slice(waiting);
            Ok(())
        })?;
        waiting.clear();
        Ok(output)
    }
}
