//! Keeping the process light under glibc.
//!
//! For a small file, loading a shared library takes longer than the work does. So the unwinder is
//! linked in, and the few maths functions that `explain` and the charts call are defined here.
//! That leaves only libc to load.
#![allow(unsafe_code)]

#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

macro_rules! from_libm {
    ($($name:ident($($argument:ident),*)),*) => {$(
        // SAFETY: it has the signature and the meaning of the C function whose name it takes.
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: f64),*) -> f64 {
            libm::$name($($argument),*)
        }
    )*};
}
from_libm!(exp2(x), log(x), log2(x), log10(x), pow(x, y));

/// Each thread's heap would reserve 64 MiB of addresses, which `ulimit -v` may not allow.
pub fn use_one_malloc_arena() {
    // SAFETY: it only sets a tuning value, and no other thread exists yet.
    unsafe { nix::libc::mallopt(nix::libc::M_ARENA_MAX, 1) };
}
