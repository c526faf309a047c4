//! Another Rust library in the same program as libhuff.a, with a runtime of its own.

/// Returns 1 if it can catch its own panic.
#[unsafe(no_mangle)]
extern "C" fn neighbour_catches_panic() -> std::ffi::c_int {
    std::panic::catch_unwind(|| panic!("the neighbour panics on purpose")).is_err().into()
}
