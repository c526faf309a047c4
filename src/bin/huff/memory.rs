//! Keeping within `--memlimit`, and the limits of the process and its cgroup.
//!
//! The library starts only as many threads as surely fit the least of them. One thread may need far less
//! than its estimate, so it always tries. Each limit is made one at which allocations fail, and that
//! gives an error where a cgroup would have had the process killed.

use std::sync::OnceLock;

use huff::internal::{Footprint, has_room_for};
use tempfile::SpooledTempFile;

use crate::os::{self, GroupLimit};

/// In less than this, the program's own buffers might not fit, and those cannot fail gracefully.
const LEAST_LIMIT: u64 = 16 << 20;

/// The value of `--memlimit`, if it is given.
static ASKED: OnceLock<u64> = OnceLock::new();

/// Takes the value of `--memlimit`. Zero sets none, and ignores the cgroup's too.
pub fn set_limit(bytes: u64) {
    ASKED.get_or_init(|| bytes);
    limit();
}

/// Puts the limits in force before an input of `size` bytes is read. That takes several system calls,
/// so a small file goes without.
pub fn hold_for(size: Option<u64>) {
    const SMALL_FILE: u64 = 256 << 10;
    if size.is_none_or(|size| size > SMALL_FILE) {
        limit();
    }
}

/// The least limit, which holds from the first call on.
pub fn limit() -> u64 {
    static LIMIT: OnceLock<u64> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let (asked, group) = match ASKED.get() {
            Some(0) => (u64::MAX, GroupLimit::NONE),
            asked => (*asked.unwrap_or(&u64::MAX), os::group_memory_limit()),
        };
        os::lower_memory_limit(asked.min(group.with_swap).max(LEAST_LIMIT));
        asked.min(group.resident).min(os::memory_limit())
    })
}

/// Refuses work that may pass `--memlimit`, where the system could not hold it to that.
pub fn admit(work: Footprint) -> huff::Result<()> {
    let least = if os::CAN_LIMIT_MEMORY { LEAST_LIMIT } else { work.of_one_thread() };
    match ASKED.get() {
        Some(&asked @ 1..) if asked < least => Err(work.out_of_memory()),
        _ => Ok(()),
    }
}

/// A place for a copy, which stays in memory while it is small and there is room, and then moves to a
/// temporary file.
pub fn spool() -> SpooledTempFile {
    const IN_MEMORY: usize = 4 << 20;
    // It grows by doubling.
    tempfile::spooled_tempfile(if has_room_for(2 * IN_MEMORY) { IN_MEMORY } else { 0 })
}
