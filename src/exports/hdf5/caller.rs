//! Calling back the copy of HDF5 that has called the plugin.

use std::ffi::{c_char, c_int, c_uint};
use std::mem::transmute;
use std::ptr::null_mut;

use super::symbols::{Address, exported_by_caller};

/// `hid_t`. Before HDF5 1.10 it had 32 bits, which a 64-bit processor passes in the same registers.
pub type Id = i64;

/// `H5S_MAX_RANK`
const MAX_RANK: usize = 32;

/// More than the plugin has a use for.
const MOST_VALUES: usize = 8;

type GetFilterCount = unsafe extern "C" fn(Id) -> c_int;
type GetFilter = unsafe extern "C" fn(
    properties: Id,
    place: c_uint,
    flags: &mut c_uint,
    value_count: &mut usize,
    values: *mut c_uint,
    name_len: usize,
    name: *mut c_char,
    config: *mut c_uint,
) -> c_int;
type ModifyFilter = unsafe extern "C" fn(Id, c_int, c_uint, usize, *const c_uint) -> c_int;
type GetChunk = unsafe extern "C" fn(Id, c_int, *mut u64) -> c_int;
type GetTypeSize = unsafe extern "C" fn(Id) -> usize;

/// Each function checks the ids that it is given, so a wrong one is only an error.
pub struct Hdf5 {
    get_filter_count: GetFilterCount,
    get_filter: GetFilter,
    modify_filter: ModifyFilter,
    get_chunk: GetChunk,
    get_type_size: GetTypeSize,
}

/// One of the filters of a dataset.
pub struct Stage {
    pub id: c_int,
    flags: c_uint,
    /// The first [`MOST_VALUES`].
    pub values: Vec<c_uint>,
}

impl Hdf5 {
    /// The result must not outlive the call from HDF5.
    pub fn of_caller() -> Option<Self> {
        let [get_filter_count, get_filter, modify_filter, get_chunk, get_type_size] =
            exported_by_caller([
                c"H5Pget_nfilters",
                c"H5Pget_filter2",
                c"H5Pmodify_filter",
                c"H5Pget_chunk",
                c"H5Tget_size",
            ])?;
        // SAFETY: none is null, and these are the types that HDF5's headers give to those names.
        unsafe {
            Some(Self {
                get_filter_count: transmute::<Address, GetFilterCount>(get_filter_count),
                get_filter: transmute::<Address, GetFilter>(get_filter),
                modify_filter: transmute::<Address, ModifyFilter>(modify_filter),
                get_chunk: transmute::<Address, GetChunk>(get_chunk),
                get_type_size: transmute::<Address, GetTypeSize>(get_type_size),
            })
        }
    }

    /// The filters in a dataset's creation properties, in the order in which they encode.
    pub fn filters(&self, properties: Id) -> Vec<Stage> {
        // SAFETY: it takes only an id.
        let count = unsafe { (self.get_filter_count)(properties) };
        (0..count).map(|place| self.filter_at(properties, place as c_uint)).collect()
    }

    fn filter_at(&self, properties: Id, place: c_uint) -> Stage {
        let mut flags = 0;
        let mut values = vec![0; MOST_VALUES];
        let mut count = values.len();
        // SAFETY: it writes at most `count` values, and nothing through a null pointer.
        let id = unsafe {
            let (values, name, config) = (values.as_mut_ptr(), null_mut(), null_mut());
            (self.get_filter)(properties, place, &mut flags, &mut count, values, 0, name, config)
        };
        values.truncate(count);
        Stage { id, flags, values }
    }

    /// Returns a negative number for an error.
    pub fn set_values(&self, properties: Id, stage: &Stage, values: &[c_uint]) -> c_int {
        // SAFETY: it copies that many values.
        unsafe {
            (self.modify_filter)(properties, stage.id, stage.flags, values.len(), values.as_ptr())
        }
    }

    /// The bytes in a chunk. One at the edge of a dataset has as many as the others.
    pub fn chunk_size(&self, properties: Id, item_type: Id) -> Option<u64> {
        let mut shape = [0; MAX_RANK];
        // SAFETY: it writes at most that many lengths.
        let rank = unsafe { (self.get_chunk)(properties, MAX_RANK as c_int, shape.as_mut_ptr()) };
        // SAFETY: it takes only an id.
        let item_size = unsafe { (self.get_type_size)(item_type) };
        let shape = shape.get(..usize::try_from(rank).ok()?)?;
        let size = shape.iter().try_fold(item_size as u64, |size, &len| size.checked_mul(len));
        size.filter(|&size| size > 0)
    }
}
