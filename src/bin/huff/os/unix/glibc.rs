//! Keeping the process light under glibc.
//!
//! For a small file, loading a shared library takes longer than the work does. So the unwinder is
//! linked in, which spares loading libgcc_s.
#![allow(unsafe_code)]

#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

/// Each thread's heap would reserve 64 MiB of addresses, which `ulimit -v` may not allow.
pub fn use_one_malloc_arena() {
    // SAFETY: it only sets a tuning value, and no other thread exists yet.
    unsafe { nix::libc::mallopt(nix::libc::M_ARENA_MAX, 1) };
}
