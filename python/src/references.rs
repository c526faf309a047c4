//! Telling whether a buffer holds addresses. Stored, they mean nothing, and restored, they crash.
//!
//! A buffer's format does not always say. NumPy gives none if a field is a date, and shows fields
//! that a view leaves out as padding. ctypes shows a union or a packed structure as bytes.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString, PyType};

/// In a format or as a type of ctypes: an object, a C string, a wide one, and `void *`.
const ADDRESS_CODES: &[u8] = b"OzZP";

/// Whether a format, as the module `struct` and PEP 3118 spell it, has an address.
pub fn are_in_format(format: &[u8]) -> bool {
    // The names of fields stand between colons.
    let mut types = format.split(|&byte| byte == b':').step_by(2);
    types.any(|codes| {
        (0..codes.len()).any(|place| match codes[place..] {
            // Before a float, Z means complex.
            [b'Z', b'e' | b'f' | b'd' | b'g', ..] => false,
            // A pointer to data, and one to a function.
            [b'&' | b'X', ..] => true,
            _ => ADDRESS_CODES.contains(&codes[place]),
        })
    })
}

/// Whether the object that exports a buffer knows of any in it.
pub fn are_in_exporter(exporter: &Bound<PyAny>) -> PyResult<bool> {
    let py = exporter.py();
    if exporter.is_instance_of::<PyBytes>() || exporter.is_instance_of::<PyByteArray>() {
        Ok(false)
    } else if exporter.is_instance_of::<PyMemoryView>() {
        are_in_exporter(&exporter.getattr(intern!(py, "obj"))?)
    } else if let Some(dtype) = exporter.getattr_opt(intern!(py, "dtype"))?
        && let Some(has_object) = dtype.getattr_opt(intern!(py, "hasobject"))?
    {
        has_object.is_truthy()
    } else if exporter.hasattr(intern!(py, "_b_needsfree_"))? {
        are_in_ctype(&exporter.get_type())
    } else {
        Ok(false)
    }
}

fn are_in_ctype(ctype: &Bound<PyType>) -> PyResult<bool> {
    if let Some(item) = ctype.getattr_opt("_type_")? {
        if let Ok(code) = item.cast::<PyString>() {
            return Ok(are_in_format(code.to_str()?.as_bytes()));
        }
        let is_pointer = !ctype.hasattr("_length_")?;
        return Ok(is_pointer || are_in_ctype(item.cast()?)?);
    }
    // A structure lists only the fields that it adds to those of its base.
    for class in ctype.mro() {
        let Some(fields) = class.getattr_opt("_fields_")? else { continue };
        for field in fields.try_iter()? {
            if are_in_ctype(field?.get_item(1)?.cast()?)? {
                return Ok(true);
            }
        }
    }
    let is_function = ctype.hasattr("_restype_")?;
    Ok(is_function)
}
