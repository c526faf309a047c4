//! Calling the library with the GIL released, and turning what goes wrong into exceptions.
//!
//! Python runs a signal's handler only when it is asked to. So between blocks, a few times a second,
//! the calling thread takes the GIL and asks. An exception from the handler cancels the call.

use std::cell::Cell;
use std::fs::File;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use huff::{Error, Options};
use pyo3::exceptions::{PyEOFError, PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyType};

pyo3::create_exception!(
    huff_archiver,
    HuffError,
    PyOSError,
    "The data is not a .huf file, is damaged, lacks its base, or is larger than max_output."
);

/// The class of the `HuffError` that is also an `EOFError`, which is what gzip raises for a file that
/// ends too soon. PyO3's macro allows only one base.
pub fn truncated_error(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let create = || -> PyResult<_> {
        let bases = (py.get_type::<HuffError>(), py.get_type::<PyEOFError>());
        let attributes = [("__module__", "huff_archiver._native")].into_py_dict(py)?;
        let class = py.get_type::<PyType>().call1(("TruncatedError", bases, attributes))?;
        Ok(class.cast_into::<PyType>()?.unbind())
    };
    Ok(CLASS.get_or_try_init(py, create)?.bind(py))
}

/// Taking the GIL can mean waiting 5 ms for another thread.
const BETWEEN_CHECKS: Duration = Duration::from_millis(100);

thread_local! {
    /// Absent on the library's own threads.
    static NEXT_CHECK: Cell<Option<Instant>> = const { Cell::new(None) };
    static FROM_HANDLER: Cell<Option<PyErr>> = const { Cell::new(None) };
}

pub fn options(threads: usize, max_output: Option<u64>) -> Options {
    Options::new()
        .threads(threads)
        .max_output(max_output.unwrap_or(u64::MAX))
        .cancel_when(is_interrupted)
}

fn is_interrupted() -> bool {
    if NEXT_CHECK.get().is_none_or(|due| Instant::now() < due) {
        return false;
    }
    // A daemon thread may get here while the interpreter exits.
    let outcome = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
    NEXT_CHECK.set(Some(Instant::now() + BETWEEN_CHECKS));
    outcome.map_err(|exception| FROM_HANDLER.set(Some(exception))).is_err()
}

pub fn detached<T: Send>(py: Python, call: impl FnOnce() -> huff::Result<T> + Send) -> PyResult<T> {
    NEXT_CHECK.set(Some(Instant::now() + BETWEEN_CHECKS));
    // PyO3 would raise a panic as something that `except Exception` does not catch.
    let caught = || catch_unwind(AssertUnwindSafe(call));
    // Finalizers run while the interpreter exits, when PyO3 would not take the GIL a second time.
    match if is_exiting() { caught() } else { py.detach(caught) } {
        Ok(outcome) => outcome.map_err(|error| to_exception(py, error)),
        Err(_) => {
            Err(PyRuntimeError::new_err("huff has met a bug of its own; standard error says where"))
        }
    }
}

#[allow(unsafe_code)]
fn is_exiting() -> bool {
    // SAFETY: it reads a flag, and may be called at any time.
    unsafe { pyo3::ffi::Py_IsInitialized() == 0 }
}

/// Calls Python from inside [`detached`].
pub fn attached<T>(call: impl FnOnce(Python) -> io::Result<T>) -> io::Result<T> {
    Python::try_attach(call).unwrap_or_else(|| Err(io::Error::other("Python is exiting")))
}

/// Undoes the wrapping that one of the library's errors gets in the traits of `std::io`.
pub fn unwrapped(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Read)
}

pub fn to_exception(py: Python, error: Error) -> PyErr {
    match error {
        // An exception from a file object comes back as it was.
        Error::Read(cause) | Error::Write(cause) => cause.into(),
        Error::Cancelled => {
            FROM_HANDLER.take().unwrap_or_else(|| PyRuntimeError::new_err("cancelled"))
        }
        Error::SliceTooShort { len, .. } => {
            PyValueError::new_err(format!("the result does not fit in out, which has {len} bytes"))
        }
        Error::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
        Error::Backend { .. } => PyRuntimeError::new_err(error.to_string()),
        Error::InvalidArgument { .. } => PyValueError::new_err(error.to_string()),
        Error::BaseNeeded { .. } => HuffError::new_err(format!("{error}; give it as base=")),
        Error::Truncated { .. } => match truncated_error(py) {
            Ok(class) => PyErr::from_type(class.clone(), error.to_string()),
            Err(failure) => failure,
        },
        _ => HuffError::new_err(error.to_string()),
    }
}

pub fn open_file(path: &Path) -> io::Result<File> {
    File::open(path)
        .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}

/// Copies the bytes that a Python `read` has returned.
pub fn copy_read(returned: &Bound<PyAny>, out: &mut [u8]) -> io::Result<usize> {
    if returned.is_none() {
        return Err(io::ErrorKind::WouldBlock.into());
    }
    let returned: crate::Readable = returned.extract()?;
    let place = out.get_mut(..returned.bytes().len());
    let place =
        place.ok_or_else(|| io::Error::other("a read gave more bytes than it was asked for"))?;
    place.copy_from_slice(returned.bytes());
    Ok(place.len())
}
