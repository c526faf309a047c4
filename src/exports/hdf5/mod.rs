//! A filter plugin for HDF5, in which each chunk is a .huf file.
//!
//! It is not linked to HDF5, so it serves whichever copy of that loads it.

mod caller;
mod settings;
mod symbols;

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::panic::catch_unwind;
use std::slice;

use crate::{Options, Result};
use caller::{Hdf5, Id};
use settings::Settings;

/// From the private range. It is the first two bytes of a .huf file.
const FILTER_ID: c_int = 0x8948;

/// The flag that asks for decompression.
const REVERSE: c_uint = 0x100;

/// HDF5's shuffle filter, which leaves a chunk as long as it was.
const SHUFFLE_ID: c_int = 2;

type Filter =
    unsafe extern "C" fn(c_uint, usize, *const c_uint, usize, &mut usize, &mut *mut u8) -> usize;

/// `H5Z_class2_t`
#[repr(C)]
struct Class {
    version: c_int,
    id: c_int,
    has_encoder: c_uint,
    has_decoder: c_uint,
    name: *const c_char,
    can_apply: *const c_void,
    set_local: extern "C" fn(Id, Id, Id) -> c_int,
    filter: Filter,
}

// Chunks change hands as memory of the C library.
unsafe extern "C" {
    safe fn calloc(count: usize, size: usize) -> *mut c_void;
    fn free(memory: *mut c_void);
}

/// Zero stands for a filter.
#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_type() -> c_int {
    0
}

#[unsafe(no_mangle)]
extern "C" fn H5PLget_plugin_info() -> *const Class {
    const {
        &Class {
            version: 1,
            id: FILTER_ID,
            has_encoder: 1,
            has_decoder: 1,
            name: c"huff".as_ptr(),
            can_apply: std::ptr::null(),
            set_local,
            filter,
        }
    }
}

/// HDF5 calls this as it creates a dataset. Returns a negative number for an error.
///
/// It records the size of a chunk, which HDF5 does not tell a filter that decodes. Versions such as
/// 1.14 and 2.0 do not check the result either, and read past the end of one that is too short.
extern "C" fn set_local(properties: Id, item_type: Id, _space: Id) -> c_int {
    // Without its functions, the filter works all the same, only without the check.
    let Some(hdf5) = Hdf5::of_caller() else {
        return 0;
    };
    let filters = hdf5.filters(properties);
    let Some(place) = filters.iter().position(|filter| filter.id == FILTER_ID) else {
        return 0;
    };
    let gets_whole_chunks = filters[..place].iter().all(|filter| filter.id == SHUFFLE_ID);
    let settings = Settings {
        chunk_size: hdf5.chunk_size(properties, item_type).filter(|_| gets_whole_chunks),
        ..Settings::from_values(&filters[place].values)
    };
    hdf5.set_values(properties, &filters[place], &settings.to_values())
}

/// Replaces the `size` bytes of `chunk`. Returns their new size, or zero for an error.
unsafe extern "C" fn filter(
    flags: c_uint,
    value_count: usize,
    values: *const c_uint,
    size: usize,
    capacity: &mut usize,
    chunk: &mut *mut u8,
) -> usize {
    let values = match value_count {
        0 => &[],
        // SAFETY: HDF5 gives that many values, and a null pointer only if there are none.
        _ => unsafe { slice::from_raw_parts(values, value_count) },
    };
    // SAFETY: HDF5 gives that many bytes, and leaves them alone during the call.
    let input = unsafe { slice::from_raw_parts(*chunk, size) };
    let code = if flags & REVERSE == 0 { encode } else { decode };
    let outcome = catch_unwind(|| code(input, Settings::from_values(values)));
    let Ok(Some((memory, len))) = outcome else {
        return 0;
    };
    // SAFETY: the old chunk is the filter's to free once it has a new one.
    unsafe { free(std::mem::replace(chunk, memory).cast()) };
    *capacity = len;
    len
}

fn encode(original: &[u8], settings: Settings) -> Option<(*mut u8, usize)> {
    // Decoding would refuse it.
    if !settings.allows(original.len() as u64) {
        return None;
    }
    let options = Options::new().level(settings.level);
    fill(crate::max_compressed_size(original.len(), &options), |out| {
        crate::compress_to_slice(original, out, &options)
    })
}

fn decode(packed: &[u8], settings: Settings) -> Option<(*mut u8, usize)> {
    let options = Options::new();
    let size = crate::original_size(packed, &options).ok().filter(|&size| settings.allows(size))?;
    fill(size.try_into().ok()?, |out| crate::decompress_to_slice(packed, out, &options))
}

/// New memory of `room` bytes, and how many of them `write` has written, which is not zero.
fn fill(room: usize, write: impl FnOnce(&mut [u8]) -> Result<usize>) -> Option<(*mut u8, usize)> {
    let memory = Some(calloc(room, 1).cast::<u8>()).filter(|memory| !memory.is_null())?;
    // SAFETY: it has that many bytes, all set, and nothing else knows of it.
    let len = write(unsafe { slice::from_raw_parts_mut(memory, room) }).unwrap_or(0);
    if len == 0 {
        // SAFETY: it came from `calloc`, and is not used again.
        unsafe { free(memory.cast()) };
    }
    (len > 0).then_some((memory, len))
}
