//! The bytes of any contiguous Python buffer, where they lie.
//!
//! PyO3's own buffer type asks for the format of the items. NumPy has none to give for bfloat16 or
//! for dates, and huff needs none.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::ops::Range;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::ffi;
use pyo3::prelude::*;

use crate::references;

/// While this lives, the object cannot be resized or freed.
struct View(Box<ffi::Py_buffer>);

// SAFETY: a view's memory may be used on any thread, and it is released with the GIL held.
unsafe impl Send for View {}
// SAFETY: the same, and through `&View` it is only read.
unsafe impl Sync for View {}

impl View {
    fn get(object: &Bound<PyAny>, flags: c_int) -> PyResult<Self> {
        // It is boxed because an exporter may point into it.
        let mut view = Box::new(ffi::Py_buffer::new());
        // SAFETY: both pointers are valid, and the GIL is held.
        match unsafe { ffi::PyObject_GetBuffer(object.as_ptr(), &mut *view, flags) } {
            0 => Ok(Self(view)),
            _ => Err(PyErr::fetch(object.py())),
        }
    }

    /// `flags` must ask for contiguous memory.
    fn of_values(object: &Bound<PyAny>, flags: c_int) -> PyResult<Self> {
        let view =
            Self::get(object, flags | ffi::PyBUF_FORMAT).or_else(|_| Self::get(object, flags))?;
        if view.holds_references(object.py())? {
            return Err(PyTypeError::new_err(
                "a buffer of Python objects or pointers holds only their addresses",
            ));
        }
        Ok(view)
    }

    fn holds_references(&self, py: Python) -> PyResult<bool> {
        // SAFETY: a format that is not null is a C string that lasts as long as the view.
        let format = (!self.0.format.is_null()).then(|| unsafe { CStr::from_ptr(self.0.format) });
        // SAFETY: `obj` is null or an object, to which the view holds a reference.
        let exporter = unsafe { Bound::from_borrowed_ptr_or_opt(py, self.0.obj) };
        Ok(references::are_in_format(format.unwrap_or_default().to_bytes())
            || exporter.map_or(Ok(false), |exporter| references::are_in_exporter(&exporter))?)
    }

    fn addresses(&self) -> Range<usize> {
        self.0.buf.addr()..self.0.buf.addr() + self.0.len as usize
    }

    fn slice(&self) -> *mut [u8] {
        // An empty buffer may be null, which a slice may not.
        let start = if self.0.len == 0 { std::ptr::dangling_mut() } else { self.0.buf.cast() };
        std::ptr::slice_from_raw_parts_mut(start, self.0.len as usize)
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // SAFETY: the view was filled by `PyObject_GetBuffer`, and is released once.
        Python::attach(|_| unsafe { ffi::PyBuffer_Release(&mut *self.0) });
    }
}

pub struct Readable(View);
pub struct Writable(View);

impl FromPyObject<'_, '_> for Readable {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        View::of_values(&object, ffi::PyBUF_ANY_CONTIGUOUS).map(Self)
    }
}

impl FromPyObject<'_, '_> for Writable {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        View::of_values(&object, ffi::PyBUF_ANY_CONTIGUOUS | ffi::PyBUF_WRITABLE).map(Self)
    }
}

impl Readable {
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the view keeps the memory. As with zlib or NumPy, and as the package's docs say,
        // the caller must not let another thread change it during the call.
        unsafe { &*self.0.slice() }
    }
}

impl Writable {
    /// For memory that the package has just made for numbers. It skips the search for references,
    /// which thousands of small tensors would each pay for.
    pub fn of_our_own(object: &Bound<PyAny>) -> PyResult<Self> {
        View::get(object, ffi::PyBUF_C_CONTIGUOUS | ffi::PyBUF_WRITABLE).map(Self)
    }

    /// For a call that has no other buffer.
    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: as for `Readable::bytes`, and the view was given as writable.
        unsafe { &mut *self.0.slice() }
    }

    pub fn apart_from(&mut self, data: &Readable) -> PyResult<&mut [u8]> {
        self.require_apart(data, "data").map(|()| self.bytes())
    }

    pub fn require_apart(&self, other: &Readable, name: &str) -> PyResult<()> {
        let (ours, theirs) = (self.0.addresses(), other.0.addresses());
        if ours.start.max(theirs.start) < ours.end.min(theirs.end) {
            return Err(PyValueError::new_err(format!("out overlaps the {name}")));
        }
        Ok(())
    }
}

/// The size of a buffer that a file may write or fill. As in `io`, it must be in C order.
#[pyfunction]
pub fn size_in_c_order(buffer: &Bound<PyAny>) -> PyResult<usize> {
    Ok(View::of_values(buffer, ffi::PyBUF_C_CONTIGUOUS)?.addresses().len())
}

/// Whether `object` is a buffer that is contiguous in Fortran order, and not in C order too.
#[pyfunction]
pub fn is_column_major(object: &Bound<PyAny>) -> bool {
    View::get(object, ffi::PyBUF_ANY_CONTIGUOUS).is_ok_and(|view| {
        // SAFETY: the view was filled by `PyObject_GetBuffer`, and has not been released.
        unsafe { ffi::PyBuffer_IsContiguous(&*view.0, b'C' as c_char) == 0 }
    })
}

#[pyfunction]
pub fn prefer_huge_pages(mut fresh: Writable) {
    advise_huge_pages(fresh.bytes());
}

/// Asks for huge pages, as NumPy does for a large array. Faulting in small ones takes as long as
/// decoding does.
pub fn advise_huge_pages(_fresh: &mut [u8]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = _fresh.as_ptr().addr();
        let skip = start.next_multiple_of(HUGE_PAGE) - start;
        let len = _fresh.len().saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            // SAFETY: those pages lie inside the buffer, and the advice changes none of its bytes.
            unsafe { libc::madvise(_fresh[skip..].as_mut_ptr().cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
}
