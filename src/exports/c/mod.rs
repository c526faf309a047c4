//! The C interface. huff.h documents it, and its rules for pointers are what each function here relies on.
//!
//! This file only turns pointers into slices, and errors and panics into codes.

mod context;
mod status;
mod streams;

use std::ffi::{CString, c_char, c_int, c_uint};
use std::panic::{AssertUnwindSafe, catch_unwind};

use self::context::{Handle, with_level};
use self::status::invalid;
use crate::{Options, Result, memory};

/// Both `huff_in_buffer` and `huff_out_buffer`.
#[repr(C)]
struct Buffer {
    start: *mut u8,
    size: usize,
    pos: usize,
}

impl Buffer {
    fn whole(start: *const u8, size: usize) -> Self {
        Self { start: start.cast_mut(), size, pos: 0 }
    }

    /// The bytes from `pos` on.
    fn rest(&self) -> Result<*mut [u8]> {
        if self.pos > self.size
            || self.size > isize::MAX as usize
            || self.start.is_null() && self.size > 0
        {
            return Err(invalid("a buffer is NULL, or its size or position is impossible"));
        }
        let start = if self.size == 0 {
            std::ptr::dangling_mut()
        } else {
            self.start.wrapping_add(self.pos)
        };
        Ok(std::ptr::slice_from_raw_parts_mut(start, self.size - self.pos))
    }
}

/// # Safety
///
/// Each buffer has as many bytes as it says, unless it is NULL, and nothing else uses them meanwhile.
unsafe fn slices<'a>(input: &Buffer, out: &Buffer) -> Result<(&'a [u8], &'a mut [u8])> {
    let (input, out) = (input.rest()?, out.rest()?);
    let end = |bytes: *mut [u8]| bytes.addr().saturating_add(bytes.len());
    if input.addr().max(out.addr()) < end(input).min(end(out)) {
        return Err(invalid("the input and the output overlap"));
    }
    // SAFETY: as the caller promises, and as was just checked.
    Ok(unsafe { (&*input, &mut *out) })
}

fn required<T>(pointer: Option<T>) -> Result<T> {
    pointer.ok_or(invalid("a pointer is NULL"))
}

/// Runs `call`, which says whether it is done, and gives its status and message.
fn outcome_of(call: impl FnOnce() -> Result<bool>) -> (c_int, CString) {
    match catch_unwind(AssertUnwindSafe(|| memory::catch(call))) {
        Ok(Ok(is_done)) => (if is_done { status::OK } else { status::MORE }, CString::default()),
        Ok(Err(error)) => (status::of(&error), CString::new(error.to_string()).unwrap_or_default()),
        Err(_) => (status::INTERNAL, status::message(status::INTERNAL).into()),
    }
}

fn in_context(
    handle: Option<&mut Handle>,
    call: impl FnOnce(&mut Handle) -> Result<bool>,
) -> c_int {
    let Some(handle) = handle else {
        return status::ARGUMENT;
    };
    let status;
    (status, handle.message) = outcome_of(|| call(handle));
    status
}

/// # Safety
///
/// As for [`slices`].
unsafe fn in_one_call(
    (input, out): (Buffer, Buffer),
    written: Option<&mut usize>,
    call: impl FnOnce(&[u8], &mut [u8]) -> Result<usize>,
) -> Result<bool> {
    let written = required(written)?;
    *written = 0;
    // SAFETY: as the caller promises.
    let (input, out) = unsafe { slices(&input, &out) }?;
    *written = call(input, out)?;
    Ok(true)
}

/// # Safety
///
/// As for [`slices`].
unsafe fn in_steps(
    (input, out): (Option<&mut Buffer>, Option<&mut Buffer>),
    step: impl FnOnce(&mut &[u8], &mut &mut [u8]) -> Result<bool>,
) -> Result<bool> {
    let (input, out) = (required(input)?, required(out)?);
    // SAFETY: as the caller promises.
    let (mut unread, mut room) = unsafe { slices(input, out) }?;
    let outcome = step(&mut unread, &mut room);
    (input.pos, out.pos) = (input.size - unread.len(), out.size - room.len());
    outcome
}

#[unsafe(no_mangle)]
extern "C" fn huff_version_number() -> c_uint {
    let parts = env!("CARGO_PKG_VERSION").split('.').take(3);
    parts.fold(0, |number, part| 100 * number + part.parse().unwrap_or(0))
}

#[unsafe(no_mangle)]
extern "C" fn huff_version_string() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn huff_status_message(status: c_int) -> *const c_char {
    status::message(status).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn huff_compress_bound(size: usize) -> usize {
    crate::max_compressed_size(size, &Options::new())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_compress(
    dst: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
    src: *const u8,
    size: usize,
    level: c_int,
) -> c_int {
    let buffers = (Buffer::whole(src, size), Buffer::whole(dst, capacity));
    let call = |input: &[u8], out: &mut [u8]| {
        crate::compress_to_slice(input, out, &with_level(Options::new(), level)?)
    };
    // SAFETY: huff.h asks that of the caller.
    outcome_of(|| unsafe { in_one_call(buffers, written, call) }).0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_decompress(
    dst: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
    src: *const u8,
    size: usize,
) -> c_int {
    let buffers = (Buffer::whole(src, size), Buffer::whole(dst, capacity));
    let call =
        |input: &[u8], out: &mut [u8]| crate::decompress_to_slice(input, out, &Options::new());
    // SAFETY: huff.h asks that of the caller.
    outcome_of(|| unsafe { in_one_call(buffers, written, call) }).0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_original_size(
    original_size: Option<&mut u64>,
    src: *const u8,
    size: usize,
) -> c_int {
    let call = || {
        // SAFETY: huff.h asks that of the caller.
        let input = unsafe { &*Buffer::whole(src, size).rest()? };
        *required(original_size)? = crate::original_size(input, &Options::new())?;
        Ok(true)
    };
    outcome_of(call).0
}

#[unsafe(no_mangle)]
extern "C" fn huff_context_new() -> Option<Box<Handle>> {
    memory::has_room_for(0).then(Box::default)
}

#[unsafe(no_mangle)]
extern "C" fn huff_context_free(_: Option<Box<Handle>>) {}

#[unsafe(no_mangle)]
extern "C" fn huff_context_set(handle: Option<&mut Handle>, setting: c_int, value: u64) -> c_int {
    in_context(handle, |handle| handle.set(setting, value).map(|()| true))
}

#[unsafe(no_mangle)]
extern "C" fn huff_context_message(handle: Option<&Handle>) -> *const c_char {
    handle.map_or(c"", |handle| &handle.message).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn huff_context_reset(handle: Option<&mut Handle>) {
    handle.into_iter().for_each(Handle::reset);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_context_compress(
    handle: Option<&mut Handle>,
    dst: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
    src: *const u8,
    size: usize,
) -> c_int {
    in_context(handle, |Handle { context, options, .. }| {
        let call = |input: &[u8], out: &mut [u8]| context.compress_to_slice(input, out, options);
        // SAFETY: huff.h asks that of the caller.
        unsafe {
            in_one_call((Buffer::whole(src, size), Buffer::whole(dst, capacity)), written, call)
        }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_context_decompress(
    handle: Option<&mut Handle>,
    dst: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
    src: *const u8,
    size: usize,
) -> c_int {
    in_context(handle, |Handle { context, options, .. }| {
        let call = |input: &[u8], out: &mut [u8]| context.decompress_to_slice(input, out, options);
        // SAFETY: huff.h asks that of the caller.
        unsafe {
            in_one_call((Buffer::whole(src, size), Buffer::whole(dst, capacity)), written, call)
        }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_compress_stream(
    handle: Option<&mut Handle>,
    out: Option<&mut Buffer>,
    input: Option<&mut Buffer>,
    directive: c_int,
) -> c_int {
    in_context(handle, |handle| {
        // SAFETY: huff.h asks that of the caller.
        unsafe {
            in_steps((input, out), |input, out| handle.compress_stream(input, out, directive))
        }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_decompress_stream(
    handle: Option<&mut Handle>,
    out: Option<&mut Buffer>,
    input: Option<&mut Buffer>,
) -> c_int {
    in_context(handle, |handle| {
        // SAFETY: huff.h asks that of the caller.
        unsafe { in_steps((input, out), |input, out| handle.decompress_stream(input, out)) }
    })
}
