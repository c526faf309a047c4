//! Finding functions in the library that has called us.
//!
//! One process can hold several copies of HDF5, as the wheels of h5py, netCDF4 and PyTables each bring
//! their own, and an id means something only to the copy that made it. A search by name alone would
//! find any of them or none. So the library is taken from the return addresses on the stack.

use std::ffi::{CStr, c_void};

pub type Address = *mut c_void;

/// The addresses of `names` in the nearest caller that exports them all.
pub fn exported_by_caller<const N: usize>(names: [&CStr; N]) -> Option<[Address; N]> {
    system::return_addresses().into_iter().find_map(|caller| {
        let found: Option<Vec<_>> =
            names.iter().map(|name| system::exported_beside(caller, name)).collect();
        found?.try_into().ok()
    })
}

#[cfg(all(
    target_pointer_width = "64",
    any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")
))]
mod system {
    use std::ffi::{CStr, c_char, c_int};
    use std::ptr::{null, null_mut};

    use super::Address;

    /// Enough to get past our own frames, even if none has been inlined.
    const MOST_FRAMES: usize = 8;

    const RTLD_LAZY: c_int = 1;
    const RTLD_NOLOAD: c_int = if cfg!(target_os = "macos") { 0x10 } else { 4 };

    /// `Dl_info`
    #[repr(C)]
    struct Place {
        library_path: *const c_char,
        library_start: Address,
        symbol_name: *const c_char,
        symbol_start: Address,
    }

    unsafe extern "C" {
        fn backtrace(addresses: *mut Address, most: c_int) -> c_int;
        safe fn dladdr(address: Address, place: &mut Place) -> c_int;
        fn dlopen(path: *const c_char, flags: c_int) -> Address;
        fn dlsym(library: Address, name: *const c_char) -> Address;
        fn dlclose(library: Address) -> c_int;
    }

    /// The nearest comes first.
    pub fn return_addresses() -> Vec<Address> {
        let mut addresses = vec![null_mut(); MOST_FRAMES];
        // SAFETY: it writes at most that many.
        let count = unsafe { backtrace(addresses.as_mut_ptr(), MOST_FRAMES as c_int) };
        addresses.truncate(count as usize);
        addresses
    }

    /// The address of `name` in the library that holds the return address `caller`.
    pub fn exported_beside(caller: Address, name: &CStr) -> Option<Address> {
        let place = place_of(caller)?;
        // SAFETY: the path is a C string that lasts while the library is loaded, as one on the stack
        // is. Nothing new is loaded, and the handle is closed once, after its last use.
        let symbol = unsafe {
            let library = dlopen(place.library_path, RTLD_LAZY | RTLD_NOLOAD);
            if library.is_null() {
                return None;
            }
            let symbol = dlsym(library, name.as_ptr());
            dlclose(library);
            symbol
        };
        // `dlsym` also looks in the libraries that this one needs.
        (place_of(symbol)?.library_start == place.library_start).then_some(symbol)
    }

    fn place_of(address: Address) -> Option<Place> {
        let mut place = Place {
            library_path: null(),
            library_start: null_mut(),
            symbol_name: null(),
            symbol_start: null_mut(),
        };
        (dladdr(address, &mut place) != 0).then_some(place)
    }
}

/// These have no `backtrace`, or would need to know the width of HDF5's ids.
#[cfg(not(all(
    target_pointer_width = "64",
    any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")
)))]
mod system {
    use super::{Address, CStr};

    pub fn return_addresses() -> Vec<Address> {
        Vec::new()
    }

    pub fn exported_beside(_caller: Address, _name: &CStr) -> Option<Address> {
        None
    }
}
