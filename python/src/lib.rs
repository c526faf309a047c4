//! The native half of the Python package. `huff_archiver/_native/__init__.pyi` gives its types.

mod base;
mod buffer;
mod cache;
mod call;
mod encoder;
mod ranges;
mod reader;
mod references;
mod settings;

use std::io::{BufRead, Cursor};

use base::{Base, require_apart, with_base};
use buffer::{Readable, Writable};
use call::{detached, options};
use pyo3::prelude::*;
use settings::Settings;

#[cfg(panic = "abort")]
compile_error!("a panic must unwind, or it would end the interpreter");

#[pymodule]
mod libhuff {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::base::Base;
    #[pymodule_export]
    use super::buffer::{is_column_major, prefer_huge_pages, size_in_c_order};
    #[pymodule_export]
    use super::call::HuffError;
    #[pymodule_export]
    use super::encoder::Encoder;
    #[cfg(debug_assertions)]
    #[pymodule_export]
    use super::provoke_panic;
    #[pymodule_export]
    use super::ranges::Ranges;
    #[pymodule_export]
    use super::reader::Reader;
    #[pymodule_export]
    use super::{
        backend, compress_into, decompress_into, max_compressed_size, original_size, size_of,
        verify,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("TruncatedError", super::call::truncated_error(module.py())?)
    }
}

/// The name of the CPU back end in use, such as "avx2".
#[pyfunction]
fn backend(py: Python) -> PyResult<&'static str> {
    huff::backend().map_err(|error| call::to_exception(py, error))
}

/// The most bytes that `compress` can make of `size` bytes, at any level, with or without `long`.
#[pyfunction]
#[pyo3(signature = (size, *, long = false))]
fn max_compressed_size(size: usize, long: bool) -> usize {
    huff::max_compressed_size(size, &huff::Options::new().long(long))
}

#[pyfunction]
fn size_of(data: Readable) -> usize {
    data.bytes().len()
}

#[pyfunction]
fn original_size(py: Python, data: Readable, max_output: Option<u64>) -> PyResult<u64> {
    let options = options(1, max_output);
    detached(py, || huff::original_size(data.bytes(), &options))
}

/// Decodes at least the first `count` bytes of the original, and keeps none.
#[pyfunction]
fn verify(py: Python, data: Readable, mut count: usize, base: Option<&Base>) -> PyResult<()> {
    detached(py, || {
        let options = with_base(options(1, None), base);
        let mut decoder = huff::Decoder::seekable(Cursor::new(data.bytes()), &options)?;
        while count > 0
            && let len @ 1.. = decoder.fill_buf().map_err(call::unwrapped)?.len()
        {
            decoder.consume(len);
            count = count.saturating_sub(len);
        }
        decoder.verify()
    })
}

#[pyfunction]
fn compress_into(
    py: Python,
    data: Readable,
    mut out: Writable,
    settings: Settings,
) -> PyResult<usize> {
    require_apart(&out, settings.base())?;
    let (options, out) = (settings.options(), out.apart_from(&data)?);
    detached(py, || huff::compress_to_slice(data.bytes(), out, &options))
}

#[pyfunction]
fn decompress_into(
    py: Python,
    data: Readable,
    mut out: Writable,
    threads: usize,
    max_output: Option<u64>,
    base: Option<&Base>,
) -> PyResult<usize> {
    require_apart(&out, base)?;
    let (options, out) = (with_base(options(threads, max_output), base), out.apart_from(&data)?);
    detached(py, || huff::decompress_to_slice(data.bytes(), out, &options))
}

/// Lets the tests see what becomes of a panic, which no input causes.
#[cfg(debug_assertions)]
#[pyfunction]
fn provoke_panic(py: Python) -> PyResult<()> {
    detached(py, || panic!("provoked"))
}
